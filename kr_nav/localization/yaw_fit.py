"""The angle by which a sensor is turned from its mount, by least squares."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array

MOST_GAIN = 2.0


class YawFit:
    """The sensor measures what the wheels do, times a complex gain, plus other terms of unknown size."""

    def __init__(self, priors: Sequence[float], least_gain: float) -> None:
        """`priors` has one σ for the size of each other term. A gain under the least shows no angle."""
        self._least_gain = least_gain
        self._prior = np.diag(np.power([10.0, *priors], -2))
        self._moments = np.zeros((len(priors) + 2,) * 2, complex)
        self._weightiest = self._moments.copy()  # the share of the one measurement that says most of the gain
        self.count = 0

    def add(self, by_wheels: complex, others: Sequence[complex], measured: complex, variance: float) -> None:
        """`variance` is the least that the measurement has on each axis. A poor fit raises it."""
        row = np.array([by_wheels, *others, measured])
        moments = np.outer(row.conj(), row) / variance
        self._moments += moments
        self._weightiest = max(self._weightiest, moments, key=lambda share: share[0, 0].real)
        self.count += 1

    def solve(self) -> tuple[float, float]:
        """The angle, and its σ."""
        return self._solve(self._moments)

    def cross_check(self) -> tuple[float, float]:
        """The same, were the weightiest measurement spoilt."""
        return self._solve(self._moments - self._weightiest)

    def _solve(self, moments: Array) -> tuple[float, float]:
        inverse = np.linalg.inv(moments[:-1, :-1] + self._prior)
        fitted = inverse @ moments[:-1, -1]
        gain, residue = complex(fitted[0]), abs(moments[-1, -1] - moments[-1, :-1] @ fitted)
        if not self._least_gain < abs(gain) < MOST_GAIN:
            return 0.0, math.inf
        misfit = max(residue / (2 * max(self.count - len(fitted), 1)), 1.0)
        return -cmath.phase(gain), math.sqrt(misfit * inverse[0, 0].real) / abs(gain)
