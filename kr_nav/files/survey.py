"""Surveyed ground, whatever file it came in."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.coordinates import System

MOST_CELLS = 150_000_000
LOWEST, HIGHEST = -990.0, 9000.0  # m; a height outside these is a mark for no data


@dataclass(frozen=True)
class Survey:
    heights: Array  # m; the first row is the southernmost, and NaN is a hole
    cell: complex  # m between columns + i·m between rows
    origin: complex = 0j  # map coordinates of the first height
    notes: tuple[str, ...] = ()
    outside: Array | None = None  # once the holes are filled: the cells beyond the survey's edge
    system: System = System()  # of its file
    first: complex = 0j  # the first height's place in that, in metres

    @classmethod
    def of(cls, heights: Array, cell: complex, first: complex, system: System) -> Survey:
        """From figures that are in metres already."""
        return cls(heights, cell, 0j if system.is_local else first, system.notes, None, system, first)

    @classmethod
    def converted(cls, heights: Array, cell: complex, first: complex, system: System) -> Survey:
        """From figures in the file's own units."""
        heights = heights * np.array(system.up, heights.dtype)
        heights[~((heights > LOWEST) & (heights < HIGHEST))] = np.nan
        return cls.of(heights, system.metres(cell), system.metres(first), system)

    def place(self, coordinates: Any) -> Any:
        """The map coordinates of places that are given as its file would give them."""
        return self.system.metres(coordinates) - self.first + self.origin

    def spans(self, places: Array) -> Array:
        offsets, (rows, columns) = places - self.origin, self.heights.shape
        across, up = offsets.real / self.cell.real, offsets.imag / self.cell.imag
        return (across >= 0) & (across <= columns - 1) & (up >= 0) & (up <= rows - 1)


def check_size(path: Path, rows: float, columns: float) -> None:
    if min(rows, columns) < 2:
        raise InputError(f"{path}: this is not a grid; give at least two rows of two heights")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{path}: {columns:.0f} by {rows:.0f} cells are above the limit of {MOST_CELLS:,};"
            " crop it, or for points raise terrain.cell"
        )
