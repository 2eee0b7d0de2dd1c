"""What the columns of a survey are called, and the units that their titles give."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from kr_nav.errors import InputError
from kr_nav.files.table import Row, is_number

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_UNITS = UNITS | {"inch": 0.0254, "inches": 0.0254, "feet": 0.3048}
_UNITS |= dict.fromkeys(("metres", "meters", "metre", "meter"), 1.0)
RADII, GIRTHS = ("radius", "r"), ("girth", "gbh", "cbh", "circumference", "circ")
#: For each meaning, groups of names. The first group that a table uses is the one that counts.
NAMES: dict[str, Sequence[Sequence[str]]] = {
    "x": [("x", "east", "easting"), ("gx", "xutm", "utmx", "xcoord"), ("px", "xrel", "xlocal", "xpos", "e")],
    "y": [
        ("y", "north", "northing"),
        ("gy", "yutm", "utmy", "ycoord"),
        ("py", "yrel", "ylocal", "ypos", "n"),
    ],
    "z": [("z", "elevation", "elev", "altitude", "alt"), ("height", "h", "zcoord", "dem", "dtm", "level")],
    "longitude": [("longitude", "lon", "long", "lng")],
    "latitude": [("latitude", "lat")],
    "class": [("classification", "class")],
    "diameter": [("diameter", "diam", "dia", "dbh", "d", *RADII), ("dap", "dhp", "bhd"), GIRTHS],
}
_FILLERS = {"coord", "coordinate", "pos", "position", "utm", "stem", "tree", "trunk", "point"}
_SUMMARY = re.compile(r"((grand |sub)?total|sum|mean|average)s?:?", re.IGNORECASE)


def parse(title: str) -> tuple[str, float | None]:
    """A column's name, and its unit in metres if it gives one."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]?$)|(?<=^[xyz])(?=M$)", " ", title)
    words = [word for word in re.findall(r"[a-z]+", spaced.lower()) if word not in _FILLERS]
    units = [_UNITS[word] for word in words if word in _UNITS]
    return "".join(word for word in words if word not in _UNITS), units[-1] if units else None


def columns(titles: Sequence[str], meaning: str) -> list[int]:
    names = [parse(title)[0] for title in titles]
    return next(
        filter(None, ([i for i, n in enumerate(names) if n in group] for group in NAMES[meaning])), []
    )


def header_of(rows: Sequence[Row], *meanings: str) -> int | None:
    """The first row that names a column for each meaning."""
    for index, (_, cells) in enumerate(rows):
        if not is_number(cells[-1]) and all(columns(cells, meaning) for meaning in meanings):
            return index
        if index > 1000:  # no title is that long, and a survey may have millions of rows
            break
    return None


def pick(path: Path, rows: Sequence[Row], meanings: Sequence[str]) -> tuple[list[str], list[Row]]:
    """The titles and cells of the columns with these meanings. `rows` begin with the header."""
    line, titles = rows[0]
    body = [row for row in rows[1:] if row[1] != titles and not any(map(_SUMMARY.fullmatch, row[1]))]
    if body and not any(map(is_number, body[0][1])) and any(parse(c)[1] or c == "-" for c in body[0][1]):
        units = [cell if parse(cell)[1] else "" for cell in body.pop(0)[1]]
        titles = [f"{title} {unit}".strip() for title, unit in zip_longest(titles, units, fillvalue="")]
    chosen = []
    for meaning in meanings:
        found = columns(titles, meaning)
        if len(found) != 1:
            known = ", ".join(name for group in NAMES[meaning] for name in group)
            cure = "keep one of them" if found else f"name it one of {known}"
            raise InputError(f"{path}, line {line}: {len(found)} columns could be the {meaning}; {cure}")
        chosen += found
    for row_line, cells in body:
        if any(cells[len(titles) :]):
            raise InputError(
                f"{path}, line {row_line}: more cells than the header; with decimal commas, use ';'"
            )
    picked = [(n, [cells[i] if i < len(cells) else "" for i in chosen]) for n, cells in body]
    return [titles[i] for i in chosen], picked
