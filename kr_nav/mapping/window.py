"""The fine part of the map: a square of cells in the track frame, which follows the robot."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from kr_nav.arrays import Array

CELL = 0.1  # m
ADRIFT = 6  # cells that the robot may be off the middle


class Window:
    """Its layers are square arrays, with a row for each x. A cell is named by its flat index."""

    def __init__(self, reach: float) -> None:
        self.reach = reach  # m from the robot that it always covers
        self.side = 2 * (math.ceil(reach / CELL) + ADRIFT + 1)
        marks = ((np.arange(self.side) + 0.5) * CELL).astype(np.float32)
        self.x, self.y = marks[:, None], marks[None, :]  # of the cells' middles, from the corner
        self._corner = 0j  # in cells
        self._layers: list[tuple[Array, Any]] = []

    @property
    def corner(self) -> complex:
        return self._corner * CELL

    def layer(self, blank: Any, kind: type = np.float32) -> Array:
        """A new layer, which holds `blank` wherever nothing is known."""
        self._layers.append((np.full((self.side, self.side), blank, kind), blank))
        return self._layers[-1][0]

    def follow(self, place: complex) -> None:
        shift = place / CELL - self._corner - self.side / 2 * (1 + 1j)
        if abs(shift) < ADRIFT:
            return
        steps = round(shift.real), round(shift.imag)
        self._corner += complex(*steps)
        old, new = (
            tuple(slice(max(sign * step, 0), max(self.side + min(sign * step, 0), 0)) for step in steps)
            for sign in (1, -1)
        )
        for layer, blank in self._layers:
            kept = layer[old].copy()
            layer[:], layer[new] = blank, kept

    def cells(self, places: Array) -> Array:
        """Of places within `reach` of the robot."""
        cells = places / CELL - self._corner
        return cells.real.astype(np.intp) * self.side + cells.imag.astype(np.intp)

    def middles(self, cells: Array) -> Array:
        rows, columns = np.divmod(cells, self.side)
        return (self._corner + 0.5 + 0.5j + rows + 1j * columns) * CELL


def reach_of(layer: Array) -> float:
    """The metres from the lidar that a layer covers, wherever in it that is."""
    return (len(layer) / 2 - 2 * ADRIFT) * CELL


def grown(cells: Array, steps: int = 1) -> Array:
    """A mask of cells, with all within so many rows and columns of them."""
    return over_squares(np.logical_or, cells, steps)


def over_squares(combine: np.ufunc, layers: Array, steps: int) -> Array:
    """Each cell combined with all within so many rows and columns, which are the last two axes.

    The rows are laid end to end, with zeros between them, since numpy is quickest along one long run.
    """
    *_, rows, columns = layers.shape
    padded = np.zeros((*layers.shape[:-2], rows + 2 * steps, columns + steps), layers.dtype)
    padded[..., steps : steps + rows, :columns] = layers
    run = padded.ravel()
    for stride in 1, columns + steps:
        before = run.copy()
        for shift in range(stride, stride * steps + 1, stride):
            combine(run[shift:], before[:-shift], out=run[shift:])
            combine(run[:-shift], before[shift:], out=run[:-shift])
    return np.ascontiguousarray(padded[..., steps : steps + rows, :columns])


def rim(cells: Array) -> Array:
    """Those of a mask that have a neighbour outside it."""
    return cells & grown(~cells)
