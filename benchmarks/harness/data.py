"""Where the public data sets are. They are not part of the repository."""

import os
from pathlib import Path

PLACE = Path(os.environ.get("KR_NAV_DATA", Path(__file__).parents[3] / "shared" / "data"))
ABSENT = "the public data sets are absent; set KR_NAV_DATA to their folder"


def folder() -> Path:
    if not PLACE.is_dir():
        raise SystemExit(ABSENT)
    return PLACE
