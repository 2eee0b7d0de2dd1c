"""Where the top runs on out of sight, go and look from its far end, and come back if nothing is higher."""

from __future__ import annotations

from collections import deque

import numpy as np

from kr_nav.objectives.estimate import Waypoint
from kr_nav.objectives.higher_ground import CLEARED, is_beyond_a_dip, most_descent
from kr_nav.objectives.terrain import Terrain

UNVISITED = 15.0  # m from its track, beyond which a new view is worth the way
CRUMB, CRUMBS = 3.0, 300  # m between the places of that track, and how many are kept
MOST = 4  # legs from one top


class Scout:
    """Only ground within max_descent of the top is visited, since a deeper dip ends the hill."""

    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.waypoint: Waypoint | None = None
        self._views: deque[complex] = deque(maxlen=CRUMBS)  # from where it has looked, or has tried to
        self._top, self._height = 0j, -np.inf
        self._legs = 0

    @property
    def depth(self) -> float:
        """Metres below the top that it has left."""
        return self._height - self.terrain.climbed if self.waypoint else 0.0

    def follow(self, place: complex, max_descent: float) -> None:
        if not self._views or abs(place - self._views[-1]) > CRUMB:
            self._views.append(place)
        if not (waypoint := self.waypoint):
            return
        if self.depth < -CLEARED or (waypoint.place == self._top and waypoint.is_over):
            self.waypoint = None
        elif waypoint.place != self._top and (waypoint.is_over or self.depth > most_descent(max_descent)):
            self._views.append(waypoint.place)
            leg = self._leg(place, max_descent) if waypoint.is_over else None
            self.waypoint = leg or Waypoint(self._top, "going back to the top, as it saw nothing higher")

    def consider(self, place: complex, max_descent: float) -> None:
        """Call at rest on a top."""
        if self.terrain.climbed > self._height + CLEARED:
            self._legs = 0
        self._top, self._height = place, self.terrain.climbed
        self.waypoint = self._leg(place, max_descent)

    def _leg(self, place: complex, max_descent: float) -> Waypoint | None:
        if self._legs == MOST:
            return None
        places, heights, doubts = self.terrain.ground()
        heights, offsets = heights - self.depth, places - place
        chosen = (heights - doubts > -most_descent(max_descent)).nonzero()[0]
        chosen = chosen[np.abs(places[chosen, None] - np.array(self._views)).min(axis=1) > UNVISITED]
        chosen = chosen[~is_beyond_a_dip(offsets[chosen], offsets, heights + doubts, max_descent)]
        if not len(chosen):
            return None
        self._legs += 1
        best = complex(places[chosen[heights[chosen].argmax()]])
        return Waypoint(best, "going along the top, which runs on out of sight")
