"""`objective: external`: f0 from the user's own sensor, in any unit, with or without its gradient."""

from __future__ import annotations

import cmath
import math
from collections import deque

from kr_nav.geometry import dot, unit
from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.field import Field
from kr_nav.objectives.seeking import Seeker
from kr_nav.sensing.readings import Sample

FAR = 1000.0  # m, the distance to a minimum that is not in sight
SMOOTHING = 0.15  # s over which a given gradient is averaged
CRUMB, CRUMBS = 0.1, 20  # m between the samples that give the curvature, and how many are kept
CLEAR = 3.0  # times its noise that a given gradient must be, to be followed as it is
SAMPLES = 25  # over which that noise is measured


class External:
    """A clean gradient is followed, and its shrinking shows the distance left. Otherwise values decide."""

    topic = Sample.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._seeker = Seeker(Field())
        self._samples: deque[Sample] = deque(maxlen=3)
        self._jerks: deque[float] = deque(maxlen=SAMPLES)  # squared second differences of the gradient
        self._trail: deque[tuple[complex, complex]] = deque(maxlen=CRUMBS)  # place and gradient
        self._gradient: complex | None = None
        self._lowest = self._curvature = 0.0
        self._has_sloped, self._is_clean = False, True

    def begin(self) -> None:
        self._seeker.begin()
        self._is_clean = True

    def estimate(self, dt: float) -> Estimate:
        inputs, sample = self.inputs, self.inputs.sample
        assert sample is not None
        if not self._samples or sample is not self._samples[-1]:
            self._take(sample)
        f0 = sample.value - self._lowest
        self._is_clean &= cmath.isfinite(sample.gradient)
        if self._is_clean and (estimate := self._follow(sample, f0, dt)):
            return estimate
        self._is_clean = False
        return self._seeker.estimate(inputs.ego.track.pose, f0, inputs.parameters.arrival_tolerance)

    def _take(self, sample: Sample) -> None:
        self._seeker.field.add(self.inputs.sample_place, sample.value, sample.gradient)
        self._lowest = min(self._lowest, 2 * sample.value)
        self._samples.append(sample)
        if len(self._samples) == 3:
            first, second, third = (sample.gradient for sample in self._samples)
            self._jerks.append(abs(first - 2 * second + third) ** 2)

    def _follow(self, sample: Sample, f0: float, dt: float) -> Estimate | None:
        """None once the gradient is lost in its noise before the minimum is placed well enough."""
        place, tolerance = self.inputs.ego.track.pose.position, self.inputs.parameters.arrival_tolerance
        gradient = sample.gradient if self._gradient is None else self._gradient
        self._gradient = gradient = gradient + (sample.gradient - gradient) * dt / (dt + SMOOTHING)
        self._has_sloped |= gradient != 0
        if not self._trail or abs(place - self._trail[-1][0]) > CRUMB:
            self._trail.append((place, gradient))
            self._fit_curvature()
        noise = math.sqrt(sum(self._jerks) / 6 / len(self._jerks)) if self._jerks else 0.0
        is_lost = abs(gradient) < CLEAR * noise and len(self._jerks) > SAMPLES / 5
        is_placed = len(self._trail) > CRUMBS / 4 and noise < self._curvature * tolerance
        if is_lost and not is_placed:
            return None
        distance = abs(gradient) / self._curvature if self._curvature > 0 else FAR * bool(gradient)
        flat = "" if self._has_sloped else "the gradient has only ever been zero; start nearer the source"
        return Estimate(f0, gradient, sample.value, -unit(gradient) * min(distance, FAR), no_gradient=flat)

    def _fit_curvature(self) -> None:
        """Least squares for κ in gradient = κ (place − minimum), less three standard errors."""
        if (count := len(self._trail)) < 4:
            return
        middle, mean = (sum(column) / count for column in zip(*self._trail))
        spread = sum(abs(place - middle) ** 2 for place, _ in self._trail)
        slope = sum(dot(place - middle, gradient) for place, gradient in self._trail) / spread
        scatter = sum(abs(gradient - mean - slope * (place - middle)) ** 2 for place, gradient in self._trail)
        self._curvature = slope - 3 * math.sqrt(scatter / (2 * count - 3) / spread)
