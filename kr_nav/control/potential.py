"""φ_k as the robot builds it each step: a local model of f0, short-range β_i, a shadow, and a k to suit."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.law import Observation
from kr_nav.control.shadow import Shadow, shadow_on
from kr_nav.theory.functions import outer
from kr_nav.theory.navigation import NavigationFunction
from kr_nav.theory.objectives import Objective
from kr_nav.theory.obstacles import ObstacleSet
from kr_nav.theory.shapes import SphericalWorkspace

RANGE = 0.6  # m beyond an inflated obstacle at which its β levels off
STAND_OFF = 0.08  # m; about where one obstacle would balance the slope, at the least k
LEAST_STAND_OFF = 0.008  # m; the same at K_max
DEEPEST = 200.0  # the most that is taken off log β in a shadow, short of where φ_k takes β for zero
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


class Shaded(ObstacleSet):
    """Those discs, and one factor more: exp(−e / stand-off), where e is the extra way round a shadow.

    At the k that `descent` chooses, a metre of that way weighs as much as a metre down the slope.
    """

    dimension = 2

    def __init__(self, discs: ShortRangeDiscs, shadow: Shadow, stand_off: float) -> None:
        self.discs, self.shadow, self.stand_off = discs, shadow, stand_off

    def __len__(self) -> int:
        return len(self.discs) + 1

    def _terms(self, x: Array) -> tuple[Array, Array, Array, Array]:
        """β and ∇β/β; and the direction and the length of the tangent."""
        extra, ways, tangents = self.shadow.detour(x[..., 0] + 1j * x[..., 1])
        push = (ways - self.shadow.downhill) / self.stand_off
        return (
            np.exp(-np.minimum(extra / self.stand_off, DEEPEST))[..., None],
            push[..., None, None].view(float),
            ways,
            tangents,
        )

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        beta, push, _, _ = self._terms(x)
        if not len(self.discs):
            return beta, beta[..., None] * push
        others, gradients = self.discs.evaluate(x)
        return np.concatenate([others, beta], -1), np.concatenate([gradients, beta[..., None] * push], -2)

    def hessians(self, x: Array) -> Array:
        beta, push, ways, tangents = self._terms(x)
        across = (1j * ways)[..., None, None].view(float)
        bend = (beta < 1)[..., None, None] * outer(across, across) / tangents[..., None, None, None]
        own = beta[..., None, None] * (outer(push, push) - bend / self.stand_off)
        return np.concatenate([self.discs.hessians(x), own], -3)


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
    shadow = shadow_on(observation)
    if not crowding and not shadow and not observation.parameters.fence_radius:
        return estimate.downhill, k  # every β_i is 1 here
    offsets = observation.offsets[near]
    discs = ShortRangeDiscs(offsets, np.abs(offsets) - gaps)
    return descend(observation, Shaded(discs, shadow, stand_off) if shadow else discs, k), k
