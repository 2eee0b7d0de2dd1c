"""A sparse linear least-squares problem, built a block of rows at a time."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from kr_nav.arrays import Array

LOOSE = 1e-9  # weight that holds at zero whatever nothing measures


class LeastSquares:
    def __init__(self, unknowns: int) -> None:
        self._normal: Any = LOOSE * sparse.identity(unknowns, format="csr")
        self._pull = np.zeros(unknowns)

    def add(self, terms: list[tuple[Any, Any]], values: Any, sigmas: Any) -> None:
        """A term is an unknown's index and its factor. In each row they sum to the value, give or take σ."""
        values, sigmas, *parts = np.broadcast_arrays(np.atleast_1d(values), sigmas, *sum(terms, ()))
        columns, factors = np.array(parts[::2]), np.array(parts[1::2]) / sigmas
        rows = np.broadcast_to(np.arange(len(values)), columns.shape)
        entries = factors.ravel(), (rows.ravel(), columns.ravel())
        block = sparse.csr_matrix(entries, (len(values), len(self._pull)))
        self._normal = self._normal + block.T @ block
        self._pull = self._pull + block.T @ (values / sigmas)

    def solve(self) -> Array:
        options = {"SymmetricMode": True}
        factors = splu(self._normal.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
        return factors.solve(self._pull)


def robust(sigmas: Any, errors: Array) -> Array:
    """The same σ, widened where an error is too large to be noise: Cauchy's weights."""
    return np.sqrt(sigmas**2 + np.abs(errors) ** 2 / 4)
