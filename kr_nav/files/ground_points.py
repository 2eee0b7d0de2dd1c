"""Grid the points of a table or a LAS file."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.coordinates import System
from kr_nav.files.holes import filled
from kr_nav.files.omissions import Omissions
from kr_nav.files.survey import HIGHEST, LOWEST, Survey, check_size

GROUND, SURFACES = 2, (2, 8, 9, 11)  # ASPRS classes: ground; and with it key points, water and road
SMOOTHING = 0.7  # cells, of the Gaussian that takes a survey's noise and facets out
MOST_CORNERS = 200_000  # of triangles, which take a kilobyte each
GAP = 3.0  # mean spacings from the nearest of more points than that, within which the ground is filled in


def extent_of(places: Array) -> tuple[complex, float]:
    """Their middle, and their mean spacing."""
    return complex(places.mean()), math.sqrt(np.ptp(places.real) * np.ptp(places.imag) / len(places))


def gridded(
    path: Path, places: Array, heights: Array, cell: float, system: System, omissions: Omissions
) -> Survey:
    """Points on a lattice keep its spacing. Scattered ones are interpolated at `cell`.

    There may be millions, so both arrays are changed in place.
    """
    places.real *= system.east
    places.imag *= system.north
    heights *= system.up
    places -= (first := complex(places.real.min(), places.imag.min()))
    known, size = (heights > LOWEST) & (heights < HIGHEST), complex(places.real.max(), places.imag.max())
    if known.sum() < 3 or not (size.real and size.imag):
        raise InputError(f"{path}: the points with a height cover no area; give x, y and z of three or more")
    step, count = complex(_spacing(places.real), _spacing(places.imag)), len(places)
    if not known.all():
        places, heights = places[known], heights[known]
        omissions.add("with no height", count=count - len(places), thing="point")
    if step.real and step.imag and (size.real / step.real + 1) * (size.imag / step.imag + 1) < 10 * count:
        return Survey.of(_binned(path, places, heights, step, size), step, first, system)
    grid = _binned(path, places, heights, cell * (1 + 1j), size)
    if np.isnan(grid).mean() > 0.25:
        is_few = len(places) <= MOST_CORNERS
        grid = _triangulated(path, places, heights, cell, grid.shape) if is_few else _spread(grid)
    survey = Survey.of(_smoothed(grid), cell * (1 + 1j), first, system)
    return replace(survey, notes=(*survey.notes, f"{len(places):,} points are gridded at {cell:g} m"))


def _spread(grid: Array) -> Array:
    from scipy.ndimage import maximum_filter

    known = np.isfinite(grid)
    reach = math.ceil(GAP / math.sqrt(known.mean()))
    return np.where(maximum_filter(known, 2 * reach + 1), filled(grid), np.nan)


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
    means: Array = np.bincount(cells, heights, rows * width)
    with np.errstate(invalid="ignore"):
        means /= np.bincount(cells, minlength=rows * width)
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
