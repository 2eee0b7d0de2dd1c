"""The ground lies beneath every ray that passed over it. The lowest are kept by sector and range."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.ground import SECTORS, Grid, rings_of
from kr_nav.mapping.returns import REACH, bearings_of
from kr_nav.sensing.sweep import Sweep

STEP = 2.0  # m between the ranges
RANGES = np.arange(STEP, REACH + STEP / 2, STEP)


def lowest_rays(grid: Grid) -> Array:
    """The least slope, from the robot's plane, of a ray that went past each range in each sector; or inf."""
    return grid.under[rings_of(RANGES)]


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
