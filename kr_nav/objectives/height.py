"""Height above the start: slope integrated along the track, trimmed by GPS."""

from __future__ import annotations

import math

DRIFT = 0.02  # m of height that the integral can lose in a metre of track
WANDER = 0.05  # m²/m: the variance that it gains
DATUM_FIXES = 10  # averaged to find the datum


class Height:
    """GPS may take out only as much error as the integral can have made, since receivers wander by tens of
    metres while they claim three. A step in their datum is absorbed, not climbed."""

    def __init__(self) -> None:
        self.value = 0.0  # m
        self._datum: float | None = None
        self._fixes = 0
        self._travelled = 0.0  # m since the last fix

    def climb(self, rise: float, run: float) -> None:
        self.value += rise
        self._travelled += run

    def correct(self, altitude: float, variance: float) -> None:
        sigma = math.sqrt(variance)
        error = 0.0 if self._datum is None else altitude - self._datum - self.value
        if self._datum is None or abs(error) > 5 * sigma + 1:
            self._datum, self._fixes, error = altitude - self.value, 0, 0.0
        self._fixes += 1
        if self._fixes <= DATUM_FIXES:
            self._datum += error / self._fixes
        else:
            most = DRIFT * self._travelled
            self.value += min(max(error * min(WANDER * self._travelled / sigma**2, 1.0), -most), most)
        self._travelled = 0.0
