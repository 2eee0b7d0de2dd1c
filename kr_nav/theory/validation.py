"""Turn what a caller gives into arrays, or say what is wrong with it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.errors import InputError


def numbers(given: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not an array of numbers; give numbers, in rows of one length") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a NaN or an infinity; give finite numbers")
    return array


def points(given: ArrayLike, dimension: int, name: str = "x") -> Array:
    array = numbers(given, name)
    if array.shape[-1:] != (dimension,):
        raise InputError(f"{name} has shape {array.shape}; give points of dimension {dimension}")
    return array


def vector(given: ArrayLike, name: str) -> Array:
    array = numbers(given, name)
    if array.ndim != 1 or not array.size:
        raise InputError(f"{name} has shape {array.shape}; give one list of coordinates")
    return array.copy()


def positive(given: float, name: str, or_zero: bool = False) -> float:
    try:
        number = float(given)
    except (TypeError, ValueError):
        number = math.nan
    if not (0 < number < math.inf or (or_zero and number == 0)):
        raise InputError(f"{name} is {given}; give a positive number{' or zero' if or_zero else ''}")
    return number


def positive_definite(given: ArrayLike, dimension: int, name: str) -> Array:
    matrix = numbers(given, name)
    if matrix.shape != (dimension, dimension):
        raise InputError(
            f"{name} has shape {matrix.shape} in dimension {dimension}; give a {dimension}×{dimension} matrix"
        )
    if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
        raise InputError(f"{name} is not symmetric; give a symmetric positive definite matrix")
    least, greatest = np.linalg.eigvalsh(matrix)[[0, -1]]
    if least <= 1e-15 * greatest:
        raise InputError(f"{name} has the eigenvalue {least:.3g}; give a positive definite matrix")
    return (matrix + matrix.T) / 2


def show(point: Array) -> str:
    """A point as it appears in a message."""
    return "(" + ", ".join(f"{coordinate:.4g}" for coordinate in np.round(point, 9) + 0.0) + ")"
