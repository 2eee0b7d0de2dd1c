"""A small, pure sample of the ground, for the terrain model.

The model looks for the highest ground in sight, so one return from a trunk does more harm than many lost
from the ground. From afar a trunk may give a lone return, which passes for ground in its own sector; but
ground goes on to both sides.
"""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.ground import RINGS, SECTORS, Grid
from kr_nav.mapping.returns import REACH, Returns

FINE = 8.0  # m within which it is sampled every metre, and not every two
ASIDE = np.array([-3, -2, -1, 1, 2, 3])[:, None]  # sectors in which the surface should go on
AGREEING = 4  # of those, and one more far off, where a sector is wide enough to hold a trunk by chance
LEVEL, CROSS_SLOPE = 0.06, 0.008  # m by which its height may differ, and more for each metre out and sector


def surface(returns: Returns, grid: Grid) -> Array:
    """The lowest of the ground and of banks in each square, as rows of x, y and height in the robot frame."""
    is_surface = grid.is_rooted & ~grid.is_wall
    is_surface[[0, RINGS - 1]] = False
    lows, (rings, sectors) = np.where(is_surface, grid.low, np.inf), np.nonzero(is_surface)
    beside = rings * SECTORS + (sectors + ASIDE) % SECTORS
    steps = np.abs(lows.take(beside + SECTORS * np.array([-1, 0, 1])[:, None, None]) - lows[rings, sectors])
    goes_on = steps.min(axis=0) < LEVEL + CROSS_SLOPE * np.abs(ASIDE) * grid.ranges[rings, sectors]
    chosen = grid.lowest[rings, sectors][
        goes_on.sum(axis=0) >= AGREEING + (grid.ranges[rings, sectors] > FINE)
    ]

    chosen = chosen[np.argsort(returns.heights[chosen])]
    places = returns.origin + returns.places(chosen)
    first = firsts(np.where(np.abs(places) < FINE, places, places / 2 + 4 * REACH))
    places, heights = places[first], returns.heights[chosen[first]]
    return np.array([places.real, places.imag, heights + dot(places, returns.slope)]).T


def firsts(places: Array) -> Array:
    """The index of the first place in each unit square."""
    return np.unique(np.floor(places.real) * 4096 + np.floor(places.imag), return_index=True)[1]
