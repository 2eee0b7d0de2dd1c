"""`objective: external`: f0 from the user's own sensor."""

from __future__ import annotations

import math
from collections import deque

from kr_nav.estimation.estimate import Estimate
from kr_nav.geometry import dot, unit
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.readings import Sample

FAR = 1000.0  # m, the distance to a minimum that is not in sight
SMOOTHING = 0.15  # s over which the gradient is averaged
CRUMB, CRUMBS = 0.1, 20  # m between the samples that give the curvature, and how many are kept


class External:
    """The user's value and gradient, in any unit. The shrinking gradient shows the distance left."""

    topic = Sample.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._trail: deque[tuple[complex, complex]] = deque(maxlen=CRUMBS)  # place and gradient
        self._gradient: complex | None = None
        self._lowest = 0.0
        self._curvature = 0.0
        self._has_sloped = False

    def estimate(self, dt: float) -> Estimate:
        sample, place = self.inputs.sample, self.inputs.ego.track.pose.position
        assert sample is not None
        gradient = sample.gradient if self._gradient is None else self._gradient
        self._gradient = gradient = gradient + (sample.gradient - gradient) * dt / (dt + SMOOTHING)
        self._has_sloped |= gradient != 0
        self._lowest = min(self._lowest, 2 * sample.value)
        if not self._trail or abs(place - self._trail[-1][0]) > CRUMB:
            self._trail.append((place, gradient))
            self._fit_curvature()
        distance = abs(gradient) / self._curvature if self._curvature > 0 else math.inf
        to_minimum = -unit(gradient) * min(distance, FAR)
        return Estimate(
            sample.value - self._lowest, gradient, sample.value, to_minimum, has_sloped=self._has_sloped
        )

    def _fit_curvature(self) -> None:
        """Least squares for κ in gradient = κ (place − minimum)."""
        mean = sum(place for place, _ in self._trail) / len(self._trail)
        spread = sum(abs(place - mean) ** 2 for place, _ in self._trail)
        if len(self._trail) >= 4:
            self._curvature = sum(dot(place - mean, gradient) for place, gradient in self._trail) / spread
