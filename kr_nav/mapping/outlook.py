"""Where a 3-D lidar looks. A cloud does not say, so that is learnt from its returns."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.ground import SECTORS, Grid
from kr_nav.mapping.returns import Returns

NARROW, PLENTY = 0.55, 50  # share of the circle, and cells of ground in it, that show a narrow field of view
USUAL_DIP = 0.27  # of the lowest ray, until one has met the ground
STEEPEST = 10  # percentile of the sectors' lowest rays that stands for the lidar's
LOOKS = 0.6  # share of that dip with which a sector still looks at the ground nearby
WAYS = np.exp(1j * math.tau * ((np.arange(SECTORS) + 0.5) / SECTORS - 0.5))


class Outlook:
    """Arrays have one item a sector.

    A ray's dip is the tangent of its angle below the robot's plane, which is the same on any slope.
    Its fall is the height that it loses to that plane in a level metre, which is not.
    """

    def __init__(self) -> None:
        self._met = np.zeros(SECTORS)  # the greatest dip of a ray that met the ground
        self._dips = self._met  # the same, and as to either side where none has
        self.blind = 0.0  # m within which the lidar sees no level ground
        self.looks_down = np.zeros(SECTORS, dtype=bool)
        self.is_outside = np.zeros(SECTORS, dtype=bool)  # of a narrow field of view
        self._has_seen = np.zeros(SECTORS, dtype=bool)

    def learn(self, grid: Grid, returns: Returns) -> None:
        slope, secant = returns.slope, math.hypot(1, abs(returns.slope))
        falls = np.where(grid.is_ground[1:], (returns.eye - grid.low[1:]) / grid.ranges[1:], 0.0).max(axis=0)
        sines = falls / secant / np.hypot(1, dot(slope, WAYS) - falls)
        self._met = np.maximum(self._met, np.tan(np.arcsin(sines)))
        dip, down = USUAL_DIP, np.flatnonzero(self._met > 0)
        if len(down):
            self._dips = np.interp(np.arange(SECTORS), down, self._met[down], period=SECTORS)
            dip = -float(np.sort(-self._met[down])[len(down) * STEEPEST // 100])
        self.blind, self.looks_down = abs(returns.eye) / secant / dip, self._dips > LOOKS * dip
        self._has_seen |= is_lit(grid)
        is_narrow = self._has_seen.mean() < NARROW and grid.is_ground[1:].sum() > PLENTY
        self.is_outside = ~self._has_seen & is_narrow

    def falls(self, slope: complex) -> Array:
        """Of the lowest rays, while the robot stands on this slope. None is taken for near the vertical."""
        along = dot(slope, WAYS)
        sines = np.minimum(np.sin(np.arctan(self._dips)) * math.hypot(1, abs(slope)), 0.9)
        return np.asarray(sines * (np.sqrt(1 + along**2 - sines**2) - sines * along) / (1 - sines**2))


def is_lit(grid: Grid) -> Array:
    """Which sectors hold any return."""
    return grid.under[0] < np.inf
