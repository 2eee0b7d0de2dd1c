"""Read any terrain file, by what it holds and not by its name, as a square grid with no holes."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files import ground_points, rasters
from kr_nav.files.columns import header_of
from kr_nav.files.height_grid import grid_of
from kr_nav.files.survey import Scale, Survey, check_size
from kr_nav.files.table import rows_of
from kr_nav.files.text import read_text

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
CLIFF = 2.0  # rise for each metre across
SMOOTHING_PASSES = 4  # over the holes, at each scale


def read_terrain(path: Path, cell: float = 1.0) -> tuple[Survey, bool]:
    """The survey, and whether the file is a bare grid. `cell` serves a file that gives no spacing."""
    try:
        with path.open("rb") as file:
            magic = file.read(4)
    except OSError:
        magic = b""  # read_text says why
    if magic in _TIFF:
        survey, is_bare = rasters.read_geotiff(path, cell), False
    elif magic == b"LASF":
        survey, is_bare = ground_points.read_las(path, cell), False
    else:
        survey, is_bare = _read_text(path, cell)
    survey = _squared(path, _mended(path, survey))
    return replace(survey, notes=tuple(f"{path}: {note}." for note in survey.notes)), is_bare


def _read_text(path: Path, cell: float) -> tuple[Survey, bool]:
    text = read_text(path)
    if rasters.ESRI_START.match(text):
        return rasters.read_esri(path, text), False
    rows = rows_of(path, text)
    for names in ("x", "y"), ("longitude", "latitude"):
        if (header := header_of(rows, *names)) is not None:
            return ground_points.read_table(path, rows[header:], cell), False
    table = grid_of(path, rows)
    # With no header, a long, narrow table is of points if as a grid it would be all cliffs.
    is_narrow = 3 <= table.shape[1] <= len(table) / 3
    is_cliff = is_narrow and np.mean(np.abs(np.diff(table[:, :3])).max(axis=1) > CLIFF * cell) > 0.5
    if is_cliff or (path.suffix.lower() == ".xyz" and table.shape[1] >= 3):
        x, y, z = table[np.isfinite(table[:, :2]).all(axis=1), :3].T
        survey = ground_points.gridded(path, x + 1j * y, z, cell)
        return replace(
            survey, notes=("its first three columns are taken for x, y and z", *survey.notes)
        ), False
    return Scale().convert(table, cell * (1 + 1j), 0j), True


def _mended(path: Path, survey: Survey) -> Survey:
    """Every hole is filled. Those that reach the border are no part of the terrain."""
    holes = np.isnan(survey.heights)
    if not holes.any():
        return survey
    if holes.all():
        raise InputError(f"{path}: no cell holds a height in metres; check the file's band and units")
    from scipy.ndimage import label

    regions = label(np.pad(holes, 1, constant_values=True))[0]
    outside = regions[1:-1, 1:-1] == regions[0, 0]
    inner, outer = int((holes & ~outside).sum()), int(outside.sum())
    notes = [f"{inner:,} cells with no data are filled in"] * (inner > 0)
    notes += [f"{outer:,} cells with no data at its edge count as off the terrain"] * (outer > 0)
    heights = _filled(survey.heights)
    return replace(survey, heights=heights, outside=outside if outer else None, notes=(*survey.notes, *notes))


def _filled(heights: Array) -> Array:
    """A membrane across each hole, from coarse to fine, which makes no top or pit of its own."""
    holes = np.isnan(heights)
    if not holes.any():
        return heights
    rows, columns = heights.shape
    blocks = np.pad(heights, ((0, rows % 2), (0, columns % 2)), "edge").reshape(-(-rows // 2), 2, -1, 2)
    with np.errstate(invalid="ignore"):
        coarse = _filled(np.nansum(blocks, axis=(1, 3)) / np.isfinite(blocks).sum(axis=(1, 3)))
    (row, column), filled = np.nonzero(holes), heights.copy()
    filled[holes] = coarse[row // 2, column // 2]
    sides = [(np.clip(row + step, 0, rows - 1), column) for step in (-1, 1)]
    sides += [(row, np.clip(column + step, 0, columns - 1)) for step in (-1, 1)]
    for _ in range(SMOOTHING_PASSES):
        filled[holes] = sum(filled[side] for side in sides) / 4
    return filled


def _squared(path: Path, survey: Survey) -> Survey:
    """Oblong cells, as degrees give, are resampled to their shorter side."""
    cell, heights, outside = survey.cell, survey.heights, survey.outside
    side = min(cell.real, cell.imag)
    if max(cell.real, cell.imag) < side * (1 + 1e-6):
        return survey
    axis, longer = (1, cell.real) if cell.real > cell.imag else (0, cell.imag)
    last = heights.shape[axis] - 1
    check_size(path, heights.shape[1 - axis], last * longer / side + 1)
    marks = np.arange(int(last * longer / side + 1e-9) + 1) * side / longer
    before = np.minimum(marks.astype(int), last - 1)
    share = np.expand_dims(marks - before, 1 - axis)
    heights = heights.take(before, axis) * (1 - share) + heights.take(before + 1, axis) * share
    outside = None if outside is None else outside.take(marks.round().astype(int), axis)
    return replace(survey, heights=heights, cell=side * (1 + 1j), outside=outside)
