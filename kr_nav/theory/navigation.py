"""φ_k = f0 / (f0^k + β)^(1/k), where β is the product of the workspace's and the obstacles' β_i.

Both f0^k and β overflow in any world of interest, so neither is ever formed: sizes are carried as
logarithms, and directions need no size at all.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.theory import validation
from kr_nav.theory.functions import norm, outer
from kr_nav.theory.gaps import refuse_overlap
from kr_nav.theory.objectives import Objective, nonnegative
from kr_nav.theory.obstacles import KnownObstacles, Obstacle, ObstacleSet, stack
from kr_nav.theory.shapes import EllipsoidalWorkspace

# Stands in for a zero under a logarithm or a fraction; its reciprocal can still be squared.
_TINY = 1e-100


class _Terms(NamedTuple):
    """The parts of ∇φ_k = exp(log_scale) · field, with β split as its least factor times the rest.

    Nothing is divided by that least factor, so the terms hold on the boundary too, where it is zero.
    """

    f0: Array
    slope: Array  # ∇f0
    least: Array
    least_gradient: Array
    inverses: Array  # 1/β_i of the rest, and 0 for the least
    weights: Array  # least/β_i, and 1 for the least
    gradients: Array  # ∇β_i
    push: Array  # ∇β / rest
    field: Array
    log_rest: Array
    log_sum: Array  # log(f0^k + β)
    log_scale: Array


class NavigationFunction:
    """The Koditschek–Rimon potential of order k. Every method takes one point [n] or a batch [..., n].

    A sequence of obstacles is checked against the paper's assumptions; an `ObstacleSet` is taken on trust.
    Outside the free space a negative β_i counts as zero: φ_k is 1, and descent leads back out.
    """

    def __init__(
        self,
        objective: Objective,
        obstacles: Sequence[Obstacle] | ObstacleSet,
        workspace: EllipsoidalWorkspace | None = None,
        k: float = 10,
    ) -> None:
        self.objective, self.workspace, self.dimension = objective, workspace, objective.dimension
        self.k = validation.positive(k, "k")
        self.shapes: tuple[Obstacle, ...] = ()
        if isinstance(obstacles, ObstacleSet):
            refuse_mismatch(objective, [obstacles], workspace)
            self.obstacles = obstacles
            return
        self.shapes = tuple(obstacles)
        refuse_mismatch(objective, self.shapes, workspace)
        refuse_overlap(self.shapes, workspace)
        self.obstacles = stack(self.shapes, self.dimension)
        if objective.minimizer is not None:
            self.require_free(objective.minimizer, "the goal")

    def __call__(self, x: ArrayLike) -> Array:
        """φ_k: 0 where f0 is, and 1 on the boundary of the free space."""
        return np.exp(-np.logaddexp(0.0, -self.k * self.log_potential(x)) / self.k)

    def log_potential(self, x: ArrayLike) -> Array:
        """log f0 − (log β)/k. It has φ_k's level sets, and still tells them apart where φ_k rounds to 1."""
        x = validation.points(x, self.dimension)
        f0, beta = nonnegative(self.objective.value(x)), self.factors(x)[0]
        level = _log(f0) - np.log(np.maximum(beta, _TINY)).sum(axis=-1) / self.k
        return np.where((beta > 0).all(axis=-1), level, np.inf)[()]

    def descent_direction(self, x: ArrayLike) -> Array:
        """The unit vector along −∇φ_k, or zeros at a critical point."""
        x = validation.points(x, self.dimension)
        f0, slope = nonnegative(self.objective.value(x)), self.objective.gradient(x)
        beta, gradients = self.factors(x) if self.workspace else self.obstacles.evaluate(x)
        push = np.einsum("...m,...mi->...i", 1 / np.maximum(beta, _TINY), gradients)
        descent = f0[..., None] / self.k * push - slope
        length = norm(descent)
        # When the two terms cancel to within rounding, what is left has no direction.
        return descent / np.where(length > 1e-13 * norm(slope), length, np.inf)[..., None]

    def gradient(self, x: ArrayLike) -> Array:
        terms = self._terms(validation.points(x, self.dimension))
        return _times_exp(terms.field, terms.log_scale[..., None])

    def hessian(self, x: ArrayLike) -> Array:
        x = validation.points(x, self.dimension)
        t, k = self._terms(x), self.k
        least, f0 = t.least[..., None, None], t.f0[..., None, None]
        pushes = t.inverses[..., None] * t.gradients
        rest = pushes.sum(axis=-2)
        bend = (  # ∇²β / rest
            np.einsum("...m,...mij->...ij", t.weights, self._hessians(x))
            + outer(t.least_gradient, rest)
            + outer(rest, t.least_gradient)
            + least * (outer(rest, rest) - np.einsum("...mi,...mj->...ij", pushes, pushes))
        )
        # The gradient of log(f0^k + β). The cap binds only where the Hessian itself overflows.
        logs = np.stack([(k - 1) * np.log(np.maximum(t.f0, 1e-300)), t.log_rest]) - t.log_sum
        shares = np.exp(np.minimum(logs, 400.0))[..., None]
        growth = k * shares[0] * t.slope + shares[1] * t.push
        matrix = (
            least * self.objective.hessian(x)
            + outer(t.slope, t.push)
            - (outer(t.push, t.slope) + f0 * bend) / k
            - (1 + 1 / k) * outer(t.field, growth)
        )
        return _times_exp((matrix + matrix.swapaxes(-1, -2)) / 2, t.log_scale[..., None, None])

    def scaled_derivatives(self, x: Array) -> tuple[Array, Array]:
        """g = ∇f0 − (f0/k) Σ ∇β_i/β_i and its Jacobian, at points of the free space.

        g is a positive multiple of ∇φ_k that never underflows. Where it is zero, its Jacobian is the same
        multiple of ∇²φ_k.
        """
        f0, slope = nonnegative(self.objective.value(x))[..., None], self.objective.gradient(x)
        beta, gradients = self.factors(x)
        pushes = gradients / beta[..., None]
        push = pushes.sum(axis=-2)
        bend = np.einsum("...m,...mij->...ij", 1 / beta, self._hessians(x)) - pushes.swapaxes(-1, -2) @ pushes
        jacobian = self.objective.hessian(x) - (outer(push, slope) + f0[..., None] * bend) / self.k
        return slope - f0 * push / self.k, jacobian

    def factors(self, x: Array) -> tuple[Array, Array]:
        """Each β_i and ∇β_i: the obstacles' in order, then the workspace's, which is 1 if there is none."""
        beta, gradients = self.obstacles.evaluate(x)
        wall, inward = self.workspace.evaluate(x) if self.workspace else (np.ones(x.shape[:-1]), 0 * x)
        return np.concatenate([beta, wall[..., None]], -1), np.concatenate(
            [gradients, inward[..., None, :]], -2
        )

    def is_free(self, x: ArrayLike) -> Array:
        """Whether x is strictly inside the free space."""
        return self.factors(validation.points(x, self.dimension))[0].min(axis=-1) > 0

    def require_free(self, x: ArrayLike, name: str) -> Array:
        """x as an array, or an error that calls it `name` if it is not strictly inside the free space."""
        x = validation.points(x, self.dimension, name)
        for *where, i in np.argwhere(self.factors(x)[0] <= 0):
            place = f"inside obstacle {i}" if i < len(self.obstacles) else "outside the workspace"
            raise InputError(
                f"{name} {validation.show(x[tuple(where)])} is {place}; move it into the free space"
            )
        return x

    def with_k(self, k: float) -> NavigationFunction:
        """The same world at another order, without checking the world again."""
        other = copy.copy(self)
        other.k = validation.positive(k, "k")
        return other

    def aware_of(self, known: Array) -> NavigationFunction:
        """The switched potential, of only the obstacles in A_c(t): those marked in `known` [..., m]."""
        return NavigationFunction(
            self.objective, KnownObstacles(self.obstacles, known), self.workspace, self.k
        )

    def _hessians(self, x: Array) -> Array:
        wall = self.workspace.hessian(x) if self.workspace else np.zeros((*x.shape, self.dimension))
        return np.concatenate([self.obstacles.hessians(x), wall[..., None, :, :]], axis=-3)

    def _terms(self, x: Array) -> _Terms:
        f0, slope, k = nonnegative(self.objective.value(x)), self.objective.gradient(x), self.k
        beta, gradients = self.factors(x)
        is_least = np.arange(beta.shape[-1]) == beta.argmin(axis=-1)[..., None]
        least = np.maximum(beta.min(axis=-1), 0.0)
        rest = np.where(is_least, 1.0, np.maximum(beta, _TINY))
        inverses = ~is_least / rest
        weights = is_least + least[..., None] * inverses
        push = np.einsum("...m,...mi->...i", weights, gradients)
        log_rest = np.log(rest).sum(axis=-1)
        log_sum = np.logaddexp(k * _log(f0), _log(least) + log_rest)
        log_sum = np.maximum(log_sum, -1e300)  # f0 and β vanish together at a goal on the boundary
        return _Terms(
            f0=f0,
            slope=slope,
            least=least,
            least_gradient=np.einsum("...m,...mi->...i", is_least, gradients),
            inverses=inverses,
            weights=weights,
            gradients=gradients,
            push=push,
            field=least[..., None] * slope - f0[..., None] * push / k,
            log_rest=log_rest,
            log_sum=log_sum,
            log_scale=log_rest - (1 + 1 / k) * log_sum,
        )


def refuse_mismatch(
    objective: Objective, obstacles: Sequence[Obstacle | ObstacleSet], workspace: EllipsoidalWorkspace | None
) -> None:
    for i, part in enumerate([*obstacles, workspace]):
        if part is not None and part.dimension != objective.dimension:
            name = "the workspace" if part is workspace else f"obstacle {i}"
            raise InputError(
                f"{name} has dimension {part.dimension} and the objective {objective.dimension}; "
                "give them the same number of coordinates"
            )


def _log(a: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(a)


def _times_exp(a: Array, exponent: Array) -> Array:
    """a · e^exponent, right even where e^exponent alone would overflow or vanish."""
    with np.errstate(over="ignore"):
        return np.sign(a) * np.exp(_log(np.abs(a)) + exponent)
