"""Read any terrain file, by what it holds and not by its name, as a square grid with no holes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from kr_nav.errors import InputError
from kr_nav.files import height_grid, rasters
from kr_nav.files.columns import from_header
from kr_nav.files.coordinates import System
from kr_nav.files.holes import filled
from kr_nav.files.las import read_las
from kr_nav.files.omissions import Omissions
from kr_nav.files.point_table import read_points
from kr_nav.files.survey import Survey, check_size
from kr_nav.files.table import Block, Row, blocks_of, separator_of, split
from kr_nav.files.text import NotText

CLIFF = 2.0  # rise for each metre across
_FORMATS = "give a raster that GDAL reads, such as GeoTIFF, or LAS, LAZ, or a table of points or heights"


def read_terrain(path: Path, cell: float = 1.0) -> tuple[Survey, bool]:
    """The survey, and whether the file is a bare grid. `cell` serves a file that gives no spacing."""
    omissions = Omissions()
    survey, is_bare = _read(path, cell, omissions)
    survey = _squared(path, _mended(path, survey))
    return replace(
        survey, notes=tuple(f"{path}: {note}." for note in (*omissions.notes, *survey.notes))
    ), is_bare


def _read(path: Path, cell: float, omissions: Omissions) -> tuple[Survey, bool]:
    with suppress(OSError), path.open("rb") as file:  # reading it as text says what is wrong
        if file.read(4) == b"LASF":
            return read_las(path, cell, omissions), False
    try:
        return _read_text(path, cell, omissions)
    except InputError as error:
        if isinstance(error, NotText) or path.is_dir():
            if survey := rasters.read_raster(path, cell):
                return survey, False
            raise InputError(f"{path}: this is no terrain file; {_FORMATS}") from None
        # Raw heights may pass for text. If GDAL cannot read it either, the fault in the text is the news.
        with suppress(InputError, ImportError):
            if path.is_file() and (survey := rasters.read_raster(path, cell)):
                return survey, False
        raise


def _read_text(path: Path, cell: float, omissions: Omissions) -> tuple[Survey, bool]:
    blocks = blocks_of(path)
    head = next(blocks, Block(1, ""))
    if rasters.GDAL_START.match(head.text):
        raise NotText
    if rasters.ESRI_START.match(head.text):
        return rasters.read_esri(path, head.text + "".join(block.text for block in blocks)), False
    rows = split(path, head, separator := separator_of(head.text))
    for names in ("x", "y"), ("longitude", "latitude"):
        if table := from_header(rows, names, omissions):
            return read_points(path, table, blocks, separator, cell, omissions), False
    rows = height_grid.without_titles(path, rows, omissions)
    if _are_points(path, rows, cell):
        titles = ["x", "y", "z", *[""] * (max(len(cells) for _, cells in rows) - 3)]
        survey = read_points(path, [(0, titles), *rows], blocks, separator, cell, omissions)
        return replace(
            survey, notes=("its first three columns are taken for x, y and z", *survey.notes)
        ), False
    rest = Block(head.line + head.text.count("\n"), "".join(block.text for block in blocks))
    rows = height_grid.without_titles(path, rows + split(path, rest, separator), omissions)
    heights = height_grid.grid_of(path, rows)
    height_grid.note_blank_rows(head.text + rest.text, rows, omissions)
    return Survey.converted(heights, cell * (1 + 1j), 0j, System()), True


def _are_points(path: Path, rows: list[Row], cell: float) -> bool:
    """With no header, a long, narrow table is of points if as a grid it would be all cliffs."""
    width, is_named = height_grid.width_of(rows), path.suffix.lower() == ".xyz"
    if width < 3 or (width > len(rows) / 3 and not is_named):
        return False
    steps = np.abs(np.diff(height_grid.grid_of(path, rows)[:, :3])).max(axis=1)
    return is_named or bool(np.mean(steps > CLIFF * cell) > 0.5)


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
    notes = [f"{inner:,} cells with no data are filled in"] if inner else []
    if outer:
        notes.append(f"{outer:,} cells with no data at its edge count as off the terrain")
    heights = filled(survey.heights)
    return replace(survey, heights=heights, outside=outside if outer else None, notes=(*survey.notes, *notes))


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
