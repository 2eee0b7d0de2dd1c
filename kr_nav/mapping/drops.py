"""The lips of ditches and drops, which give no return of their own.

A ray that passes through where the ground should be, and lands well below it, shows that the ground ends.
A crest lets rays pass too, but it falls away gradually, or the ground beyond leads back up to it.
One sweep's rings lie too far apart to tell the two, so the way up to a lip is taken from all that was seen.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.ground import RINGS, SECTORS, Grid
from kr_nav.mapping.returns import Returns

STEEP = 0.17  # slope of a ray to the ground; a crest lets a shallower one pass
STEEPER = 0.2  # the same, where the ray ends on a wall and so shows nothing of the ground beyond
LIP = 0.6  # m before the ray's crossing within which the ground must be seen
SLID = 0.05  # m by which remembered ground may seem to be above a ray that has passed over it
SHORT = 0.2  # m before a landing within which the ground may be a far side, and no lip
RIM = 0.9  # m behind a ditch's far wall within which the ground must resume
SHELF = 5.0  # m; a ray that runs farther, and lands no lower than the lip, may have crossed a bench
BREAK = 2.5  # steps by which the ground beyond must pass beneath the lip; a hummock's falls short by less
SHEER = 0.6  # and the share of the ray's depth, as it lands, that this fall must be
NEAR, NEAR_HEIGHTS = 5.0, 7  # m, and heights of the lidar; a lip farther off is placed too poorly
NEXT_RING = 0.04  # by which the slope of the next ray up may be greater
DESCENDING = -0.03  # slope of a ray that would meet level ground within the lidar's reach
# Sectors that must all find nothing, since a pattern that never repeats leaves gaps in any one.
_ABREAST = np.arange(-5, 6)[:, None]
_RANGES = np.arange(0.1, NEAR, 0.1)  # m along a ray at which the seen ground is looked up
_BASELINE = np.arange(2, 6)  # so many of those before a lip give the slope up to it

#: For places from the lidar: where the ground was seen by each, and its height over the robot's plane, or −∞.
Survey = Callable[[Array], tuple[Array, Array]]


def lips(returns: Returns, grid: Grid, seen: Survey, step: float) -> tuple[Array, Array]:
    """Places from the lidar, and their heights, beyond which the ground is more than `step` lower."""
    places, heights = map(
        np.concatenate, zip(_overshot(returns, grid, seen, step), _brinks(returns, grid, seen))
    )
    is_near = np.abs(places) < min(NEAR, NEAR_HEIGHTS * returns.eye)
    return places[is_near], heights[is_near]


def _brinks(returns: Returns, grid: Grid, seen: Survey) -> tuple[Array, Array]:
    """Where steep rays find the ground, and the next point downhill and find nothing: a cliff or water."""
    rings, sectors = last = grid.before[-1], np.arange(SECTORS)
    is_end = (rings > 0) & (grid.under[last] > 0)
    own = np.where(is_end, (grid.low[last] - returns.eye) / np.maximum(grid.ranges[last], 0.01), 1.0)
    ray = own[(sectors + _ABREAST) % SECTORS].max(axis=0) + NEXT_RING
    places = returns.places(grid.lowest[last])
    found = (ray < own + 2 * NEXT_RING) & (
        ray + dot(places / (np.abs(places) + 1e-6), returns.slope) < DESCENDING
    )
    ways, ray = places[found] / np.abs(places[found]), ray[found]
    start, height, incline = _approach(seen, returns.eye, ways, ray, np.full(len(ray), np.inf))
    is_steep = (incline - ray > STEEP) & (returns.eye + ray * start - height < LIP * (incline - ray))
    return (ways * start)[is_steep], height[is_steep]


def _overshot(returns: Returns, grid: Grid, seen: Survey, step: float) -> tuple[Array, Array]:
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

    start, height, incline = _approach(seen, returns.eye, ways, ray, landing)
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
    is_wall, gap = grid.is_wall[rings, sectors], crossing - start
    is_drop = (angle > STEEP) & (gap < LIP) & is_broken | (angle > STEEPER) & (gap < LIP / 2) & is_wall
    is_drop &= (landing - crossing < SHELF) | ((ray + plane) * (landing - crossing) < -BREAK * step)
    is_ditch = is_wall & resumes & (run < RIM) & (rise > step)
    found = is_deep & (is_drop | is_ditch)
    return (ways * crossing)[found], at_crossing[found]


def _approach(
    seen: Survey, eye: float, ways: Array, rays: Array, landings: Array
) -> tuple[Array, Array, Array]:
    """The range, height and slope of the seen ground that each ray passes most closely before it lands."""
    places, heights = seen(ways[:, None] * _RANGES)
    ranges = dot(ways[:, None], places)
    above = heights - eye - rays[:, None] * ranges
    is_void = (landings[:, None] - SHORT < _RANGES) | (above > SLID)
    heights[is_void] = above[is_void] = -np.inf
    rows = np.arange(len(ways))[:, None]
    closest = above.argmax(axis=1)[:, None]
    earlier = rows, np.maximum(closest - _BASELINE, 0)
    start, height = ranges[rows, closest], np.maximum(heights[rows, closest], -9.0)
    is_seen = heights[earlier] > -np.inf
    rise, run = (
        np.sum(part, axis=1, where=is_seen) for part in (height - heights[earlier], start - ranges[earlier])
    )
    # No higher than the robot's plane, so that the back of a stone or a weed is no drop; and falling at least
    # as a crest does that curves evenly away from that plane.
    start, height = start[:, 0], np.minimum(height[:, 0], 0.0)
    even = 2 * height / np.maximum(start, 1.0)
    return start, height, np.where(run > 0.1, np.minimum(rise / np.maximum(run, 0.1), even), even)
