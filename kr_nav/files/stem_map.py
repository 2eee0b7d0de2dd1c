"""A surveyed stand of trees."""

from __future__ import annotations

import re
from itertools import zip_longest
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.table import is_number, numbers, read_rows

THINNEST = 0.01  # m of radius, for the stems that a survey gives none
THICKEST = 1.5  # m of radius; more, in a column with no unit, is probably centimetres
_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254, "inches": 0.0254, "ft": 0.3048}
_UNITS |= dict.fromkeys(("metres", "meters", "metre", "meter"), 1.0) | {"feet": 0.3048}
_RADIUS = ("radius", "r")
_NAMES = {
    "x": ("x", "east", "easting"),
    "y": ("y", "north", "northing"),
    "diameter": ("diameter", "diam", "dia", "dbh", "d", *_RADIUS),
}
_FILLERS = {"coord", "coordinate", "pos", "position", "utm", "stem", "tree", "trunk"}
_SUMMARY = re.compile(r"((grand |sub)?total|sum|mean|average)s?:?", re.IGNORECASE)
_HEADER = "start it with the header x_m,y_m,diameter_m"


def read_stems(path: Path) -> tuple[Array, Array]:
    """Each stem's place, as x + iy, and its radius, in metres."""
    rows = read_rows(path)
    header = next((i for i, (_, cells) in enumerate(rows) if names_a_place(cells)), None)
    if header is None:
        raise InputError(f"{path}: no row names an x and a y column, in metres and not degrees; {_HEADER}")
    line, titles = rows[header]
    body = [
        row for row in rows[header + 1 :] if row[1] != titles and not any(map(_SUMMARY.fullmatch, row[1]))
    ]
    if body and not any(map(is_number, body[0][1])) and any(_parse(cell)[1] for cell in body[0][1]):
        units = [cell if _parse(cell)[1] else "" for cell in body.pop(0)[1]]
        titles = [f"{title} {unit}".strip() for title, unit in zip_longest(titles, units, fillvalue="")]
    chosen = []
    for meaning in _NAMES:
        found = _columns(titles, meaning)
        if len(found) != 1:
            cure = "keep one of them" if found else _HEADER
            raise InputError(f"{path}, line {line}: {len(found)} columns could be the {meaning}; {cure}")
        chosen += found
    if not body:
        raise InputError(f"{path}: there are no stems under the header; add a row for each")
    for row_line, cells in body:
        if any(cells[len(titles) :]):
            raise InputError(
                f"{path}, line {row_line}: more cells than the header; with decimal commas, use ';'"
            )
    picked = [(n, [cells[i] if i < len(cells) else "" for i in chosen]) for n, cells in body]
    values = numbers(path, picked, [titles[i] for i in chosen])
    (_, x_unit), (_, y_unit), (size, unit) = (_parse(titles[i]) for i in chosen)
    radii = values[:, 2] * (unit or 1.0) / (1 if size in _RADIUS else 2)
    for row in np.flatnonzero((radii < 0) | (radii > (10 if unit else THICKEST))):
        cure = (
            "give zero or more"
            if radii[row] < 0
            else f"check its unit, and name the column {size}_m or {size}_cm"
        )
        raise InputError(f"{path}, line {body[row][0]}: {titles[chosen[2]]} is {values[row, 2]:g}; {cure}")
    places = values[:, 0] * (x_unit or 1.0) + 1j * values[:, 1] * (y_unit or 1.0)
    if len(places) > 2 and 0 < np.abs(places - places[0]).max() < 0.05:
        raise InputError(
            f"{path}: all the stems lie within 5 cm; if x and y are degrees, project them to metres"
        )
    return places, np.maximum(radii, THINNEST)


def names_a_place(titles: list[str]) -> bool:
    return bool(_columns(titles, "x") and _columns(titles, "y"))


def _parse(title: str) -> tuple[str, float | None]:
    """A column's name, and its unit in metres if it gives one."""
    words = re.findall(
        r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]?$)|(?<=^[xy])(?=M$)", " ", title).lower()
    )
    words = [word for word in words if word not in _FILLERS]
    units = [_UNITS[word] for word in words if word in _UNITS]
    return " ".join(word for word in words if word not in _UNITS), units[-1] if units else None


def _columns(titles: list[str], meaning: str) -> list[int]:
    return [i for i, title in enumerate(titles) if _parse(title)[0] in _NAMES[meaning]]
