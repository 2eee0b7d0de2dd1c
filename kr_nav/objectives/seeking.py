"""Descend a field that is known only by its values, and do not stop without evidence of a minimum.

Each leg goes where the field could plausibly be lowest, which is its lower confidence bound. That is straight
down the gradient once the gradient is known, and across the track for as long as it is not.
"""

from __future__ import annotations

import math

import numpy as np

from kr_nav.geometry import Pose, dot
from kr_nav.objectives.estimate import Estimate, Waypoint
from kr_nav.objectives.field import Field, Fit

LEG = 3.0  # m
OPTIMISM = 1.5  # σ by which a place is given the benefit of the doubt
CURVED = 3.5  # σ by which the field must curve up all round
SPREAD = 2.0  # arrival tolerances of doubt in the minimum's place that will do
STEADY = 1.5  # times as much doubt is allowed afterwards, so that noise does not set the robot off again
FRUITLESS = 60.0  # m driven with no clear gain, after which it gives up
REFIT = 0.25  # m driven between fits
_COMPASS = np.exp(2j * np.pi * np.arange(36) / 36)


class Seeker:
    def __init__(self, field: Field) -> None:
        self.field = field
        self._fit: Fit | None = None
        self._minimum: complex | None = None  # once there is evidence of it
        self.begin()

    def begin(self) -> None:
        self._waypoint: Waypoint | None = None
        self._best, self._gained = math.inf, self.field.run  # the lowest f0 so far, and the run then

    def estimate(self, pose: Pose, f0: float, tolerance: float) -> Estimate:
        place = pose.position
        if self._fit is None or abs(place - self._fit.place) > REFIT:
            is_first = self._fit is None
            self._refit(place, tolerance)
            # A leg that only measures has done its work once the way is known.
            if self._fit and self._waypoint and not (self._waypoint.is_the_way or self._waypoint.is_over):
                leg = self._next_leg(pose)
                self._waypoint = leg if is_first or leg.is_the_way else self._waypoint
        gradient = self._fit.gradient if self._fit else 0j
        if self._minimum is not None:
            offset = self._minimum - place
            steepness = abs(gradient) + 1e-9
            gradient = -steepness * offset / (abs(offset) + 1e-9)
            return Estimate(f0, gradient, steepness * abs(offset), offset, is_placed=True)
        if self.field.run - self._gained > FRUITLESS:
            why = (
                f"the readings show no way down and no minimum after {FRUITLESS:g} m; start nearer the source"
            )
            return Estimate(f0, gradient, 0.0, 0j, no_gradient=why)
        if self._waypoint is None or self._waypoint.is_over:
            self._waypoint = self._next_leg(pose)
        assert self._waypoint.place is not None
        return Estimate(f0, gradient, 0.0, self._waypoint.place - place, waypoint=self._waypoint)

    def _refit(self, place: complex, tolerance: float) -> None:
        self._fit = fit = self.field.quadratic(place)
        if fit is None:
            return
        if fit.coefficients[0] + 3 * math.sqrt(fit.covariance[0, 0]) < self._best:
            self._best, self._gained = fit.coefficients[0] - math.sqrt(fit.covariance[0, 0]), self.field.run
        minimum, spread, curved = fit.minimum()
        ease = 1.0 if self._minimum is None else STEADY
        is_sure = spread < ease * SPREAD * tolerance and ease * curved > CURVED
        is_sure &= self._minimum is not None or self.field.surrounds(minimum)
        self._minimum = minimum if is_sure and abs(minimum - place) < ease * fit.scale else None
        if self._minimum is not None:
            self._waypoint = None

    def _next_leg(self, pose: Pose) -> Waypoint:
        fit, last, place = self._fit, self._waypoint, pose.position
        purpose = "measuring the gradient from the readings along its track"
        if fit is None:
            return Waypoint(place + LEG * pose.heading * (1j if last else 1), purpose)
        minimum, spread, _ = fit.minimum()
        is_near = spread < LEG and abs(minimum - place) < LEG
        places = (minimum if is_near else place) + min(LEG, fit.scale) * _COMPASS
        change, doubt = fit.changes(places)
        bound = change - OPTIMISM * doubt
        # Of two sides that are as good, take the one that needs less turning.
        bound -= 0.02 * np.ptp(bound) * dot(places - place, pose.heading) / LEG
        bound[np.abs(places - place) < LEG / 3] = np.inf
        if last and last.is_barred and last.place is not None:
            bound[np.abs(places - last.place) < LEG] = np.inf
        best = bound.argmin()
        return Waypoint(complex(places[best]), purpose, is_the_way=bool(change[best] + 3 * doubt[best] < 0))
