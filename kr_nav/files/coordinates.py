"""What a file's coordinates mean. Every format hands its coordinate system here, as well-known text."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.files.text import read_text
from kr_nav.geometry import east_north

WGS84 = "EPSG:4326"
US_FOOT = 1200 / 3937  # m
TRUE_SCALE = 0.01  # share by which a projection may stretch the ground and still be taken at its word
_UNIT = re.compile(r'UNIT\["[^"]*",\s*(\d*\.?\d+)')
_VERTICAL = re.compile(r"VERT(?:_?CS|CRS)\[")
_GEOGRAPHIC = re.compile(r'\s*(COMP\w+\["[^"]*",\s*)?GEO[GD]')
_ZONED = re.compile(
    r"transverse.mercator|lambert.conformal", re.IGNORECASE
)  # true to scale, as they are used
#: The lines of the older .prj of ArcInfo.
_ARC_UNITS = re.compile(r"^(z?units)\s+(dd|feet|meters)\b", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class System:
    """Metres in a unit of a file's x, y and heights."""

    east: float = 1.0
    north: float = 1.0
    up: float = 1.0
    is_local: bool = False  # the file's coordinates mean nothing once scaled, so the origin becomes (0, 0)
    crs: str = ""  # as GDAL takes it; WGS84 for any in degrees
    notes: tuple[str, ...] = ()

    def metres(self, places: Any) -> Any:
        return (
            places
            if self.east == self.north == 1
            else places.real * self.east + 1j * places.imag * self.north
        )


def degree_at(latitude: float) -> complex:
    """Metres in a degree of longitude + i·those in one of latitude."""
    return complex(east_north(1j * latitude, 1 + 1j * (latitude + 1)))


def resolve(wkt: str, middle: complex, spacing: float, across: float = 0.0, up: float = 0.0) -> System:
    """`middle` and `spacing` are of the file's places. `across` and `up` are metres in its units, where it
    gives them apart from the text."""
    plan, *vertical = _VERTICAL.split(wkt, 1)
    up = up or next((float(unit) for part in vertical for unit in _UNIT.findall(part)), 0.0)
    units = _UNIT.findall(plan)
    # Where a file does not say: no survey in metres has its heights under a centimetre apart.
    is_fine = not (units or across) and spacing < 0.01 and abs(middle.real) <= 360 and abs(middle.imag) < 90
    if is_fine or _GEOGRAPHIC.match(plan):
        system = of_degrees(middle.imag)
    else:
        system = _projected(wkt, middle, unit := across or float(units[-1] if units else 1))
        if not up and unit != 1:
            note = "it gives no unit for its heights, so they are taken to share that of its positions"
            return replace(system, up=unit, notes=(*system.notes, note))
    if up in (0, 1):
        return system
    return replace(
        system, up=up, notes=(*system.notes, f"its heights, in units of {up:.4f} m, are converted")
    )


def resolve_beside(path: Path, middle: complex, spacing: float) -> System:
    """For a text file, by any .prj file of the same name."""
    files = [file for suffix in (".prj", ".PRJ") if (file := path.with_suffix(suffix)).is_file()]
    text = read_text(files[0]) if files else ""
    arc = {name.lower(): unit.lower() for name, unit in _ARC_UNITS.findall(text)}
    across, up = (
        {"feet": US_FOOT, "meters": 1.0}.get(arc.get(name, ""), 0.0) for name in ("units", "zunits")
    )
    return resolve("GEOG" if arc.get("units") == "dd" else "" if arc else text, middle, spacing, across, up)


def of_degrees(latitude: float) -> System:
    degree = degree_at(latitude)
    note = "its degrees are converted to metres east and north of its south-west corner"
    return System(degree.real, degree.imag, 1.0, True, WGS84, (note,))


def _projected(wkt: str, middle: complex, unit: float) -> System:
    true = _true_scale(wkt, middle)
    if true and max(abs(true.real / unit - 1), abs(true.imag / unit - 1)) > TRUE_SCALE:
        note = (
            f"its projection stretches the ground {unit / true.real:.2f} times here, so its positions are"
            " converted to metres east and north of its south-west corner"
        )
        return System(true.real, true.imag, 1.0, True, wkt, (note,))
    notes = (f"its positions, in units of {unit:.4f} m, are converted",) if unit != 1 else ()
    return System(unit, unit, crs=wkt, notes=notes)


def _true_scale(wkt: str, middle: complex) -> complex | None:
    """Metres of ground in a unit of x + i·in one of y. None if that need not or cannot be tested."""
    if not re.search(r"PROJECTION|METHOD", wkt) or _ZONED.search(wkt):
        return None
    corner, *others = transformed(middle + np.array([0, 100, 100j]), wkt, WGS84)
    sides = np.abs(east_north(corner, np.array(others))) / 100 if math.isfinite(abs(corner)) else [math.nan]
    return complex(*sides) if np.isfinite(sides).all() else None


def transformed(places: Array, source: str, target: str) -> Array:
    """From one coordinate system to another, with x or longitude first; NaN where GDAL cannot."""
    if source == target:
        return places
    from rasterio import Env, warp

    try:
        with Env():  # which keeps GDAL's own complaints off the terminal
            x, y = warp.transform(source, target, places.real, places.imag)
    except Exception:  # PROJ's errors are of private classes
        return np.full(len(places), complex(math.nan, math.nan))
    return np.array([x, y]).T.copy().view(complex)[:, 0]
