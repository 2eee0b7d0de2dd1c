"""A scan with nothing in it is either open country or a lidar that has failed."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sensing.readings import Unusable
from kr_nav.sensing.sweep import Sweep

DRAWN_OFF = 0.7  # share of range_max beyond which returns may fade away
CROWD, NEAR = 20, 3.0  # so many returns within so many metres do not all leave between two scans


class BlankScans:
    """Judges an empty sweep by the last that had something to say."""

    def __init__(self) -> None:
        self._last: Sweep | None = None
        self._is_doubted = False

    def check(self, sweep: Sweep, range_max: float) -> None:
        if sweep.hit.any() or sweep.too_close.any():
            self._last, self._is_doubted = sweep, False
        elif not sweep.known.any():
            if not self._had_drawn_off(range_max):
                raise Unusable(
                    "ranges are all 0, NaN or on the robot's own body; uncover the lidar,"
                    " or set zero_is_clear if that is how it reports open space"
                )
        elif not self._is_doubted and self._was_crowded():
            self._is_doubted = True  # a second in a row is believed
            raise Unusable("ranges went blank though things stood near; check the lidar's cable and motor")
        else:
            self._last = sweep

    def _had_drawn_off(self, range_max: float) -> bool:
        """Only of a lidar that has no other way to report open space."""
        last = self._last
        if last is None or last.too_close.any() or (last.known & ~last.hit).any():
            return False
        return bool(_distances(last).min() > DRAWN_OFF * range_max)

    def _was_crowded(self) -> bool:
        return self._last is not None and int((_distances(self._last) < NEAR).sum()) >= CROWD


def _distances(sweep: Sweep) -> Array:
    return np.abs(sweep.points[sweep.hit] - sweep.origin)
