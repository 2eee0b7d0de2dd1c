"""The smooth ground through a survey's heights, fitted a tile at a time where it is asked for."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.files.terrain import read_terrain

TILE = 512  # cells to a side
OVERLAP = 16  # cells; a cubic spline forgets a height that far off to a part in a billion


class Surface:
    """Heights are above the survey's lowest, and places are from its first height."""

    def __init__(self, path: Path, cell: float) -> None:
        self.survey, self.is_bare = read_terrain(path, cell)
        self.cell, heights, outside = self.survey.cell.real, self.survey.heights, self.survey.outside
        self.size = self.cell * complex(heights.shape[1] - 1, heights.shape[0] - 1)
        self.datum = float(heights.min())
        self.surveyed = heights if outside is None else np.where(outside, -np.inf, heights)
        self._spline = lru_cache(maxsize=32)(self._fit)

    def cells(self, points: Any) -> tuple[Array, Array]:
        """The row and column nearest each point."""
        rows, columns = self.surveyed.shape
        row, column = np.rint(points.imag / self.cell), np.rint(points.real / self.cell)
        return np.clip(row, 0, rows - 1).astype(int), np.clip(column, 0, columns - 1).astype(int)

    def at(self, points: Array) -> Array:
        if max(self.surveyed.shape) <= TILE:
            return self._spline(0, 0).ev(points.imag, points.real)
        rows, columns = self.cells(points)
        tiles, heights = rows // TILE + 1j * (columns // TILE), np.empty(points.shape)
        for tile in np.unique(tiles):
            these = points[tiles == tile]
            heights[tiles == tile] = self._spline(int(tile.real), int(tile.imag)).ev(these.imag, these.real)
        return heights

    def patch(self, east: Array, north: Array) -> Array:
        """On a lattice, a row for each northing."""
        rows, columns = self.cells(1j * north)[0] // TILE, self.cells(east)[1] // TILE
        return np.block(
            [
                [
                    self._spline(int(i), int(j))(north[rows == i], east[columns == j])
                    for j in np.unique(columns)
                ]
                for i in np.unique(rows)
            ]
        )

    def _fit(self, row: int, column: int) -> Any:
        from scipy.interpolate import RectBivariateSpline  # slow to import

        north, east = (
            np.arange(max(tile * TILE - OVERLAP, 0), min((tile + 1) * TILE + OVERLAP, size))
            for tile, size in zip((row, column), self.surveyed.shape)
        )
        heights = self.survey.heights[np.ix_(north, east)].astype(float) - self.datum
        degrees = {"kx": min(3, len(north) - 1), "ky": min(3, len(east) - 1)}
        return RectBivariateSpline(self.cell * north, self.cell * east, heights, **degrees)


def surface_of(path: Path, cell: float) -> Surface:
    """Benchmarks grow many worlds on one file, so it is read again only once it has changed."""
    state = path.stat() if path.exists() else None
    return _cached(path, cell, state and (state.st_dev, state.st_ino, state.st_size, state.st_mtime_ns))


@lru_cache(maxsize=2)
def _cached(path: Path, cell: float, version: object) -> Surface:
    return Surface(path, cell)
