"""A yardstick for worlds that are not known beforehand: a point that takes the unseen to be free."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness.shortest import graph_of
from kr_nav.sim.world import World

CELL, SIGHT, CLEAR, STRIDE = 0.2, 12.0, 0.45, 2.0  # m; and that it keeps from a wall, and drives on one plan
_RAYS = np.exp(2j * np.pi * np.arange(720) / 720)[:, None] * np.arange(0, SIGHT, CELL / 2)


def optimists_way(world: World, reach: float) -> float:
    """Metres that it drives to the goal, taking the shortest way round what it has seen within `reach`."""
    side = np.arange(-reach - SIGHT, reach + SIGHT, CELL)
    grid = world.start.position + side[:, None] + 1j * side
    is_inside = np.abs(grid - world.start.position) < reach
    is_wall = (world.bodies.distance(grid.ravel()) < CELL / 2).reshape(grid.shape)
    is_seen, place, driven = np.zeros(grid.shape, bool), world.start.position, 0.0
    while True:
        offsets = (place + _RAYS - grid[0, 0]) / CELL
        rows, columns = np.rint([offsets.real, offsets.imag]).astype(int)
        first = np.arange(len(rows)), is_wall[rows, columns].argmax(axis=1)
        is_seen[rows[first], columns[first]] |= is_wall[rows[first], columns[first]]
        # Rays miss a wall that is edge on or round a corner, and it must not stride through one.
        is_seen |= is_wall & (np.abs(grid - place) < STRIDE + 2 * CLEAR)
        is_free = is_inside & (ndimage.distance_transform_edt(~is_seen) * CELL > CLEAR)
        points = grid[is_free]
        node, goal = (int(np.abs(points - end).argmin()) for end in (place, world.goal))
        left, onward = dijkstra(graph_of(is_free, CELL), False, goal, return_predecessors=True)
        if not STRIDE < (before := float(left[node])) < np.inf:
            return driven + before
        while before - left[node] < STRIDE:
            node = onward[node]
        place, driven = points[node], driven + before - left[node]
