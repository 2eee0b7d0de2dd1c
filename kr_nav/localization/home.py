"""The place where the robot was first enabled."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.localization.estimator import Estimator
from kr_nav.localization.filter import HOME
from kr_nav.localization.recognition import NEAREST, recognised, trunks_in
from kr_nav.sensing.sweep import Sweep

OUTSET, MOST = 15.0, 80  # m of the way out whose trunks are home's, and how many of them are kept
SAME = 0.5  # m within which two views are of one trunk
PERIOD = 1.0  # s between looks
LEAST_GATE, WIDEST_GATE, SIGMAS = 1.0, 15.0, 6.0  # m within which it may be found, and the doubts between


class Home:
    def __init__(self, estimator: Estimator, place: complex) -> None:
        self._estimator, self._trunks = estimator, np.zeros(0, complex)
        self._lately = self._trunks  # seen on the way back, in the track frame and the newest first
        self._last, self._run = place, 0.0
        self._looked = -math.inf
        self.is_recognised = False
        estimator.mark(HOME, place)

    @property
    def place(self) -> complex:
        """In the track frame."""
        return self._estimator.place_of(HOME)

    def remember(self, sweep: Sweep, noise: float) -> None:
        """Keep the trunks that it sees as it sets out, before the pose has drifted."""
        if self._run < OUTSET and len(self._trunks) < MOST and self._is_due(sweep):
            self._last, self._run = sweep.pose.position, self._run + abs(sweep.pose.position - self._last)
            self._trunks = _joined(self._trunks, trunks_in(sweep, noise) - self.place)

    def look_for(self, sweep: Sweep, noise: float) -> None:
        """On the way back, move the mark to where the trunks show that it is."""
        place, self._run = self.place, OUTSET
        gate = min(max(SIGMAS * self._estimator.doubt, LEAST_GATE), WIDEST_GATE)
        if abs(sweep.pose.position - place) > OUTSET + gate or not self._is_due(sweep):
            return
        # On a slope a scan shows only the few trunks along the contour, so earlier ones make up the number.
        self._lately = _joined(trunks_in(sweep, noise), self._lately)[:NEAREST]
        if (offset := recognised(self._trunks, self._lately - place, gate)) is not None:
            self._estimator.mark(HOME, place + offset)
            self.is_recognised = True

    def _is_due(self, sweep: Sweep) -> bool:
        is_due = abs(sweep.stamp - self._looked) >= PERIOD
        self._looked = sweep.stamp if is_due else self._looked
        return is_due


def _joined(trunks: Array, others: Array) -> Array:
    """These trunks, and then those of the others that are not among them."""
    return np.append(trunks, others[(np.abs(others[:, None] - trunks) > SAME).all(axis=1)])
