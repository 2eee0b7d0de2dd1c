"""Where on the earth the track frame lies, from all the fixes of a run."""

from __future__ import annotations

import cmath
import math

from kr_nav.geometry import Pose
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.readings import Fix

MEMORY = 120.0  # s between fixes whose errors count as independent
KNOWN = 0.2  # rad of doubt in north, under which a map is turned to it


class Georeference:
    """The rigid motion that best lays the track on the fixes, each weighted by its stated variance."""

    def __init__(self) -> None:
        self.origin: Fix | None = None  # the first
        self.origin_position = 0j  # its metres east and north, as `frame` counts them
        self.count = 0
        self._first = 0j  # place, from which the others are summed, since odometry may count in millions
        self._span = self._weight = self._squares = 0.0
        self._places = self._positions = self._products = 0j

    def take(self, fix: Fix, antenna: Antenna) -> None:
        if antenna.position is None:
            return
        if self.origin is None:
            self.origin, self.origin_position, self._first = fix, antenna.position, antenna.place
        place, weight = antenna.place - self._first, antenna.sigma**-2
        self.count += 1
        self._span = abs(fix.stamp - self.origin.stamp)
        self._weight += weight
        self._places += weight * place
        self._positions += weight * antenna.position
        self._squares += weight * abs(place) ** 2
        self._products += weight * antenna.position * place.conjugate()

    @property
    def frame(self) -> Pose:
        """The track frame, in metres east and north of the run's first fix."""
        place, position = self._places / self._weight, self._positions / self._weight
        yaw = cmath.phase(self._products / self._weight - position * place.conjugate())
        return Pose(position - (place + self._first) * cmath.rect(1.0, yaw), yaw)

    @property
    def sigma(self) -> float:
        """Metres of error in one fix, as the receiver states it."""
        return math.sqrt(self.count / self._weight)

    @property
    def north_doubt(self) -> float:
        """One σ, in radians."""
        if not self.count:
            return math.pi
        spread = max(self._squares / self._weight - abs(self._places / self._weight) ** 2, 1e-12)
        # A receiver's error wanders, and only its change along the track turns the fit.
        share = min(self._span / MEMORY + 0.1, 1 / (1 + self._span / MEMORY))
        return min(self.sigma * math.sqrt(share / spread), math.pi)

    @property
    def knows_north(self) -> bool:
        return self.north_doubt < KNOWN
