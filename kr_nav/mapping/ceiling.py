"""The ground lies beneath every ray that passed over it. The lowest are kept by sector and range."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.ground import RINGS, SECTORS, Grid, beside, rings_of
from kr_nav.mapping.returns import REACH, bearings_of
from kr_nav.sensing.sweep import Sweep

STEP = 2.0  # m between the ranges
NEXT_RAY = 0.035  # slope between the rings of a 16-ring lidar; others have them closer
ABREAST = 4  # sectors to each side
LEAST_FAN = 0.1  # slope up to which a lidar is taken to look, when nothing higher shows it
RANGES = np.arange(STEP, REACH + STEP / 2, STEP)

_BESIDE = (np.arange(SECTORS) + np.arange(-ABREAST, ABREAST + 1)[:, None]) % SECTORS


def lowest_rays(grid: Grid, eye: float) -> Array:
    """The least slope, from the robot's plane, of a ray that went past each range in each sector; or inf.

    Where the farthest return is of the ground, that is the horizon, and the next ray up met nothing. But the
    top ring has no next ray, and a sector may have lost some, so its neighbours must agree. Nor is one that
    is open between shut ones believed: no later view can raise a ceiling again.
    """
    is_lit = grid.low < np.inf
    farthest = RINGS - 1 - is_lit[::-1].argmax(axis=0)
    horizon = np.where(is_lit, (grid.low - eye) / np.maximum(grid.ranges, 1e-3), -np.inf).max(axis=0)
    is_open = (farthest > 0) & (grid.is_smooth & ~beside(grid.is_wall))[farthest, np.arange(SECTORS)]
    grounds = np.where(is_open, horizon, -np.inf)
    above = grounds[_BESIDE].max(axis=0) + NEXT_RAY
    is_open &= above < max(horizon.max(), LEAST_FAN)
    is_open &= np.roll(is_open, 1) & np.roll(is_open, -1)
    return np.minimum(grid.under[rings_of(RANGES)], np.where(is_open, above, np.inf))


def ceilings(sweep: Sweep, places: Array) -> Array:
    """Heights above the base, or inf, at places in the robot frame that are within `REACH`."""
    table, eye = (sweep.lowest_rays, sweep.eye) if sweep.lowest_rays.size else _of_scan(sweep)
    offsets = places - sweep.origin
    ranges, sectors = np.abs(offsets) + 1e-9, bearings_of(np.angle(offsets)) >> 1
    rays = table[np.minimum((ranges / STEP).astype(int), len(RANGES) - 1), sectors]
    return eye + dot(places, sweep.slope) + rays * ranges


def _of_scan(sweep: Sweep) -> tuple[Array, float]:
    (eye, heights), beams = sweep.above_ground(), sweep.known & ~sweep.recalled
    rays = sweep.points[beams] - sweep.origin
    ranges = np.abs(rays) + 1e-9
    slopes = (heights[beams] - dot(sweep.points[beams], sweep.slope) - eye) / ranges
    table = np.full((len(RANGES) + 1, SECTORS), np.inf)
    np.minimum.at(table, (RANGES.searchsorted(ranges), bearings_of(np.angle(rays)) >> 1), slopes)
    return np.minimum.accumulate(table[:0:-1])[::-1], eye
