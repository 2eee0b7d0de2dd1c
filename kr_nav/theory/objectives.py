"""The natural potential f0, whose minimum is the goal."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.theory import validation
from kr_nav.theory.functions import Function, OfPoint, QuadraticForm, UserFunction, norm


class Objective(Function):
    """A convex f0 ≥ 0. Navigating needs no `minimizer`; the checks and Algorithm 1 do."""

    minimizer: Array | None = None


class Quadratic(QuadraticForm, Objective):
    """f0 = (x − minimizer)ᵀ Q (x − minimizer) + offset."""

    def __init__(self, minimizer: ArrayLike, Q: ArrayLike, offset: float = 0.0) -> None:
        self.minimizer = validation.vector(minimizer, "the minimizer")
        matrix = validation.positive_definite(Q, len(self.minimizer), "Q")
        offset = validation.positive(offset, "f0 may not be negative, and its offset", or_zero=True)
        super().__init__(self.minimizer, matrix, offset)


class ConvexObjective(UserFunction, Objective):
    """Your own f0, as functions of one point. Its minimizer is searched for from `guess`."""

    def __init__(
        self, value: OfPoint, gradient: OfPoint, hessian: OfPoint | None = None, *, guess: ArrayLike
    ) -> None:
        guess = validation.vector(guess, "the guess")
        super().__init__(value, gradient, hessian, len(guess))
        self.minimizer = find_minimizer(self, guess)


def goal_of(objective: Objective) -> Array:
    if objective.minimizer is None:
        raise InputError("this needs the objective's minimizer; set its `minimizer` attribute")
    return objective.minimizer


def find_minimizer(objective: Objective, guess: Array) -> Array:
    from scipy.optimize import minimize

    def value(x: Array) -> float:
        return float(nonnegative(objective.value(x)))

    x = minimize(value, guess, jac=objective.gradient, method="BFGS", options={"gtol": 1e-10}).x
    # A line search stalls where values stop differing, at half the digits; the gradient has the rest.
    polished = x - np.linalg.pinv(objective.hessian(x)) @ objective.gradient(x)
    return min(x, polished, key=lambda point: float(norm(objective.gradient(point))))


def nonnegative(f0: Array) -> Array:
    """Refuse a negative f0, which would make obstacles attract, but forgive a rounding error."""
    f0 = np.asarray(f0)
    if not (f0 >= -1e-12).all():
        raise InputError(f"f0 is {f0.min():.4g}; it may not be negative or NaN, so add a constant to it")
    return np.maximum(f0, 0.0)
