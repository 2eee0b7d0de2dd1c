"""Algorithm 1: raise k until descent reaches the minimum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.theory import validation
from kr_nav.theory.critical import size_of, true_minimum
from kr_nav.theory.flows import Trajectory, normalized_flow, safe_radius
from kr_nav.theory.functions import norm, unit
from kr_nav.theory.navigation import NavigationFunction


@dataclass(frozen=True)
class AdjustedRun:
    legs: tuple[Trajectory, ...]  # one descent for each k tried
    k: float  # the last of them
    arrived: bool  # false means that K_max was reached first

    @property
    def points(self) -> Array:
        return np.vstack([leg.points for leg in self.legs])


def adjustable_k(
    phi: NavigationFunction, start: ArrayLike, k_max: float = 100, *, seed: int = 0
) -> AdjustedRun:
    """Descend from `start` at `phi.k`; at each false stop add one to k, step aside at random and go on."""
    k_max, size, random = validation.positive(k_max, "k_max"), size_of(phi), np.random.default_rng(seed)
    legs = []
    while True:
        legs.append(normalized_flow(phi, start, max_step=size / 200, tolerance=size * 1e-7))
        arrived = bool(norm(legs[-1].end - true_minimum(phi)) < size * 1e-3)
        if arrived or phi.k >= k_max:
            return AdjustedRun(tuple(legs), phi.k, arrived)
        phi = phi.with_k(min(phi.k + 1, k_max))
        start = _neighbor(phi, legs[-1].end, size / 200, random)


def _neighbor(phi: NavigationFunction, x: Array, radius: float, random: np.random.Generator) -> Array:
    """A random point near x, with no obstacle on the straight way to it."""
    step = min(radius, float(safe_radius(*phi.factors(x)))) * unit(random.normal(size=len(x)))
    while not phi.is_free(x + step):
        step /= 2
    return x + step
