"""Fill the holes in a grid of heights."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array

SMOOTHING_PASSES = 4  # over the holes, at each scale


def filled(heights: Array) -> Array:
    """A membrane across each hole, from coarse to fine, which makes no top or pit of its own."""
    holes = np.isnan(heights)
    if not holes.any():
        return heights
    rows, columns = heights.shape
    blocks = np.pad(heights, ((0, rows % 2), (0, columns % 2)), "edge").reshape(-(-rows // 2), 2, -1, 2)
    with np.errstate(invalid="ignore"):
        coarse = filled(np.nansum(blocks, axis=(1, 3)) / np.isfinite(blocks).sum(axis=(1, 3)))
    (row, column), whole = np.nonzero(holes), heights.copy()
    whole[holes] = coarse[row // 2, column // 2]
    sides = [(np.clip(row + step, 0, rows - 1), column) for step in (-1, 1)]
    sides += [(row, np.clip(column + step, 0, columns - 1)) for step in (-1, 1)]
    for _ in range(SMOOTHING_PASSES):
        whole[holes] = sum(whole[side] for side in sides) / 4
    return whole
