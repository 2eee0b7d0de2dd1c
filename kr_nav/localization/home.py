"""The place where the robot was first enabled."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.localization.estimator import Estimator
from kr_nav.localization.filter import HOME
from kr_nav.localization.recognition import recognised, trunks_in
from kr_nav.sensing.sweep import Sweep

AT_HOME = 1.0  # m within which the view is home's
NEAR, PERIOD = 4.0, 1.0  # m from it, and s apart, at which it looks for that view again
LEAST_GATE, WIDEST_GATE, SIGMAS = 1.0, 4.0, 4.0  # m within which it may be found, and the doubts between


class Home:
    def __init__(self, estimator: Estimator, place: complex) -> None:
        self._estimator, self._trunks, self._has_left = estimator, np.zeros(0, complex), False
        self._looked = -math.inf
        self.is_recognised = False
        estimator.mark(HOME, place)

    @property
    def place(self) -> complex:
        """In the track frame."""
        return self._estimator.place_of(HOME)

    def remember(self, sweep: Sweep, noise: float) -> None:
        """Keep the fullest view from before it leaves."""
        self._has_left |= abs(sweep.pose.position - self.place) > AT_HOME
        if not self._has_left and self._is_due(sweep):
            self._trunks = max(self._trunks, trunks_in(sweep, noise) - self.place, key=len)

    def look_for(self, sweep: Sweep, noise: float) -> None:
        """On the way back, move the mark to where the trunks show that it is."""
        place = self.place
        if abs(sweep.pose.position - place) > NEAR or not self._is_due(sweep):
            return
        gate = min(max(SIGMAS * self._estimator.doubt, LEAST_GATE), WIDEST_GATE)
        if (offset := recognised(self._trunks, trunks_in(sweep, noise) - place, gate)) is not None:
            self._estimator.mark(HOME, place + offset)
            self.is_recognised = True

    def _is_due(self, sweep: Sweep) -> bool:
        is_due = abs(sweep.stamp - self._looked) >= PERIOD
        self._looked = sweep.stamp if is_due else self._looked
        return is_due
