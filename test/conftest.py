import pytest
from hypothesis import HealthCheck, settings

from benchmarks.harness.data import ABSENT, PLACE

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public stands, terrain, scans and bags, which is not part of the repository."""
    if not PLACE.is_dir():
        pytest.skip(ABSENT)
    return PLACE
