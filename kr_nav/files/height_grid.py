"""A bare grid of heights, as a spreadsheet holds it."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.table import Row, is_number, numbers

_NO_DATA = re.compile(r"nan?|n/a|null|none|#.*[!?]|#N/A|-?inf", re.IGNORECASE)
_NUMBERED = "the rows or columns seem to be numbered; save the heights alone, with no index or header"


def grid_of(path: Path, rows: list[Row]) -> Array:
    """Heights in metres, a row of the file for each row of the grid, under any title rows. A blank is NaN."""
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    while rows and _is_title(rows[0][1]):
        line, cells = rows.pop(0)
        if cells and cells[0].lower().startswith("ncols"):
            raise InputError(
                f"{path}, line {line}: an ESRI grid begins with ncols; remove what stands above it"
            )
    if len(rows) < 2 or len(rows[0][1]) < 2:
        raise InputError(f"{path}: this is not a grid; give at least two rows of two heights")
    width = len(rows[0][1])
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} heights, after rows of {width}; fill the grid"
            )
    if not rows[0][1][0] and rows[1][1][0] in ("0", "1"):
        raise InputError(f"{path}, line {rows[0][0]}: {_NUMBERED}")
    names = [f"column {i + 1}" for i in range(width)]
    heights = numbers(path, rows, names, may_be_blank=names)
    if _is_numbered(heights) or _is_numbered(heights.T):
        raise InputError(f"{path}, line {rows[0][0]}: {_NUMBERED}")
    return heights


def _is_title(cells: list[str]) -> bool:
    return 2 * sum(bool(is_number(cell) or _NO_DATA.fullmatch(cell)) for cell in cells) <= len(cells)


def _is_numbered(grid: Array) -> bool:
    """Does the first row count from 0 or 1, and stand off from the second as no other row does?"""
    steps = np.abs(np.diff(grid, axis=0)).max(axis=1)
    counts = grid[0, 0] in (0, 1) and grid.shape[1] > 2 and (np.diff(grid[0]) == 1).all()
    return bool(counts and len(steps) > 1 and steps[0] > 3 * steps[1:].max())
