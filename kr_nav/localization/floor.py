"""The line in which a scan plane cuts the ground looks like a wall, but travels with the robot."""

from __future__ import annotations

import math

from kr_nav.sensing.sweep import Sweep

TRUSTED = 1.0  # m within which no ground that a robot can drive on curves up into the scan plane
LEVEL, MOUNTING, STEADY = 0.02, 0.06, 0.01  # slopes: of a floor, that an IMU may read on one, and its change
SETTLING, STRETCH = 0.05, 5.0  # share of each sweep in the present slope, and m that the usual one is over
LONG = 40.0  # m over which a floor's slope stays the same, as that of a level stretch of hillside does not


class Floor:
    """The ground is a floor while the robot's tilt is small, or could be the IMU's mounting alone."""

    def __init__(self) -> None:
        self._slopes: tuple[complex, complex] | None = None  # in the robot frame: present and usual
        self._place, self._steepest = 0j, 0.0  # and the slope, fading over the way since
        self._way, self._mean, self._variance = 0.0, 0j, 0.0  # m, up to LONG; and of the slope over that
        self.is_underfoot = False

    def reach(self, sweep: Sweep, is_levelled: bool) -> float:
        """Metres within which a long return cannot be the ground."""
        present, usual = self._slopes or (sweep.slope, sweep.slope)
        run, self._place = abs(sweep.pose.position - self._place), sweep.pose.position
        present += SETTLING * (sweep.slope - present)
        self._slopes = present, usual + min(run / STRETCH, 1.0) * (present - usual)
        self._steepest = max(abs(present), self._steepest * math.exp(-run / STRETCH))
        self._way = min(self._way + run, LONG)
        if share := min(run / (self._way or LONG), 1.0):
            self._mean += share * (present - self._mean)
            self._variance += share * (abs(present - self._mean) ** 2 - self._variance)
        is_mounting = self._steepest < MOUNTING and abs(present - usual) < STEADY
        is_floor = (self._steepest < LEVEL or is_mounting) and abs(sweep.slope - present) < LEVEL
        self.is_underfoot = is_floor and is_levelled and self._variance < STEADY**2
        if self.is_underfoot or len(sweep.sighted):  # a cloud's ground is already gone
            return math.inf
        return TRUSTED
