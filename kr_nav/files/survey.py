"""Surveyed ground, whatever file it came in, and how its coordinates become metres."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.geometry import EARTH, FLATTENING

MOST_CELLS = 150_000_000
WEB_MERCATOR = 3857  # its EPSG code
LOWEST, HIGHEST = -990.0, 9000.0  # m; a height outside these is a mark for no data


@dataclass(frozen=True)
class Survey:
    heights: Array  # m; the first row is the southernmost, and NaN is a hole
    cell: complex  # m between columns + i·m between rows
    origin: complex = 0j  # map coordinates of the first height
    notes: tuple[str, ...] = ()
    outside: Array | None = None  # once the holes are filled: the cells beyond the survey's edge


@dataclass(frozen=True)
class Scale:
    """Metres in a unit of a file's x, y and heights."""

    east: float = 1.0
    north: float = 1.0
    up: float = 1.0
    is_local: bool = False  # the file's coordinates mean nothing once scaled, so the origin becomes (0, 0)
    note: str = ""

    @classmethod
    def of_degrees(cls, latitude: float) -> Scale:
        squared, angle = FLATTENING * (2 - FLATTENING), math.radians(latitude)
        bulge = 1 - squared * math.sin(angle) ** 2
        degree = math.radians(EARTH) / math.sqrt(bulge)
        note = "its degrees are converted to metres east and north of its south-west corner"
        return cls(degree * math.cos(angle), degree * (1 - squared) / bulge, 1.0, True, note)

    @classmethod
    def of_unit(cls, metres: float) -> Scale:
        if metres == 1:
            return cls()
        return cls(
            metres,
            metres,
            metres,
            False,
            f"its positions and heights, in units of {metres:.4f} m, are converted",
        )

    @classmethod
    def of_crs(cls, crs: Any, middle: complex) -> Scale:
        """`crs` is rasterio's."""
        if crs.is_geographic:
            return cls.of_degrees(middle.imag)
        if crs.to_epsg() == WEB_MERCATOR:
            true = 1 / math.cosh(middle.imag / EARTH)
            note = "its Web Mercator units are converted to metres east and north of its south-west corner"
            return cls(true, true, 1.0, True, note)
        return cls.of_unit(crs.linear_units_factor[1] if crs.is_projected else 1.0)

    @classmethod
    def guess(cls, middle: complex, spacing: float) -> Scale:
        """Where a file does not say: no survey in metres has its heights under a centimetre apart."""
        is_degrees = spacing < 0.01 and abs(middle.real) <= 360 and abs(middle.imag) < 90
        return cls.of_degrees(middle.imag) if is_degrees else cls()

    def of(self, places: Any) -> Any:
        return places.real * self.east + 1j * places.imag * self.north

    def label(self, survey: Survey) -> Survey:
        """A survey in these metres, with its origin and its note."""
        notes = (*survey.notes, self.note) if self.note else survey.notes
        return replace(survey, origin=0j if self.is_local else survey.origin, notes=notes)

    def convert(self, heights: Array, cell: complex, origin: complex) -> Survey:
        heights = heights * np.array(self.up, heights.dtype)
        heights[~((heights > LOWEST) & (heights < HIGHEST))] = np.nan
        return self.label(Survey(heights, self.of(cell), self.of(origin)))


def check_size(path: Path, rows: float, columns: float) -> None:
    if min(rows, columns) < 2:
        raise InputError(f"{path}: this is not a grid; give at least two rows of two heights")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{path}: {columns:.0f} by {rows:.0f} cells are above the limit of {MOST_CELLS:,};"
            " crop it, or for points raise terrain.cell"
        )
