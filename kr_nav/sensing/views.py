"""Would a sweep show it if the robot moved, and has it?"""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sensing.sweep import Sweep

SAME, SAME_SHARE = 0.1, 0.85  # m within which a return has not moved, and the share of such in one view
EDGE, EDGES = 0.5, 4  # m of step in range at an edge, and how many a view needs to show motion


def is_same_view(before: Sweep, after: Sweep) -> bool:
    """Do the beams end in the same places? A bare corridor never changes, so the view must have edges."""
    if len(before.points) != len(after.points):
        return False
    either = before.hit | after.hit
    same = before.hit & after.hit & (np.abs(before.points - after.points) < SAME)
    return bool(same.sum() > SAME_SHARE * either.sum() and (same & _edges(before)).sum() >= EDGES)


def has_edges(sweep: Sweep) -> bool:
    return bool(_edges(sweep).sum() >= EDGES)


def _edges(sweep: Sweep) -> Array:
    """The beams that end on a surface facing the lidar, beside one that goes well past it."""
    ranges = np.abs(sweep.points - sweep.origin)
    steps = np.array([np.roll(ranges, 1), np.roll(ranges, -1)]) - ranges
    # A wall that runs out of the lidar's range makes an edge that travels with the robot.
    is_near = ranges < 0.8 * ranges.max()
    is_known = np.roll(sweep.known, 1) & np.roll(sweep.known, -1)
    return is_near & is_known & (steps.max(axis=0) > EDGE) & (np.abs(steps).min(axis=0) < SAME)
