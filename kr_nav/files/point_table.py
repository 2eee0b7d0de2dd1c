"""Terrain as a table of points, read a block at a time, since it may have millions of rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.columns import columns, parse
from kr_nav.files.coordinates import of_degrees, resolve_beside
from kr_nav.files.ground_points import GROUND, SURFACES, extent_of, gridded
from kr_nav.files.omissions import Omissions
from kr_nav.files.records import SUMMARIES, Header
from kr_nav.files.survey import Survey
from kr_nav.files.table import Block, Row, plain_points, split


def read_points(
    path: Path,
    rows: Sequence[Row],
    rest: Iterator[Block],
    separator: str | None,
    cell: float,
    omissions: Omissions,
) -> Survey:
    """`rows` are those of the first block, from the header on."""
    titles = rows[0][1]
    in_degrees = not (columns(titles, "x") and columns(titles, "y"))
    meanings = ["longitude", "latitude", "z"] if in_degrees else ["x", "y", "z"]
    has_classes = len(columns(titles, "class")) == 1
    header, body = Header.of(path, rows, [*meanings, "class"] if has_classes else meanings)
    points = Points(header, omissions)
    points.take_rows(body)
    for block in rest:
        points.take_block(block, separator)
    places, heights = points.ground()
    if not len(places):
        raise InputError(f"{path}: there are no points under the header; add a row for each")
    middle, spacing = extent_of(places)
    system = of_degrees(middle.imag) if in_degrees else resolve_beside(path, middle, spacing)
    if points.has_units[:2].any() and not system.is_local:  # the table's own word comes before a .prj file's
        system = replace(system, east=1.0, north=1.0, notes=())
    if points.has_units[2]:
        system = replace(system, up=1.0)
    return gridded(path, places, heights, cell, system, omissions)


class Points:
    """Those read so far, in metres wherever the table gives a unit."""

    def __init__(self, header: Header, omissions: Omissions) -> None:
        self._header, self._omissions = header, omissions
        self._units = np.array([parse(title)[1] or np.nan for title in header.titles[:3]])
        self.has_units = ~np.isnan(self._units)  # for x, y and z: in the title, or in any cell
        self._parts: list[tuple[Array, Array, Array]] = []

    def take_block(self, block: Block, separator: str | None) -> None:
        """Quickly, if it holds nothing but numbers."""
        header, text, table = self._header, block.text.lower(), None
        if not any(word in text for word in SUMMARIES) and (self.has_units == ~np.isnan(self._units)).all():
            table = plain_points(block.text, separator, len(header.cells), header.chosen)
        if table is None:
            self.take_rows(split(header.path, block, separator))
        else:
            self._keep(table[:, :3] * np.nan_to_num(self._units, nan=1.0), table[:, -1])

    def take_rows(self, rows: Sequence[Row]) -> None:
        records = self._header.records(rows, self._omissions)
        values, units = self._header.lengths(records)
        self.has_units |= (~np.isnan(units)).any(axis=0)
        codes = [cells[-1].replace(",", ".").partition(".")[0] for _, cells in records]
        classes = [int(code) if code.isdecimal() else 0 for code in codes]
        self._keep(values * np.nan_to_num(units, nan=1.0), classes)

    def ground(self) -> tuple[Array, Array]:
        """The places and the heights, which it then lets go of. Of classified points, only the ground's."""
        places, heights, classes = map(np.concatenate, zip(*self._parts))
        self._parts.clear()
        if len(self._header.chosen) > 3 and GROUND in classes:
            is_ground = np.isin(classes, SURFACES)
            places, heights = places[is_ground], heights[is_ground]
            count = len(classes) - len(places)
            self._omissions.add("of other classes than ground", count=count, thing="point")
        return places, heights

    def _keep(self, values: Array, classes: Array | list[int]) -> None:
        codes = np.nan_to_num(classes).clip(0, 255).astype("u1")
        self._parts.append((values[:, 0] + 1j * values[:, 1], values[:, 2].copy(), codes))
