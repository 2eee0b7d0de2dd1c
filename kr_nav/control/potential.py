"""φ_k as the robot builds it each step: the local model of f0, short-range β_i, and a k to suit."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.law import Observation
from kr_nav.theory.navigation import NavigationFunction
from kr_nav.theory.objectives import Objective
from kr_nav.theory.obstacles import ObstacleSet
from kr_nav.theory.shapes import SphericalWorkspace

RANGE = 0.8  # m beyond an inflated obstacle at which its β levels off
STAND_OFF = 0.12  # m; about where one obstacle would balance the slope, at the least k
LEAST_STAND_OFF = 0.008  # m; the same at K_max
SHARE = 0.5  # of the slope's pull that all obstacles together may match, until K_max


class LocalModel(Objective):
    """f0 to first order about the robot, which is the origin: all that descending φ_k asks of it."""

    dimension = 2

    def __init__(self, f0: float, gradient: complex) -> None:
        self.f0, self.slope = f0, np.array([gradient.real, gradient.imag])

    def value(self, x: Array) -> Array:
        return self.f0 + x.dot(self.slope)

    def gradient(self, x: Array) -> Array:
        return self.slope if x.ndim == 1 else self.slope + 0 * x

    def hessian(self, x: Array) -> Array:
        return np.zeros((*x.shape, 2))


class ShortRangeDiscs(ObstacleSet):
    """β = 1 − (1 − d/RANGE)³ at a distance d from a disc, and 1 further out.

    The paper's β grows without end, so a whole forest would outweigh the faint slope near the top.
    """

    dimension = 2

    def __init__(self, centers: Array, radii: Array) -> None:
        self.centers, self.radii = centers[:, None].view(float), radii

    def __len__(self) -> int:
        return len(self.radii)

    def _terms(self, x: Array) -> tuple[Array, Array, Array]:
        offset = x[..., None, :] - self.centers
        length = np.hypot(offset[..., 0], offset[..., 1]) + 1e-12
        return np.maximum(1 - (length - self.radii) / RANGE, 0.0), offset / length[..., None], length

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        rest, normal, _ = self._terms(x)
        return 1 - rest**3, (3 / RANGE * rest**2)[..., None] * normal

    def hessians(self, x: Array) -> Array:
        rest, normal, length = self._terms(x)
        radial = normal[..., :, None] * normal[..., None, :]
        along, across = -6 / RANGE**2 * rest, 3 / RANGE * rest**2 / length
        return along[..., None, None] * radial + across[..., None, None] * (np.eye(2) - radial)


def descend(observation: Observation, obstacles: ObstacleSet, k: float) -> complex:
    """The direction of −∇φ_k at the robot, among obstacles given relative to it."""
    estimate, center, radius = observation.estimate, observation.fence.center, observation.fence.radius
    # Just outside the geofence is treated as just inside, which leads back in.
    fence = (
        SphericalWorkspace([center.real, center.imag], max(radius, abs(center) + 0.01)) if radius else None
    )
    phi = NavigationFunction(LocalModel(estimate.f0 + 1e-12, estimate.gradient), obstacles, fence, k)
    return complex(*phi.descent_direction(np.zeros(2)).tolist())


def descent(observation: Observation) -> tuple[complex, float]:
    """The direction of −∇φ_k, and the k chosen for it.

    −∇φ_k points along −∇f0 + (f0/k) Σ ∇β_i/β_i, so k = f0 / (‖∇f0‖ · stand-off) cancels both the unknown
    constant in f0 and the steepness. Where obstacles crowd in, k is raised before the robot stalls, as
    Algorithm 1 raises it after.
    """
    estimate, gaps = observation.estimate, observation.gaps
    near = (gaps < RANGE).nonzero()[0]
    # An ellipse repels from its nearest disc, which is written last.
    near = near[(-gaps[near]).argsort()]
    near = np.array(
        [*dict(zip(observation.obstacles.owners[near].tolist(), near.tolist())).values()], dtype=int
    )
    gaps = np.maximum(gaps[near], LEAST_STAND_OFF / 2)
    crowding = sum(3 / RANGE * rest**2 / (1 - rest**3) for rest in (1 - gaps / RANGE).tolist())
    stand_off = min(max(SHARE / (crowding + 1e-9), LEAST_STAND_OFF), STAND_OFF)
    k = (estimate.f0 + 1e-12) / ((abs(estimate.gradient) + 1e-12) * stand_off)
    if not crowding and not observation.parameters.fence_radius:
        return estimate.downhill, k  # every β_i is 1 here
    offsets = observation.offsets[near]
    return descend(observation, ShortRangeDiscs(offsets, np.abs(offsets) - gaps), k), k
