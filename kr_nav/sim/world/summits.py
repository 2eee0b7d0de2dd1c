"""Which top of a height grid a place belongs to."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator

from kr_nav.arrays import Array

PROMINENCE = 1.0  # m that one must descend from a summit to reach higher ground
PLATEAU = 200_000  # cells within that of a top, beyond which it is taken for the summit of a plain
Cell = tuple[int, int]
_STEPS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]


def summit_cell(grid: Array, start: Cell) -> Cell:
    """Climb by the steepest way, then cross the highest saddle for as long as it lies under 1 m down."""
    top = _steepest_ascent(grid, start)
    frontier, seen = [(-grid.item(top), top)], {top}
    while frontier and len(seen) < PLATEAU:
        depth, cell = heapq.heappop(frontier)
        if -depth <= grid.item(top) - PROMINENCE:
            break
        if -depth > grid.item(top):
            top = cell
        for other in _neighbours(grid, cell):
            if other not in seen:
                seen.add(other)
                heapq.heappush(frontier, (-grid.item(other), other))
    return top


def _steepest_ascent(grid: Array, cell: Cell) -> Cell:
    while True:
        slope, best = max(
            ((grid.item(other) - grid.item(cell)) / math.dist(other, cell), other)
            for other in _neighbours(grid, cell)
        )
        if not slope > 0:
            return cell
        cell = best


def _neighbours(grid: Array, cell: Cell) -> Iterator[Cell]:
    rows, columns = grid.shape
    for down, across in _STEPS:
        if 0 <= cell[0] + down < rows and 0 <= cell[1] + across < columns:
            yield cell[0] + down, cell[1] + across
