"""From a bench, a knob or the plain, make for higher ground that the terrain model knows of."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot, unit
from kr_nav.objectives.estimate import Waypoint
from kr_nav.objectives.terrain import Terrain

MATERIAL = 0.1  # m by which ground must be higher, besides twice the doubt in it
NEAR = 5.0  # m added to each distance, so that a doubtful bump does not beat the hill behind it
CLEARED = 0.25  # m above the place that it left, from where the slope cannot lead back there
BRAKING = 0.15  # share of max_descent that it keeps in hand for turning round
LEAST_DESCENT = 0.04  # m that bumps and noise may seem to be
RULED_OUT = math.cos(math.radians(50))  # about a direction that was tried in vain
SAME_TOP = 6.0  # m within which such a direction holds
PATH = 1.0  # m to each side of the straight way, within which a known dip lies on it


def most_descent(max_descent: float) -> float:
    """The depth at which it must turn back."""
    return max((1 - BRAKING) * max_descent, LEAST_DESCENT)


def is_beyond_a_dip(targets: Array, places: Array, heights: Array, max_descent: float) -> Array:
    """Does the straight way to each target cross a place that is too low? All are from the robot."""
    distances = np.abs(targets)[:, None]
    local = places[heights < -max_descent - LEAST_DESCENT] * distances / targets[:, None]
    return ((np.abs(local.imag) < PATH) & (local.real > 0) & (local.real < distances)).any(axis=1)


class HigherGround:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.waypoint: Waypoint | None = None
        self.beyond_a_dip = self.is_barred = False  # why ground that is in sight was not reached
        self._tried: list[tuple[complex, complex]] = []  # from where, and which way
        self._left, self._drop = 0j, 0.0  # where it set out, and how far it has gone down since
        self._height = 0.0  # of the waypoint then

    def follow(self, rise: float, max_descent: float) -> None:
        """Call every step with the height gained in it."""
        waypoint = self.waypoint
        if waypoint is None:
            return
        self._drop -= rise
        if self._drop > most_descent(max_descent):
            self.beyond_a_dip = True
        elif self._drop < -CLEARED:
            self.waypoint, self.beyond_a_dip, self.is_barred = None, False, False
            return
        elif (height := self.terrain.map.height_at(waypoint.place)) < self._height - MATERIAL - CLEARED:
            if height == -math.inf:  # a nearer look has shown a wall, and not merely lower ground
                self.terrain.map.refute(waypoint.place)
            self.waypoint = None
            return
        elif not waypoint.is_over:
            return
        elif not waypoint.is_barred:
            self.terrain.map.refute(waypoint.place)
            self.waypoint = None
            return
        self.is_barred |= waypoint.is_barred
        self._tried = [*self._tried[-50:], (self._left, unit(waypoint.place - self._left))]
        self.waypoint = None

    def look(self, place: complex, max_descent: float, depth: float) -> None:
        """Set out for the ground that gains most for the distance, on a top that is `depth` above here."""
        places, heights, doubts = self.terrain.ground()
        heights -= depth
        offsets, gains = places - place, heights - 2 * doubts - MATERIAL
        distances = np.abs(offsets)
        for origin, way in self._tried:
            if abs(origin - place) < SAME_TOP:
                gains[dot(places - origin, way) > RULED_OUT * np.abs(places - origin)] = 0
        chosen = ((gains > 0) & (distances > PATH)).nonzero()[0]
        is_beyond = is_beyond_a_dip(offsets[chosen], offsets, heights + doubts, max_descent)
        chosen, self.beyond_a_dip = chosen[~is_beyond], self.beyond_a_dip or bool(is_beyond.any())
        if len(chosen):
            best = chosen[(np.minimum(gains, CLEARED) / (distances + NEAR))[chosen].argmax()]
            self.waypoint = Waypoint(
                complex(places[best]), "making for higher ground that it has seen", is_the_way=True
            )
            self._left, self._drop, self._height = place, depth, self.terrain.map.height_at(places[best])
