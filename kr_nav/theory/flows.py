"""Descent along −∇φ_k in discrete steps, none of which enters an obstacle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.theory import validation
from kr_nav.theory.functions import dot, norm
from kr_nav.theory.navigation import NavigationFunction

# A step across which the direction turns by more than this is halved. That keeps the path on the flow's,
# and makes the steps diminish at a critical point.
_COS_MAX_TURN = np.cos(np.radians(15))


@dataclass(frozen=True)
class Trajectory:
    points: Array  # [steps + 1, n]
    known: Array  # [m]: which obstacles are in A_c(t) at the end
    settled: bool  # the steps fell below the tolerance before they ran out

    @property
    def end(self) -> Array:
        return self.points[-1]

    @property
    def length(self) -> float:
        return float(norm(np.diff(self.points, axis=0)).sum())


def normalized_flow(
    phi: NavigationFunction,
    start: ArrayLike,
    *,
    c: float | None = None,
    max_step: float = 0.1,
    tolerance: float = 1e-6,
    max_steps: int = 50_000,
) -> Trajectory:
    """Follow ẋ = −∇φ_k/‖∇φ_k‖ to a critical point.

    With `c` this is the switched flow: an obstacle enters φ_k once β_i ≤ c, and stays.
    """
    return descend(phi, validation.vector(start, "the start")[None], c, max_step, tolerance, max_steps)[0]


def gradient_flow(
    phi: NavigationFunction,
    start: ArrayLike,
    rate: float | Callable[[int], float],
    *,
    c: float | None = None,
    max_step: float = 0.1,
    tolerance: float = 1e-9,
    max_steps: int = 50_000,
) -> Trajectory:
    """Iterate x ← x − ε_t ∇φ_k, where `rate` is ε or the function t ↦ ε_t, shortening any unsafe step.

    Where φ_k is flat this settles far from any critical point, as it does in most worlds at a large k.
    """

    def length(local: NavigationFunction, x: Array, t: int) -> Array:
        return validation.positive(rate(t) if callable(rate) else rate, "the rate") * norm(local.gradient(x))

    return descend(
        phi, validation.vector(start, "the start")[None], c, max_step, tolerance, max_steps, length
    )[0]


def descend(
    phi: NavigationFunction,
    starts: Array,
    c: float | None = None,
    max_step: float = 0.1,
    tolerance: float = 1e-6,
    max_steps: int = 50_000,
    length: Callable[[NavigationFunction, Array, int], Array] | None = None,
) -> list[Trajectory]:
    """Descend from all of `starts` [runs, n] at once. `phi` may hold one world, or one for each run."""
    x = phi.require_free(starts, "the start")
    tolerance = validation.positive(tolerance, "the tolerance")
    stride = np.full(len(x), validation.positive(max_step, "max_step"))
    beta, gradients = phi.factors(x)
    known = in_range(beta, c)
    local = phi if c is None else phi.aware_of(known)  # which shares `known`, and so sees it grow
    direction = local.descent_direction(x)
    track, moved = [x], [np.ones(len(x), bool)]

    while True:
        wanted = stride if length is None else np.minimum(stride, length(local, x, len(track) - 1))
        active = (wanted > tolerance) & direction.any(axis=-1)
        if not active.any() or len(track) > max_steps:
            break
        # Unknown obstacles bound the step too, so that it cannot leap the zone in which they are sensed.
        step = np.minimum(wanted, safe_radius(beta, gradients))
        trial = x + step[:, None] * direction
        trial_beta, trial_gradients = phi.factors(trial)
        onward = local.descent_direction(trial)
        smooth = (dot(onward, direction) > _COS_MAX_TURN) | ~onward.any(axis=-1)
        taken = active & smooth & (trial_beta > 0).all(axis=-1)
        stride = np.where(taken, np.minimum(1.5 * stride, max_step), np.where(active, step / 2, stride))
        if not taken.any():
            continue
        x = np.where(taken[:, None], trial, x)
        beta[taken], gradients[taken] = trial_beta[taken], trial_gradients[taken]
        direction[taken] = onward[taken]
        if (sensed := in_range(beta, c) & ~known).any():
            known |= sensed
            direction = local.descent_direction(x)
        track.append(x)
        moved.append(taken)

    points, kept = np.array(track), np.array(moved)
    return [Trajectory(points[kept[:, i], i], known[i], not active[i]) for i in range(len(x))]


def in_range(factors: Array, c: float | None) -> Array:
    """Which obstacles have β_i ≤ c, given `phi.factors`; all of them if c is None."""
    return factors[..., :-1] <= (np.inf if c is None else validation.positive(c, "c"))


def safe_radius(beta: Array, gradients: Array) -> Array:
    """A distance within which there is no obstacle.

    A convex β_i lies above its tangent plane, so it stays positive for β_i/‖∇β_i‖; this is half the least.
    The workspace is convex instead, so a step stays in it if its end does.
    """
    return (beta / np.maximum(2 * norm(gradients), 1e-100)).min(axis=-1)
