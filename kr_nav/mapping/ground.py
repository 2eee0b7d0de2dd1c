"""Ground segmentation on a polar grid, by the lowest return of each cell.

A cell is ground unless something shows that it is not: a ray passed beneath it, a wall rises from it, or it
stands higher than the steepest drivable slope could have climbed from the cell before it. Nothing is
fitted, so no seed points are needed at the edge of the blind zone, and each test is one pass over the grid.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.returns import BEARINGS, REACH, Returns
from kr_nav.parameters import Parameters

SECTORS = BEARINGS // 2
GROWTH = 0.05  # a ring is this share of its range plus a metre deep: 15 cm at 2 m
RINGS = int(math.log1p(REACH + 10) / GROWTH) + 2  # with room for the motion during a sweep
ROUGH, ROUGHER = 0.03, 0.012  # m of noise and litter in a height, and more for each metre of range
WALL = 1.0  # slope between two returns of a cell that makes a wall of them
STOREY, STOREY_GROWTH = 0.15, 0.08  # m, and more a metre of range, above which a return is no part of a wall
GAP = 0.09  # rad with no return, beneath one that is then taken to hang in the air
STEEPER = 0.15  # slope beyond the tilt limit's that is still ground: the terrain model judges such
RISE = 0.04  # slope at which unseen ground is supposed to leave the robot's plane
THICK = 0.4  # m behind a return within which the next may lie on the same log
HEADROOM = 0.1  # m kept clear above the robot

_RING = np.arange(RINGS)[:, None]
_SECTOR = np.arange(SECTORS)


def rings_of(ranges: Array) -> Array:
    return np.minimum((np.log(1 + ranges) * (1 / GROWTH)).astype(np.intp) + 1, RINGS - 1)


def beside(cells: Array) -> Array:
    """These cells and their eight neighbours, into which the edge of a trunk may spill."""
    cells = cells.copy()
    cells[1:-1] |= cells[2:] | cells[:-2]
    return cells | cells[:, _SECTOR - 1] | cells[:, _SECTOR + 1 - SECTORS]


@dataclass(frozen=True)
class Grid:
    """Arrays are of rings by sectors. Ring 0 is the ground under the robot; an empty cell's `low` is inf."""

    cells: Array  # of each return, as a flat index
    lowest: Array  # the index of each cell's lowest return
    low: Array  # its height
    ranges: Array  # and range
    under: Array  # the least slope of any ray that ends farther out
    is_rooted: Array  # it is not seen to hang in the air
    is_wall: Array
    is_smooth: Array  # it could be ground
    is_ground: Array
    before: Array  # the ring of the last ground up to and with this cell
    after: Array  # of the first from this cell on, or RINGS
    floor: Array  # the ground's height, seen or supposed
    incline: Array  # and its slope outwards


def segment(returns: Returns, parameters: Parameters) -> Grid:
    cells = rings_of(returns.ranges) * SECTORS + (returns.bearings >> 1)
    flat, lowest, rises = _lowest(returns, cells)
    is_wall = _walls(returns, cells, lowest, rises)

    low, lowest = flat.reshape(RINGS, SECTORS), lowest.reshape(RINGS, SECTORS)
    ranges = returns.ranges[lowest]
    rays = (low - returns.eye) / ranges
    under = np.full_like(rays, np.inf)
    under[:-1] = np.minimum.accumulate(rays[:0:-1])[::-1]
    is_rooted = (low < np.inf) & (low <= returns.eye + (under + ROUGHER) * ranges + ROUGH)
    low[0], ranges[0], is_rooted[0] = 0.0, 0.0, True

    slope = returns.slope
    steepest = max(math.tan(parameters.max_tilt), abs(slope)) + STEEPER
    climbs = low + slope.real * returns.x[lowest] + slope.imag * returns.y[lowest] - steepest * ranges
    excess = _excess(climbs, is_rooted)
    is_smooth = is_rooted & ~is_wall & (excess < ROUGH)
    # What is smooth and aloft may be a crown or a hillside, and is taken for neither obstacle nor ground.
    is_rooted[1:] &= ~_aloft(np.where(is_rooted, rays, -2.0)[1:])
    is_ground = is_smooth & is_rooted

    before = np.maximum.accumulate(is_ground * _RING)
    after = np.minimum.accumulate(np.where(is_ground, _RING, RINGS)[::-1])[::-1]
    floor, incline = _between(low, ranges, before, after)
    floor = np.where(is_smooth, low, np.minimum(floor, low - excess * is_rooted))
    return Grid(
        cells,
        lowest,
        low,
        ranges,
        under,
        is_rooted,
        is_wall,
        is_smooth,
        is_ground,
        before,
        after,
        floor,
        incline,
    )


def beneath(grid: Grid, cells: Array) -> Array:
    """The ground's height in cells with none seen before them, whose own returns may lie on a log.

    It is on the line from the wheels to the ground behind, and is inf if none is seen there.
    """
    ranges, sectors = grid.ranges.take(cells), cells % SECTORS
    behind = np.minimum(grid.after[rings_of(ranges + THICK), sectors], RINGS - 1), sectors
    return np.asarray(ranges * grid.low[behind] / grid.ranges[behind])


def standing(returns: Returns, grid: Grid, parameters: Parameters) -> Array:
    """The indices of the returns that are more than `step_height` above the ground."""
    above = returns.heights - grid.floor.ravel()[grid.cells]
    found = np.flatnonzero(above > parameters.step_height)
    cells = grid.cells[found]
    outwards = returns.ranges[found] - grid.ranges.ravel()[cells]
    allowed = np.where(
        grid.is_smooth.ravel()[cells],
        WALL * _apart(returns, found, grid.lowest.ravel()[cells]),
        np.maximum(grid.incline.ravel()[cells] * outwards, 0.0),
    )
    return found[above[found] > parameters.step_height + allowed]


def in_the_way(returns: Returns, grid: Grid, chosen: Array, parameters: Parameters) -> Array:
    """Those of the chosen returns that the robot would not pass beneath."""
    ceiling = grid.floor + (max(parameters.robot_height, returns.eye) + HEADROOM)
    # What rises from the ground is in the way even if the ground there is higher than was supposed.
    ceiling = np.where(grid.is_rooted, np.maximum(ceiling, grid.low + STOREY), ceiling)
    return chosen[returns.heights[chosen] < ceiling.ravel()[grid.cells[chosen]]]


def _apart(returns: Returns, these: Array, those: Array) -> Array:
    x, y = returns.x[these] - returns.x[those], returns.y[these] - returns.y[those]
    return np.sqrt(x * x + y * y)


def _lowest(returns: Returns, cells: Array) -> tuple[Array, Array, Array]:
    """The height and the index of each cell's lowest return; and how far each return stands above that."""
    low = np.full(RINGS * SECTORS, np.inf, np.float32)
    np.minimum.at(low, cells, returns.heights)
    rises = returns.heights - low[cells]
    lowest: Array = np.zeros(len(low), np.intp)
    bottoms = np.flatnonzero(rises == 0)
    lowest[cells[bottoms]] = bottoms
    return low, lowest, rises


def _excess(climbs: Array, is_rooted: Array) -> Array:
    """How far each cell stands above the steepest way up from the one before. Past a bank it is ground again.

    `climbs` are heights above the steepest way up from the robot.
    """
    climbs = np.where(is_rooted, climbs, 1e3)
    climbs[0] = 0.0
    previous = np.maximum.accumulate(is_rooted * _RING)[:-1]
    excess = np.zeros_like(climbs)
    excess[1:] = np.maximum(climbs[1:] - np.take_along_axis(climbs, previous, 0), 0)
    return excess


def _walls(returns: Returns, cells: Array, lowest: Array, rises: Array) -> Array:
    above = np.flatnonzero((rises > ROUGH) & (rises < STOREY + STOREY_GROWTH * returns.ranges))
    cells = cells[above]
    is_wall = np.zeros(len(lowest), dtype=bool)
    is_wall[cells[rises[above] > ROUGH + WALL * _apart(returns, above, lowest[cells])]] = True
    return is_wall.reshape(RINGS, SECTORS)


def _aloft(rays: Array) -> Array:
    """A crown beyond a crest has no ray that ends behind it, but it has a gap beneath it."""
    is_high, leaps = rays > 0, np.ones(rays.shape, dtype=bool)
    leaps[1:] = rays[1:] - np.maximum.accumulate(rays)[:-1] > GAP
    return is_high & np.logical_or.accumulate(leaps & is_high)


def _between(low: Array, ranges: Array, before: Array, after: Array) -> tuple[Array, Array]:
    """The height and slope, at each cell, of the line from the ground before it to the ground after."""
    inner, outer = before * SECTORS + _SECTOR, np.minimum(after, RINGS - 1) * SECTORS + _SECTOR
    start, height = ranges.take(inner), low.take(inner)
    run = np.maximum(ranges.take(outer) - start, 0.01)
    incline = np.where(after < RINGS, (low.take(outer) - height) / run, np.float32(RISE))
    return height + incline * (ranges - start), incline
