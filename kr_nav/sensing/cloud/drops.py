"""The lips of ditches and drops, which give no return of their own.

A ray that passes through where the ground should be, and lands well below it, shows that the ground ends.
A crest lets rays pass too, but it falls away gradually, or the ground beyond leads back up to it.
"""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.sensing.cloud.ground import RINGS, SECTORS, Grid
from kr_nav.sensing.cloud.returns import Returns

STEEP = 0.16  # slope of a ray to the ground; a crest lets a shallower one pass
LIP = 0.6  # m before the ray's crossing within which the ground must be seen
BASELINE = 4  # rings, about 0.6 m, over which the slope up to a lip is taken
RIM = 0.9  # m behind a ditch's far wall within which the ground must resume
SHELF = 5.0  # m; a ray that runs farther, and lands no lower than the lip, may have crossed a bench
BREAK = 2.5  # steps by which the ground beyond must pass beneath the lip; a hummock's falls short by less
SHEER = 0.6  # and the share of the ray's depth, as it lands, that this fall must be
NEAR, NEAR_HEIGHTS = 5.0, 7  # m, and heights of the lidar; a lip farther off is placed too poorly
NEXT_RING = 0.04  # by which the slope of the next ray up may be greater
DESCENDING = -0.03  # slope of a ray that would meet level ground within the lidar's reach
# Sectors that must all find nothing, since a pattern that never repeats leaves gaps in any one.
_ABREAST = np.arange(-5, 6)[:, None]


def lips(returns: Returns, grid: Grid, step: float) -> tuple[Array, Array]:
    """Places from the lidar, and their heights, beyond which the ground is more than `step` lower."""
    places, heights = map(np.concatenate, zip(_overshot(returns, grid, step), _brinks(returns, grid)))
    is_near = np.abs(places) < min(NEAR, NEAR_HEIGHTS * returns.eye)
    return places[is_near], heights[is_near]


def _brinks(returns: Returns, grid: Grid) -> tuple[Array, Array]:
    """Where steep rays find the ground, and the next point downhill and find nothing: a cliff or water."""
    rings, sectors = last = grid.before[-1], np.arange(SECTORS)
    is_end = (rings > 0) & (grid.under[last] > 0)
    own = np.where(is_end, (grid.low[last] - returns.eye) / np.maximum(grid.ranges[last], 0.01), 1.0)
    ray = own[(sectors + _ABREAST) % SECTORS].max(axis=0) + NEXT_RING
    places = returns.places(grid.lowest[last])
    found = (ray < own + 2 * NEXT_RING) & (
        ray + dot(places / (np.abs(places) + 1e-6), returns.slope) < DESCENDING
    )
    _, height, incline = _approach(grid, rings[found], sectors[found])
    is_steep = incline - ray[found] > STEEP
    return places[found][is_steep], height[is_steep]


def _overshot(returns: Returns, grid: Grid, step: float) -> tuple[Array, Array]:
    """Where rays cross the line of the ground, and land well below it."""
    low, ranges = grid.low, grid.ranges
    rings, sectors = np.nonzero(
        grid.is_rooted[1:-1] & (low[1:-1] < np.take_along_axis(low, grid.before[:-2], 0) - step / 2)
    )
    rings += 1
    landing, depth = ranges[rings, sectors], low[rings, sectors]
    ray = (depth - returns.eye) / landing
    ways = returns.places(grid.lowest[rings, sectors]) / landing
    plane = dot(ways, returns.slope)

    start, height, incline = _approach(grid, grid.before[rings - 1, sectors], sectors)
    angle = incline - ray
    crossing = start + (returns.eye + ray * start - height) / np.maximum(angle, 0.01)
    at_crossing = height + incline * (crossing - start)
    is_deep = angle * (landing - crossing) > step

    after = grid.after[rings + 1, sectors]
    resumes, beyond = after < RINGS, (np.minimum(after, RINGS - 1), sectors)
    run, rise = ranges[beyond] - landing, np.where(resumes, low[beyond], 0.0) - depth
    onward = np.where(resumes, rise / np.maximum(run, 0.01), -plane)  # level, if nothing is seen
    fall = at_crossing - (depth - onward * (landing - crossing))
    is_broken = fall > np.maximum(BREAK * step, SHEER * angle * (landing - crossing))
    is_drop = (angle > STEEP) & (np.abs(crossing - start) < LIP) & (start > 0) & is_broken
    is_drop &= (landing - crossing < SHELF) | ((ray + plane) * (landing - crossing) < -BREAK * step)
    is_ditch = grid.is_wall[rings, sectors] & resumes & (run < RIM) & (rise > step)
    found = is_deep & (is_drop | is_ditch)
    return (ways * crossing)[found], at_crossing[found]


def _approach(grid: Grid, rings: Array, sectors: Array) -> tuple[Array, Array, Array]:
    """The range, height and slope of the ground that was last seen before each landing."""
    # Where the lowest ray of all goes over the lip, the sector beside it may still find the ground.
    for aside in (-1, 1):
        beside = (sectors + aside) % SECTORS
        first = np.minimum(grid.after[1, beside], RINGS - 1)
        is_better = (
            (rings == 0) & (np.abs(grid.low[first, beside]) < LIP * STEEP) & grid.is_ground[first, beside]
        )
        rings, sectors = np.where(is_better, first, rings), np.where(is_better, beside, sectors)
    earlier = grid.before[np.maximum(rings - BASELINE, 0), sectors], sectors
    start, height = grid.ranges[rings, sectors], grid.low[rings, sectors]
    run = np.maximum(start - grid.ranges[earlier], 0.01)
    # The lowest of three lines: as seen; as before, so that the back of a stone is no drop; and along a
    # crest that curves evenly away from the robot's plane.
    before = grid.low[earlier] / np.maximum(grid.ranges[earlier], 0.01)
    incline = np.minimum((height - grid.low[earlier]) / run, before)
    return start, grid.low[earlier] + incline * run, np.minimum(incline, 2 * height / np.maximum(start, 0.01))
