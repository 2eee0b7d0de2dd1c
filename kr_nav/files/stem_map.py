"""A surveyed stand of trees."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.columns import GIRTHS, NAMES, RADII, UNITS, from_header, parse
from kr_nav.files.coordinates import WGS84, transformed
from kr_nav.files.omissions import Omissions
from kr_nav.files.records import Header
from kr_nav.files.stem_features import stem_rows
from kr_nav.files.survey import Survey
from kr_nav.files.table import Row, rows_of
from kr_nav.files.text import read_text
from kr_nav.geometry import east_north

THINNEST = 0.01  # m of radius, for the stems that a survey gives a diameter of zero
THICKEST = 1.5  # m of radius; more, in a column with no unit, is probably centimetres
HUDDLE = 0.05  # units within which a plot's stems cannot all lie, if those are metres
Note = Callable[[str], None]


def read_stems(
    path: Path, unit: str | None = None, note: Note = lambda text: None, terrain: Survey | None = None
) -> tuple[Array, Array]:
    """Each stem's place, as x + iy, and its radius, in metres. `unit` is the diameters', if no title says.

    Places are in the terrain's map coordinates. Without one, degrees are counted from the plot's corner.
    """
    omissions = Omissions()
    rows, names, crs, label = _rows(path, omissions)
    header, body = Header.of(path, rows, (*names, "diameter"))
    if not (records := header.records(body, omissions)):
        raise InputError(f"{path}: there are no stems with a position under the header; add a row for each")
    try:
        values, units = header.lengths(records)
    except InputError as error:
        raise InputError(str(error).replace(", line ", f", {label} ", 1)) from None
    for text in omissions.notes:
        note(f"{path}: {text}.")
    places = _places(path, values[:, :2], units[:, :2], crs, terrain, note)
    lines, title = [f"{label} {line}" for line, _ in records], header.titles[2]
    radii = _radii(path, lines, title, values[:, 2], units[:, 2], unit)
    if (blank := np.isnan(radii)).all():
        raise InputError(f"{path}: {title} is blank in every row; give some stems a diameter")
    if blank.any():
        radii[blank] = typical = np.median(radii[~blank])
        note(
            f"{path}: {title} is blank for {blank.sum()} of {len(blank)} stems, first in"
            f" {lines[blank.argmax()]}; they get the median diameter, {2 * typical:.2f} m."
        )
    return places, np.maximum(radii, THINNEST)


def _rows(path: Path, omissions: Omissions) -> tuple[list[Row], tuple[str, str], str, str]:
    """From the header on; what the position's columns mean; any coordinate system; and a row's name."""
    text = read_text(path)
    if text.lstrip().startswith("{") or path.suffix.lower() in (".json", ".geojson"):
        features, crs = stem_rows(path, text, omissions)
        return features, ("x", "y"), crs, "feature"
    rows = rows_of(path, text)
    for names, crs in (("x", "y"), ""), (("longitude", "latitude"), WGS84):
        if table := from_header(rows, names, omissions):
            return table, names, crs, "line"
    known = ", ".join(f"{x}/{y}" for xs, ys in zip(NAMES["x"], NAMES["y"]) for x, y in zip(xs, ys))
    raise InputError(f"{path}: no row names an x and a y column; use {known}, or longitude/latitude")


def _places(path: Path, values: Array, units: Array, crs: str, terrain: Survey | None, note: Note) -> Array:
    given, has_unit = values @ [1, 1j], not np.isnan(units).all()
    is_huddled = len(given) > 1 and 0 < np.abs(given - given[0]).max() < HUDDLE
    if not crs and not has_unit and is_huddled and _could_be_degrees(given):
        note(f"{path}: its x and y are taken for degrees of longitude and latitude.")
        crs = WGS84
    if crs:
        return _on_the_earth(path, given, crs, terrain)
    if is_huddled and len(given) > 2 and not has_unit:
        raise InputError(f"{path}: all the stems lie within 5 cm; give x and y in metres or in degrees")
    if terrain:  # the two kinds of foot differ by metres over a state's coordinates
        units = np.where(np.abs(units / terrain.system.east - 1) < 1e-5, terrain.system.east, units)
    places = (values * np.nan_to_num(units, nan=1.0)) @ [1, 1j]
    is_astray = terrain is not None and not has_unit and not terrain.spans(places).any()
    if terrain and is_astray and terrain.system.east != 1 and terrain.spans(terrain.place(given)).any():
        note(f"{path}: its x and y are taken to be in the units of the terrain's file.")
        return terrain.place(given)
    return places


def _on_the_earth(path: Path, given: Array, crs: str, terrain: Survey | None) -> Array:
    if crs == WGS84 and not _could_be_degrees(given):
        raise InputError(f"{path}: its positions are not degrees; give the longitude, then the latitude")
    if terrain and not terrain.system.crs:
        raise InputError(
            f"{path}: its stems cannot be placed, since the terrain names no coordinate system; add a"
            " .prj file to that, or give x and y in its metres"
        )
    places = transformed(given, crs, terrain.system.crs if terrain else WGS84)
    if not np.isfinite(places).all():
        raise InputError(f"{path}: its coordinates cannot be converted; give x and y in the terrain's metres")
    if terrain:
        return terrain.place(places)
    places = east_north(complex(places[0]), places)
    return places - complex(places.real.min(), places.imag.min())


def _could_be_degrees(places: Array) -> bool:
    return bool(np.abs(places.real).max() <= 360 and np.abs(places.imag).max() < 90)


def _radii(path: Path, lines: list[str], title: str, sizes: Array, units: Array, unit: str | None) -> Array:
    name, has_unit = parse(title)[0], bool(unit) or not np.isnan(units).all()
    if unit and not np.isnan(units).all() and not (units == UNITS[unit]).any():
        raise InputError(f"{path}: the column {title} is not in {unit}; leave the diameter unit unset")
    radii = sizes * np.nan_to_num(units, nan=UNITS[unit or "m"])
    radii /= 1 if name in RADII else math.tau if name in GIRTHS else 2
    for row in np.flatnonzero((radii < 0) | (radii > (10 if has_unit else THICKEST))):
        cure = (
            f"check its unit, and give --diameter-unit cm (trees.diameter_unit in a scenario), or name the"
            f" column {name}_cm"
        )
        cure = "give zero or more" if radii[row] < 0 else cure
        raise InputError(f"{path}, {lines[row]}: {title} is {sizes[row]:g}; {cure}")
    return radii
