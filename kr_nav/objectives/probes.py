"""At an apparent top, drive a short leg only where it could find ground that is materially higher."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.geometry import Pose, dot
from kr_nav.objectives.estimate import Waypoint
from kr_nav.objectives.seeking import SPREAD
from kr_nav.objectives.slope import Summit
from kr_nav.objectives.terrain import Terrain

LEG, MOST = 3.0, 2  # m, and legs from one top
WORTH, OPTIMISM = 0.05, 2.5  # m of height that a leg must be able to find, given so many σ
FORESEEN = 2 / 3  # share of a leg at which that is judged, since a guessed curvature soon runs wild
TRODDEN = 1.6  # m from its recent track, within which it has felt the ground already
CRUMB, CRUMBS = 0.5, 60
_COMPASS = LEG * np.exp(2j * np.pi * np.arange(16) / 16)


class Probes:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.waypoint: Waypoint | None = None
        self._track: deque[complex] = deque(maxlen=CRUMBS)
        self._ends: list[complex] = []
        self._top: complex | None = None  # that the leg under way hopes to better

    @property
    def _unforeseen(self) -> float:
        """Metres by which the hill may depart from any quadratic over a leg."""
        return min(math.sqrt(self.terrain.filter.roughness.undulation * LEG**5 / 20), WORTH)

    def follow(self, place: complex) -> None:
        if not self._track or abs(place - self._track[-1]) > CRUMB:
            self._track.append(place)
        if self.waypoint and self._top is not None:  # turn back as soon as the hope is gone
            (there, top), (doubt, _) = self.terrain.filter.rises(
                np.array([self.waypoint.place, self._top]) - place
            )
            self.waypoint.is_over |= bool(there - top + OPTIMISM * doubt + self._unforeseen < 0)
        if self.waypoint and self.waypoint.is_over:
            self.waypoint = None

    def consider(self, pose: Pose, summit: Summit, tolerance: float) -> None:
        top, bias = pose.position + summit.offset, self.terrain.bias
        if self.waypoint or sum(abs(end - top) < 3 * LEG for end in self._ends) >= MOST:
            return
        places = top + _COMPASS
        is_new = np.abs(places[:, None] - np.array([*self._track, *self._ends])).min(axis=1) > TRODDEN
        # A leg must better the top; but among bumps that is a guess, and the robot's own place is not.
        is_bumpy = self.terrain.filter.roughness.is_bumpy
        offsets, base = summit.offset + FORESEEN * _COMPASS, 0j if is_bumpy else summit.offset
        rises, doubts = self.terrain.filter.rises(offsets, base)
        hopes = is_new * (rises - dot(bias.slope, offsets - base) + OPTIMISM * doubts + self._unforeseen)
        variances, axes = np.linalg.eigh(bias.covariance)
        if math.sqrt(max(variances[1], 0.0)) > SPREAD * tolerance * summit.curvature:
            way = 1.5 * LEG * complex(*axes[:, 1])  # to the side that it has been on least
            place = top + way * math.copysign(1.0, dot(way, top - np.mean(self._track)))
            self.waypoint = Waypoint(place, "crossing the top, to check the IMU's tilt against GPS")
            self._top = None
        elif hopes.max() > WORTH:
            self._top = top
            cause = "bumps" if is_bumpy else "the uneven ground"
            self.waypoint = Waypoint(
                complex(places[hopes.argmax()]), f"crossing the top, in case {cause} hid a higher one"
            )
        if self.waypoint:
            self._ends = [*self._ends[-20:], self.waypoint.place]
