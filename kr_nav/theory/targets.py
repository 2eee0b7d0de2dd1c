"""Objectives for targets whose position is uncertain (the paper's Remark 2)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.theory import validation
from kr_nav.theory.functions import dot, outer
from kr_nav.theory.objectives import Objective, find_minimizer, goal_of

_LOG_STEP = 0.4


class UncertainTarget(Objective):
    """f0 = E‖x − x0‖ + variance_weight · var‖x − x0‖, for a Gaussian x0.

    Rows of `mean` make an equal mixture of Gaussians, so a cloud of samples gives any distribution.
    A large `variance_weight` makes f0 non-convex, which `check_world` reports.

    Nothing is sampled. ‖z‖ = ∫ (1 − exp(−t‖z‖²)) t^(−3/2) dt / 2√π, a Gaussian's mean of exp(−t‖z‖²) has a
    closed form, and the trapezoid rule in log t converges geometrically.
    """

    def __init__(self, mean: ArrayLike, covariance: ArrayLike, variance_weight: float = 0.0) -> None:
        rows = np.atleast_2d(validation.numbers(mean, "the mean"))
        if not rows.size:
            raise InputError("the mean is empty; give one point or several")
        self.means = np.array([validation.vector(row, "the mean") for row in rows])
        self.dimension = self.means.shape[1]
        matrix = validation.positive_definite(covariance, self.dimension, "the covariance")
        self.variance_weight = validation.positive(variance_weight, "the variance weight", or_zero=True)
        variances, self._axes = np.linalg.eigh(matrix)
        self._mean = self.means.mean(axis=0)
        self._spread = variances.sum() + self.means.var(axis=0).sum()

        t = np.exp(np.arange(-80, 60, _LOG_STEP)) / variances[-1]
        self._weights = _LOG_STEP / (2 * np.sqrt(np.pi * t)) / len(self.means)
        self._rates = t[:, None] / (1 + 2 * t[:, None] * variances)
        self._log_heights = -np.log1p(2 * t[:, None] * variances).sum(axis=1) / 2
        self.minimizer = find_minimizer(self, self._mean)

    def value(self, x: Array) -> Array:
        distance = self._distance(x)[0]
        mean_square = dot(x - self._mean, x - self._mean) + self._spread
        return distance + self.variance_weight * (mean_square - distance**2)

    def gradient(self, x: Array) -> Array:
        distance, slope, _ = self._distance(x)
        return slope + 2 * self.variance_weight * (x - self._mean - distance[..., None] * slope)

    def hessian(self, x: Array) -> Array:
        distance, slope, bend = self._distance(x)
        of_variance = np.eye(self.dimension) - outer(slope, slope) - distance[..., None, None] * bend
        return bend + 2 * self.variance_weight * of_variance

    def _distance(self, x: Array) -> tuple[Array, Array, Array]:
        """E‖x − x0‖ with its gradient and Hessian, worked out along the covariance's axes."""
        rates, axes = self._rates, self._axes
        value = slope = bend = np.zeros(())
        for mean in self.means:
            z = (x - mean) @ axes
            exponent = self._log_heights - z**2 @ rates.T
            terms = np.exp(exponent) * self._weights
            stiffness = 2 * terms @ rates
            value = value - np.expm1(exponent) @ self._weights
            slope = slope + stiffness * z
            coupling = np.tensordot(terms, outer(rates, rates), 1)
            bend = bend + stiffness[..., None] * np.eye(self.dimension) - 4 * coupling * outer(z, z)
        return value, slope @ axes.T, axes @ bend @ axes.T


class WeightedTargets(Objective):
    """f0 = Σ weights_i · targets_i, where each target is an objective."""

    def __init__(self, targets: Sequence[Objective], weights: Sequence[float]) -> None:
        if not targets or len(targets) != len(weights):
            raise InputError(f"{len(targets)} targets have {len(weights)} weights; give each target one")
        if len({target.dimension for target in targets}) > 1:
            raise InputError("the targets differ in dimension; give them the same number of coordinates")
        self.targets, self.dimension = tuple(targets), targets[0].dimension
        self.weights = np.array([validation.positive(weight, "a target's weight") for weight in weights])
        centroid = np.average([goal_of(target) for target in targets], axis=0, weights=self.weights)
        self.minimizer = find_minimizer(self, centroid)

    def value(self, x: Array) -> Array:
        return np.tensordot(self.weights, [target.value(x) for target in self.targets], 1)[()]

    def gradient(self, x: Array) -> Array:
        return np.tensordot(self.weights, [target.gradient(x) for target in self.targets], 1)

    def hessian(self, x: Array) -> Array:
        return np.tensordot(self.weights, [target.hessian(x) for target in self.targets], 1)
