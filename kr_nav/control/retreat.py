"""Past the tilt limit, go back the way it came."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.geometry import dot, unit
from kr_nav.objectives.estimate import Waypoint
from kr_nav.sensing.sweep import Sweep

CRUMB, CRUMBS = 0.2, 25  # m between the places of its track, and how many are kept
BACK = 0.8  # m that it goes back at least
# Past max_tilt by more than this it may be about to tip, and stands: with a way back or down in sight,
# and without.
LEEWAY, BLIND_LEEWAY = math.radians(5), math.radians(2)
DOWNHILL = 2.0  # m that it goes straight down, if it was set down on such ground
ABREAST = math.cos(math.radians(30))  # about that way, within which the ground is looked at
PURPOSE = "turning back from ground that is steeper than max_tilt"


class Retreat:
    def __init__(self) -> None:
        self._track: deque[complex] = deque(maxlen=CRUMBS)  # where the tilt was within the limit
        self._waypoint: Waypoint | None = None
        self.leeway = BLIND_LEEWAY  # rad past max_tilt at which it must stop

    def waypoint(
        self, place: complex, slope: complex, max_tilt: float, sweep: Sweep | None
    ) -> Waypoint | None:
        """Where to go, if the ground is too steep. `slope` is in the track frame."""
        is_steep, waypoint = math.atan(abs(slope)) > max_tilt, self._waypoint
        if waypoint and not waypoint.is_over:
            return waypoint
        if not is_steep:
            if not self._track or abs(place - self._track[-1]) > CRUMB:
                self._track.append(place)
            self._waypoint, self.leeway = None, LEEWAY if len(self._track) > 1 else BLIND_LEEWAY
            return None
        if waypoint and not self._track:
            self.leeway = 0.0  # it has gone back as far as it can
            return None
        if len(self._track) <= 1 and sweep and _eases_below(sweep, max_tilt):
            self.leeway = LEEWAY
        while len(self._track) > 1 and abs(self._track[-1] - place) < BACK:
            self._track.pop()
        back = self._track.pop() if self._track else place
        back = back if abs(back - place) > 2 * CRUMB else place - DOWNHILL * unit(slope)
        self._waypoint = Waypoint(back, PURPOSE, is_final=True)
        return self._waypoint


def _eases_below(sweep: Sweep, max_tilt: float) -> bool:
    """Does a 3-D lidar show ground straight downhill, and none that lies steeply below the robot?"""
    places, heights = sweep.ground_points()
    down = dot(places, -unit(sweep.slope))
    is_below = (np.abs(places) < 2 * DOWNHILL) & (down > ABREAST * np.abs(places))
    return bool(is_below.any() and (-heights < math.tan(max_tilt) * down)[is_below].all())
