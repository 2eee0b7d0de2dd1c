"""Twice differentiable functions of a point, of which objectives, obstacles and workspaces are all made."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.theory import validation

OfPoint = Callable[[Array], Any]


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Each vector over its length; zero stays zero."""
    return a / np.maximum(norm(a), 1e-300)[..., None]


def outer(a: Array, b: Array) -> Array:
    return a[..., :, None] * b[..., None, :]


class Function(ABC):
    """Maps points [..., n] to values [...], gradients [..., n] and Hessians [..., n, n]."""

    dimension: int

    @abstractmethod
    def value(self, x: Array) -> Array: ...

    @abstractmethod
    def gradient(self, x: Array) -> Array: ...

    @abstractmethod
    def hessian(self, x: Array) -> Array: ...


class QuadraticForm(Function):
    """(x − center)ᵀ matrix (x − center) + offset. Leading axes hold many forms, and broadcast with x's."""

    def __init__(self, center: Array, matrix: Array, offset: Array | float) -> None:
        self.center, self.matrix, self.offset = center, matrix, offset
        self.dimension = center.shape[-1]

    @staticmethod
    def stack(forms: Sequence[QuadraticForm]) -> tuple[Array, Array, Array]:
        """The arguments of one form that holds all of `forms` along a new first axis."""
        centers, matrices, offsets = zip(*((form.center, form.matrix, form.offset) for form in forms))
        return np.array(centers), np.array(matrices), np.array(offsets)

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        """The value and the gradient, which share their work."""
        away = x - self.center
        half_gradient = np.einsum("...ij,...j->...i", self.matrix, away)
        return dot(away, half_gradient) + self.offset, 2 * half_gradient

    def value(self, x: Array) -> Array:
        return self.evaluate(x)[0]

    def gradient(self, x: Array) -> Array:
        return self.evaluate(x)[1]

    def hessian(self, x: Array) -> Array:
        return np.broadcast_to(2 * self.matrix, (*np.broadcast(x, self.center).shape, self.dimension))


class UserFunction(Function):
    """A caller's functions of one point. A missing Hessian comes from differences of the gradient."""

    def __init__(self, value: OfPoint, gradient: OfPoint, hessian: OfPoint | None, dimension: int) -> None:
        self._value, self._gradient, self._hessian = value, gradient, hessian or self._differences
        self.dimension = dimension

    def value(self, x: Array) -> Array:
        return self._each(self._value, x, "value", ())

    def gradient(self, x: Array) -> Array:
        return self._each(self._gradient, x, "gradient", (self.dimension,))

    def hessian(self, x: Array) -> Array:
        return self._each(self._hessian, x, "Hessian", (self.dimension, self.dimension))

    def _each(self, function: OfPoint, x: Array, name: str, shape: tuple[int, ...]) -> Array:
        x = validation.points(x, self.dimension)
        rows = validation.numbers(
            [function(point) for point in x.reshape(-1, self.dimension)], f"your {name}"
        )
        if x.size and rows.shape[1:] != shape:
            raise InputError(f"your {name} has shape {rows.shape[1:]}; return shape {shape} for one point")
        return rows.reshape(x.shape[:-1] + shape)

    def _differences(self, x: Array) -> Array:
        step = 1e-5
        shifts = step * np.eye(self.dimension)
        rows = (self.gradient(x + shifts) - self.gradient(x - shifts)) / (2 * step)
        return (rows + rows.T) / 2
