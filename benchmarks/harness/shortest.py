"""Whether a way to the top exists, and how long the shortest is, from the true geometry alone."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from kr_nav.sim.scoring.score import resting_places
from kr_nav.sim.world import World

MARGIN = 0.1  # m by which the disc is wider in radius than the robot
CELL, MOST_CELLS = 0.05, 700  # m; and to a side, beyond which they grow
# With 32 directions a straight line measures at most 1.3% long, and 0.5% on average.
MOVES = [(i, j) for i in range(4) for j in range(-3, 4) if math.gcd(i, j) == 1 and (i, j) > (0, 0)]


def shortest_way(world: World, summit: complex | None = None) -> float:
    """Metres to a summit, by default the start's, or to the nearest place that the robot fits.

    It keeps off ground steeper than max_tilt, bumps aside, and is infinite if there is no way.
    """
    start = world.start.position
    summit = world.target(start) if summit is None else summit
    ends = resting_places(world, summit)
    # Every way shorter than `bound` stays inside an ellipse, so only that need be searched.
    bound = 1.05 * abs(summit - start) + 1.0
    for _ in range(3):
        length = _search(world, start, summit, ends, bound)
        if length <= bound:
            break
        bound = length if math.isfinite(length) else 1.3 * bound + 5
    return length


def graph_of(free: np.ndarray, cell: float) -> coo_matrix:
    """The moves between free cells, which are numbered row by row. None may lie within three of the edge."""
    rows, columns = np.nonzero(free)
    number = np.full(free.shape, -1)
    number[free] = np.arange(len(rows))
    to = np.array([number[rows + i, columns + j] for i, j in MOVES])
    move, node = np.nonzero(to >= 0)
    lengths = cell * np.hypot(*np.transpose(MOVES))[move]
    return coo_matrix((lengths, (node, to[move, node])), shape=(len(rows),) * 2)


def _search(world: World, start: complex, summit: complex, ends: np.ndarray, bound: float) -> float:
    cell, middle = max(CELL, bound / MOST_CELLS), (start + summit) / 2
    side = np.arange(-bound / 2 - 10 * cell, bound / 2 + 10 * cell, cell)
    grid = middle + side + 1j * side[:, None]
    free = (np.abs(grid - start) + np.abs(grid - summit) < bound + 0.5) & world.land.holds(grid)
    slopes = np.hypot(*np.gradient(world.land.hill_patch(middle.real + side, middle.imag + side), cell))
    free &= slopes <= math.tan(world.parameters.max_tilt)
    free[:3] = free[-3:] = free[:, :3] = free[:, -3:] = False
    free[free] = world.bodies.distance(grid[free]) >= world.robot.radius + MARGIN
    points = grid[free]
    first = np.abs(points - start).argmin()
    reached = dijkstra(graph_of(free, cell), directed=False, indices=first) + abs(points[first] - start)
    left = np.min([np.abs(points - end) for end in ends[:: max(len(ends) // 12, 1)]], axis=0)
    return float((reached + left)[left <= left.min() + 2 * cell].min())
