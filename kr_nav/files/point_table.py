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
    header, body = Header.of(path, rows, meanings + ["class"] * (len(columns(titles, "class")) == 1))
    units = np.array([parse(title)[1] or np.nan for title in header.titles[:3]])
    parts, has_units = [], ~np.isnan(units)

    def take(rows: Sequence[Row]) -> None:
        records = header.records(rows, omissions)
        values, own = header.lengths(records)
        has_units[:] |= (~np.isnan(own)).any(axis=0)
        codes = [cells[-1].replace(",", ".").partition(".")[0] for _, cells in records]
        keep(values * np.nan_to_num(own, nan=1.0), [int(code) if code.isdecimal() else 0 for code in codes])

    def keep(values: Array, classes: Array | list[int]) -> None:
        parts.append(
            (
                values[:, 0] + 1j * values[:, 1],
                values[:, 2].copy(),
                np.nan_to_num(classes).clip(0, 255).astype("u1"),
            )
        )

    take(body)
    for block in rest:
        text, table = block.text.lower(), None
        if not any(word in text for word in SUMMARIES) and (has_units == ~np.isnan(units)).all():
            table = plain_points(block.text, separator, len(titles), header.chosen)
        if table is not None:
            keep(table[:, :3] * np.nan_to_num(units, nan=1.0), table[:, -1])
        else:
            take(split(path, block, separator))
    places, heights, classes = map(np.concatenate, zip(*parts))
    parts.clear()
    if len(header.chosen) > 3 and GROUND in classes:
        is_ground = np.isin(classes, SURFACES)
        places, heights = places[is_ground], heights[is_ground]
        omissions.add("of other classes than ground", count=len(classes) - len(places), thing="point")
    if not len(places):
        raise InputError(f"{path}: there are no points under the header; add a row for each")
    middle, spacing = extent_of(places)
    system = of_degrees(middle.imag) if in_degrees else resolve_beside(path, middle, spacing)
    if has_units[:2].any() and not system.is_local:  # the table's own word comes before a .prj file's
        system = replace(system, east=1.0, north=1.0, notes=())
    return gridded(
        path, places, heights, cell, replace(system, up=1.0) if has_units[2] else system, omissions
    )
