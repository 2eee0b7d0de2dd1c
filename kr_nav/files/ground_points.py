"""Terrain as points: x,y,z tables, LAS and LAZ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.columns import columns, parse, pick
from kr_nav.files.survey import HIGHEST, LOWEST, Scale, Survey, check_size
from kr_nav.files.table import Row, numbers

GROUND, SURFACES = 2, (2, 8, 9, 11)  # ASPRS classes: ground; and with it key points, water and road
SMOOTHING = 0.7  # cells, of the Gaussian that takes a survey's noise and facets out
_PROJECTED, _LINEAR_UNIT = 3072, 3076  # GeoTIFF's keys, which LAS borrows
_FEET = {9002: 0.3048, 9003: 1200 / 3937}  # m, by EPSG code


def read_table(path: Path, rows: Sequence[Row], cell: float) -> Survey:
    """`rows` begin with the header."""
    in_degrees = not (columns(rows[0][1], "x") and columns(rows[0][1], "y"))
    meanings = ["longitude", "latitude", "z"] if in_degrees else ["x", "y", "z"]
    titles, body = pick(path, rows, meanings + ["class"] * (len(columns(rows[0][1], "class")) == 1))
    if len(titles) > 3 and any(cells[3] in ("2", "2.0") for _, cells in body):
        body = [row for row in body if row[1][3].partition(".")[0] in map(str, SURFACES)]
    if not body:
        raise InputError(f"{path}: there are no points under the header; add a row for each")
    values = numbers(path, [(line, cells[:3]) for line, cells in body], titles[:3], may_be_blank=titles[2:3])
    x, y, z = (values * [parse(title)[1] or 1.0 for title in titles[:3]]).T
    return gridded(path, x + 1j * y, z, cell, Scale.of_degrees(y.mean()) if in_degrees else None)


def read_las(path: Path, cell: float) -> Survey:
    import laspy

    parts, count, has_ground = [np.zeros((3, 0))], 0, False
    try:
        with laspy.open(path) as file:
            header = file.header
            for points in file.chunk_iterator(2_000_000):
                classes = np.asarray(points.classification)
                count, has_ground = count + len(classes), has_ground or GROUND in classes
                parts.append(np.array([points.x, points.y, points.z])[:, np.isin(classes, SURFACES)])
    except Exception as error:  # each LAZ library has errors of its own
        if "LazBackend" in str(error):
            raise ModuleNotFoundError(name="lazrs") from None
        raise InputError(f"{path}: cut short or damaged ({error}); save it again as LAS or LAZ") from None
    if count < header.point_count:
        raise InputError(f"{path}: cut short, at {count} of {header.point_count} points; fetch it again")
    if not has_ground:
        raise InputError(f"{path}: no point is of class 2, ground; classify it first, as with PDAL or lidR")
    x, y, z = np.concatenate(parts, axis=1)
    return gridded(path, x + 1j * y, z, cell, _scale_of(header, complex(x.mean(), y.mean())))


def _scale_of(header: Any, middle: complex) -> Scale | None:
    from rasterio import Env
    from rasterio.crs import CRS
    from rasterio.errors import CRSError

    records = [*header.vlrs, *(header.evlrs or ())]
    keys = {key.id: key.value_offset for record in records for key in getattr(record, "geo_keys", ())}
    if keys.get(_LINEAR_UNIT) in _FEET:
        return Scale.of_unit(_FEET[keys[_LINEAR_UNIT]])
    texts = [record.string for record in records if getattr(record, "string", "")]
    if not texts and _PROJECTED not in keys:
        return None
    try:
        with Env():  # which keeps GDAL's own complaints off the terminal
            return Scale.of_crs(CRS.from_wkt(texts[0]) if texts else CRS.from_epsg(keys[_PROJECTED]), middle)
    except CRSError:
        return None


def gridded(path: Path, places: Array, heights: Array, cell: float, scale: Scale | None = None) -> Survey:
    """Points on a lattice keep its spacing. Scattered ones are interpolated at `cell`."""
    if scale is None:
        area = np.ptp(places.real) * np.ptp(places.imag)
        scale = Scale.guess(complex(places.mean()), math.sqrt(area / len(places)))
    places, heights = scale.of(places), heights * scale.up
    known = (heights > LOWEST) & (heights < HIGHEST)
    origin = complex(places.real.min(), places.imag.min())
    places = places - origin
    if known.sum() < 3 or not (places.real.any() and places.imag.any()):
        raise InputError(f"{path}: the points with a height cover no area; give x, y and z of three or more")
    step = complex(_spacing(places.real), _spacing(places.imag))
    size = complex(places.real.max(), places.imag.max())
    if (
        step.real
        and step.imag
        and (size.real / step.real + 1) * (size.imag / step.imag + 1) < 10 * len(places)
    ):
        return scale.label(Survey(_binned(path, places[known], heights[known], step, size), step, origin))
    grid = _binned(path, places[known], heights[known], cell * (1 + 1j), size)
    if np.isnan(grid).mean() > 0.25:
        grid = _triangulated(path, places[known], heights[known], cell, grid.shape)
    survey = scale.label(Survey(_smoothed(grid), cell * (1 + 1j), origin))
    return replace(survey, notes=(*survey.notes, f"{known.sum():,} points are gridded at {cell:g} m"))


def _spacing(coordinates: Array) -> float:
    """Of the lattice that they lie on, or 0."""
    marks = np.unique(coordinates)
    steps = marks / (marks[-1] / max(round(marks[-1] / np.median(np.diff(marks))), 1))
    return float(marks[-1] / steps[-1]) if np.abs(steps - steps.round()).max() < 0.05 else 0.0


def _binned(path: Path, places: Array, heights: Array, cell: complex, size: complex) -> Array:
    """The mean height in each cell."""
    rows, width = round(size.imag / cell.imag) + 1, round(size.real / cell.real) + 1
    check_size(path, rows, width)
    cells = (np.rint(places.imag / cell.imag) * width + np.rint(places.real / cell.real)).astype(int)
    with np.errstate(invalid="ignore"):
        means = np.bincount(cells, heights, rows * width) / np.bincount(cells, minlength=rows * width)
    return means.reshape(rows, width)


def _triangulated(path: Path, places: Array, heights: Array, cell: float, shape: tuple[int, ...]) -> Array:
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    try:
        surface = LinearNDInterpolator(np.array([places.real, places.imag]).T, heights)
    except QhullError:
        raise InputError(f"{path}: the points lie on one line; give some beside it") from None
    return surface(cell * np.arange(shape[1]), cell * np.arange(shape[0])[:, None])


def _smoothed(grid: Array) -> Array:
    from scipy.ndimage import gaussian_filter

    known = np.isfinite(grid)
    total, weight = (gaussian_filter(np.where(known, part, 0.0), SMOOTHING) for part in (grid, 1.0))
    return np.where(known, total / np.maximum(weight, 1e-9), np.nan)
