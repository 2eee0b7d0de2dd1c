import numpy as np
import pytest

from kr_nav.control.turning_back import way_back
from kr_nav.routing.trail import Trail

LIMIT = 0.5  # rad


@pytest.mark.parametrize(("earlier", "back"), [(0.45, 1.8), (0.499, 3.0)])
def test_it_goes_back_past_ground_that_was_only_just_within_the_limit_if_it_can(earlier, back):
    trail = Trail(0.25, 1)
    for x in np.arange(14) * 0.3:
        trail.add(complex(x), earlier if x < 2 else 0.499)
    assert way_back(trail, 4 + 0j, 0.6 + 0j, LIMIT, None)[0].place == pytest.approx(back)
