"""A surveyed stand of trees."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.columns import GIRTHS, NAMES, RADII, UNITS, header_of, parse, pick
from kr_nav.files.table import BLANK, numbers, read_rows

THINNEST = 0.01  # m of radius, for the stems that a survey gives a diameter of zero
THICKEST = 1.5  # m of radius; more, in a column with no unit, is probably centimetres


def read_stems(
    path: Path, unit: str | None = None, note: Callable[[str], None] = lambda text: None
) -> tuple[Array, Array]:
    """Each stem's place, as x + iy, and its radius, in metres. `unit` is the diameters', if no title says."""
    rows = read_rows(path)
    header = header_of(rows, "x", "y")
    if header is None:
        known = ", ".join(f"{x}/{y}" for xs, ys in zip(NAMES["x"], NAMES["y"]) for x, y in zip(xs, ys))
        raise InputError(f"{path}: no row names an x and a y column, in metres and not degrees; use {known}")
    titles, listed = pick(path, rows[header:], ("x", "y", "diameter"))
    body = [row for row in listed if not all(map(BLANK.fullmatch, row[1][:2]))]
    if not body:
        raise InputError(f"{path}: there are no stems under the header; add a row for each")
    if len(body) < len(listed):
        note(f"{path}: {len(listed) - len(body)} rows with no position are left out.")
    values = numbers(path, body, titles, may_be_blank=titles[2:])
    (_, x_unit), (_, y_unit) = map(parse, titles[:2])
    places = values[:, 0] * (x_unit or 1.0) + 1j * values[:, 1] * (y_unit or 1.0)
    if len(places) > 2 and 0 < np.abs(places - places[0]).max() < 0.05:
        raise InputError(
            f"{path}: all the stems lie within 5 cm; if x and y are degrees, project them to metres"
        )
    lines = [line for line, _ in body]
    radii = _radii(path, lines, titles[2], values[:, 2], unit)
    if (blank := np.isnan(radii)).all():
        raise InputError(f"{path}: {titles[2]} is blank in every row; give some stems a diameter")
    if blank.any():
        radii[blank] = typical = np.median(radii[~blank])
        first = lines[blank.argmax()]
        note(
            f"{path}: {titles[2]} is blank for {blank.sum()} of {len(blank)} stems, first in line {first};"
            f" they get the median diameter, {2 * typical:.2f} m."
        )
    return places, np.maximum(radii, THINNEST)


def _radii(path: Path, lines: list[int], title: str, sizes: Array, unit: str | None) -> Array:
    name, metres = parse(title)
    if unit and metres and metres != UNITS[unit]:
        raise InputError(f"{path}: the column {title} is not in {unit}; leave the diameter unit unset")
    metres = UNITS[unit] if unit else metres
    radii = sizes * (metres or 1.0) / (1 if name in RADII else math.tau if name in GIRTHS else 2)
    for row in np.flatnonzero((radii < 0) | (radii > (10 if metres else THICKEST))):
        cure = (
            f"check its unit, and give --diameter-unit cm (trees.diameter_unit in a scenario), or name the"
            f" column {name}_cm"
        )
        cure = "give zero or more" if radii[row] < 0 else cure
        raise InputError(f"{path}, line {lines[row]}: {title} is {sizes[row]:g}; {cure}")
    return radii
