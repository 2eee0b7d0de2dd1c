"""A bare grid of heights, as a spreadsheet holds it."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.omissions import Omissions
from kr_nav.files.table import Row, is_comment, is_number, note_if_data, numbers

_NO_DATA = re.compile(r"nan?|n/a|null|none|#.*[!?]|#N/A|-?inf", re.IGNORECASE)
_NUMBERED = "the rows or columns seem to be numbered; save the heights alone, with no index or header"


def without_titles(path: Path, rows: list[Row], omissions: Omissions) -> list[Row]:
    """And without comments."""
    kept: list[Row] = []
    for line, cells in rows:
        if not (is_comment(cells[0]) or (not kept and _is_title(cells))):
            kept.append((line, cells))
        elif cells[0].lower().startswith("ncols"):
            raise InputError(
                f"{path}, line {line}: an ESRI grid begins with ncols; remove what stands above it"
            )
        else:
            note_if_data((line, cells), omissions)
    return kept


def width_of(rows: list[Row]) -> int:
    """Up to the last column that holds something."""
    return max(
        (len(cells) - next(i for i, c in enumerate([*cells[::-1], "?"]) if c) for _, cells in rows), default=0
    )


def note_blank_rows(text: str, rows: list[Row], omissions: Omissions) -> None:
    """A row of separators alone may be a spreadsheet's spacing, or a row of holes."""
    for line, cells in enumerate(text.split("\n"), 1):
        if rows[0][0] < line < rows[-1][0] and cells.strip() and not cells.strip(' \t,;|"'):
            omissions.add("of blank cells", line)


def grid_of(path: Path, rows: list[Row]) -> Array:
    """Heights in metres, a row of the file for each row of the grid. A blank is NaN."""
    width = width_of(rows)
    if len(rows) < 2 or width < 2:
        raise InputError(f"{path}: this is not a grid; give at least two rows of two heights")
    for line, cells in rows:
        if len(cells) < width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} heights, among rows of {width}; fill the grid"
            )
    rows = [(line, cells[:width]) for line, cells in rows]
    if not rows[0][1][0] and rows[1][1][0] in ("0", "1"):
        raise InputError(f"{path}, line {rows[0][0]}: {_NUMBERED}")
    names = [f"column {i + 1}" for i in range(width)]
    heights = numbers(path, rows, names, may_be_blank=names)
    if _is_numbered(heights) or _is_numbered(heights.T):
        raise InputError(f"{path}, line {rows[0][0]}: {_NUMBERED}")
    return heights


def _is_title(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return 2 * sum(bool(is_number(cell) or _NO_DATA.fullmatch(cell)) for cell in filled) <= len(filled)


def _is_numbered(grid: Array) -> bool:
    """Does the first row count from 0 or 1, and stand off from the second as no other row does?"""
    steps = np.abs(np.diff(grid, axis=0)).max(axis=1)
    counts = grid[0, 0] in (0, 1) and grid.shape[1] > 2 and (np.diff(grid[0]) == 1).all()
    return bool(counts and len(steps) > 1 and steps[0] > 3 * steps[1:].max())
