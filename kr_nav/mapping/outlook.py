"""Where a 3-D lidar looks. A cloud does not say, so that is learnt from its returns."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.ground import SECTORS, Grid

NARROW, PLENTY = 0.55, 50  # share of the circle, and cells of ground in it, that show a narrow field of view
USUAL_DIP = 0.27  # slope of the lowest ray, until one has met the ground
STEEPEST = 10  # percentile of the sectors' lowest rays that stands for the lidar's
LOOKS = 0.6  # share of that slope with which a sector still looks at the ground nearby


class Outlook:
    """Slopes are from the robot's plane, and arrays have one item a sector."""

    def __init__(self) -> None:
        self._met = np.zeros(SECTORS)  # the least slope of a ray that met the ground
        self.lowest = self._met  # the same, and as to either side where none has
        self.blind = 0.0  # m within which the lidar sees no level ground
        self.looks_down = np.zeros(SECTORS, dtype=bool)
        self.is_outside = np.zeros(SECTORS, dtype=bool)  # of a narrow field of view
        self._has_seen = np.zeros(SECTORS, dtype=bool)

    def learn(self, grid: Grid, eye: float) -> None:
        rays = np.where(grid.is_ground[1:], (grid.low[1:] - eye) / grid.ranges[1:], 0.0)
        self._met = np.minimum(self._met, rays.min(axis=0))
        dip, down = USUAL_DIP, np.flatnonzero(self._met < 0)
        if len(down):
            self.lowest = np.interp(np.arange(SECTORS), down, self._met[down], period=SECTORS)
            dip = -float(np.sort(self._met[down])[len(down) * STEEPEST // 100])
        self.blind, self.looks_down = abs(eye) / dip, self.lowest < -LOOKS * dip
        self._has_seen |= is_lit(grid)
        is_narrow = self._has_seen.mean() < NARROW and grid.is_ground[1:].sum() > PLENTY
        self.is_outside = ~self._has_seen & is_narrow


def is_lit(grid: Grid) -> Array:
    """Which sectors hold any return."""
    return grid.under[0] < np.inf
