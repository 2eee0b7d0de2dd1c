"""The coarse part of the map: a raster in the track frame with no bounds, kept only where it was written."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array

SIDE = 32  # cells to a side of a tile
GROWTH = 1.5  # times the tiles in use, for which room is made when it runs out

_ROWS, _COLUMNS = np.divmod(np.arange(SIDE**2), SIDE)


class Tiles:
    """A cell is named by its index in `data`, which is replaced as it grows. Nothing costs more for that."""

    def __init__(self, cell: float, blank: Array) -> None:
        self.cell, self._blank = cell, blank
        self.data = np.full(SIDE**2, blank)
        self._slots: dict[complex, int] = {}  # by the tile's corner, in tiles

    def cells(self, places: Array) -> Array:
        """They are made if need be."""
        rows, columns = (np.floor(part / self.cell).astype(np.int64) for part in (places.real, places.imag))
        corners, owners = np.unique(rows // SIDE + 1j * (columns // SIDE), return_inverse=True)
        slots = np.array([self._slot(corner) for corner in corners.tolist()], int)
        return slots[owners] * SIDE**2 + rows % SIDE * SIDE + columns % SIDE

    def cell_at(self, place: complex) -> int:
        """The same for one place, at a tenth of the cost."""
        row, column = math.floor(place.real / self.cell), math.floor(place.imag / self.cell)
        slot = self._slot(complex(row // SIDE, column // SIDE))
        return slot * SIDE**2 + row % SIDE * SIDE + column % SIDE

    def read(self, places: Array) -> Array:
        """What the cells of these places hold. No tile is made."""
        rows, columns = (np.floor(part / self.cell).astype(np.int64) for part in (places.real, places.imag))
        down, across = (range(part.min() // SIDE, part.max() // SIDE + 1) for part in (rows, columns))
        table = np.array([[self._slots.get(complex(row, column), -1) for column in across] for row in down])
        slots = table[rows // SIDE - down.start, columns // SIDE - across.start]
        values = self.data.take(slots * SIDE**2 + rows % SIDE * SIDE + columns % SIDE)
        values[slots < 0] = self._blank
        return values

    def block(self, place: complex, reach: float) -> tuple[Array, Array]:
        """A copy of the least rectangle that holds those tiles, with a row for each x; and its middles."""
        corners = np.array(self._corners(place, reach))
        low, high = (complex(edge(corners.real), edge(corners.imag)) for edge in (np.min, np.max))
        shape = int((high - low).real + 1), SIDE, int((high - low).imag + 1), SIDE
        block, tiles = np.full(shape, self._blank), self.data.reshape(-1, SIDE, SIDE)
        for corner in corners.tolist():
            block[int((corner - low).real), :, int((corner - low).imag)] = tiles[self._slots[corner]]
        cells = block.reshape(shape[0] * SIDE, -1)
        rows, columns = np.ogrid[: cells.shape[0], : cells.shape[1]]
        return cells, (low * SIDE + rows + 0.5 + 1j * (columns + 0.5)) * self.cell

    def around(self, place: complex, reach: float) -> tuple[Array, Array]:
        """The cells, and their middles, of every tile that has been made within reach on both axes."""
        corners = self._corners(place, reach)
        slots = np.array([self._slots[corner] for corner in corners], int)
        middles = np.array(corners, complex)[:, None] * SIDE + (_ROWS + 0.5 + 1j * (_COLUMNS + 0.5))
        return (slots[:, None] * SIDE**2 + np.arange(SIDE**2)).ravel(), middles.ravel() * self.cell

    def _slot(self, corner: complex) -> int:
        slot = self._slots.setdefault(corner, len(self._slots))
        if len(self.data) <= slot * SIDE**2:
            room = math.ceil(GROWTH * len(self._slots)) * SIDE**2
            self.data = np.append(self.data, np.full(room - len(self.data), self._blank))
        return slot

    def _corners(self, place: complex, reach: float) -> list[complex]:
        rows, columns = (
            range(*(math.floor((part + side * reach) / self.cell / SIDE) + (side > 0) for side in (-1, 1)))
            for part in (place.real, place.imag)
        )
        return [
            corner for row in rows for column in columns if (corner := complex(row, column)) in self._slots
        ]


def lattice(place: complex, reach: float, cell: float) -> Array:
    """The middles of the cells within reach of a place."""
    steps = np.arange(-math.ceil(reach / cell), math.ceil(reach / cell) + 1)
    corner = complex(math.floor(place.real / cell), math.floor(place.imag / cell))
    middles = ((corner + 0.5 + 0.5j + steps[:, None] + 1j * steps) * cell).ravel()
    return middles[np.abs(middles - place) < reach]
