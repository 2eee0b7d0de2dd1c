"""What the columns of a survey are called, and the units that their titles give."""

from __future__ import annotations

import re
from collections.abc import Sequence

from kr_nav.files.omissions import Omissions
from kr_nav.files.table import Row, is_comment, is_number, note_if_data

UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_UNITS = UNITS | {"inch": 0.0254, "inches": 0.0254, "feet": 0.3048}
_UNITS |= dict.fromkeys(("metres", "meters", "metre", "meter"), 1.0) | {'"': 0.0254, "foot": 0.3048}
_UNITS |= {
    prefix + metre: size
    for prefix, size in (("centi", 0.01), ("milli", 0.001))
    for metre in ("metre", "metres", "meter", "meters")
}
RADII, GIRTHS = ("radius", "r"), ("girth", "gbh", "cbh", "circumference", "circ")
#: For each meaning, groups of names. The first group that a table uses is the one that counts.
NAMES: dict[str, Sequence[Sequence[str]]] = {
    "x": [
        ("x", "east", "easting"),
        ("gx", "xutm", "utmx", "xcoord"),
        ("px", "xrel", "xlocal", "xpos", "xfield", "e"),
    ],
    "y": [
        ("y", "north", "northing"),
        ("gy", "yutm", "utmy", "ycoord"),
        ("py", "yrel", "ylocal", "ypos", "yfield", "n"),
    ],
    "z": [("z", "elevation", "elev", "altitude", "alt"), ("height", "h", "zcoord", "dem", "dtm", "level")],
    "longitude": [("longitude", "lon", "long", "lng")],
    "latitude": [("latitude", "lat")],
    "class": [("classification", "class")],
    "diameter": [("diameter", "diam", "dia", "dbh", "d", *RADII), ("dap", "dhp", "bhd"), GIRTHS],
}
_FILLERS = {"coord", "coordinate", "pos", "position", "utm", "stem", "tree", "trunk", "point"}
_KNOWN = {name for groups in NAMES.values() for group in groups for name in group}
MOST_TITLES = 1000  # rows above a header


def unit_of(word: str) -> float | None:
    """In metres."""
    return _UNITS.get(word.lower())


def parse(title: str) -> tuple[str, float | None]:
    """A column's name, and its unit in metres if it gives one."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]?$)|(?<=^[xyz])(?=M$)", " ", title)
    words = [word for word in re.findall(r"[a-z]+", spaced.lower()) if word not in _FILLERS]
    units = [_UNITS[word] for word in words if word in _UNITS]
    name = "".join(word for word in words if word not in _UNITS)
    for unit in UNITS if not units and name not in _KNOWN else ():  # as in DBHCM
        if (stem := name.removesuffix(unit)) in _KNOWN and len(stem) > 2:
            return stem, UNITS[unit]
    return name, units[-1] if units else None


def columns(titles: Sequence[str], meaning: str) -> list[int]:
    names = [parse(title)[0] for title in titles]
    return next(
        filter(None, ([i for i, n in enumerate(names) if n in group] for group in NAMES[meaning])), []
    )


def from_header(rows: Sequence[Row], meanings: Sequence[str], omissions: Omissions) -> list[Row]:
    """The rows from the first that names a column for each meaning; else from the last such comment."""
    found = None
    for index, (_, cells) in enumerate(rows[:MOST_TITLES]):
        if not is_number(cells[-1]) and all(columns(cells, meaning) for meaning in meanings):
            found = index
            if not is_comment(cells[0]):
                break
    if found is None:
        return []
    (line, titles), body = rows[found], rows[found + 1 :]
    if is_comment(titles[0]):
        width = next((len(cells) for _, cells in body if not is_comment(cells[0])), 0)
        titles = titles[1:] if titles[0] == "#" and len(titles) == width + 1 else titles
        if len(titles) != width:  # it only speaks of x and y
            return []
    for row in rows[:found]:
        note_if_data(row, omissions)
    return [(line, titles), *body]
