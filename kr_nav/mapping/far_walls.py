"""What the lidar has shown beyond awareness_range, so that a way need not go and look down each dead end.

It counts only on a level floor. Elsewhere a far return may be the ground.
"""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.mapping.returns import BEARINGS, bearings_of, least_by_bearing
from kr_nav.mapping.sampling import firsts
from kr_nav.parameters import Parameters
from kr_nav.sensing.sweep import Sweep

CELL = 0.2  # m within which one return stands for all
DEPTH = 0.3  # m by which a beam may end before or beyond a place, and still have met it
CLOSE, KEPT = 2.0, 60.0  # m from the lidar, between which a return is remembered


class FarWalls:
    def __init__(self) -> None:
        self.places = np.zeros(0, complex)  # in the track frame

    def take(self, sweep: Sweep, is_floor: bool, parameters: Parameters) -> None:
        """A place is kept until beams pass through it, or it is seen from so near that it joins A_c(t)."""
        if not is_floor and not len(self.places):
            return
        rays, lidar = sweep.points - sweep.origin, sweep.pose @ Pose(sweep.origin)
        old, near = lidar.to_local(self.places), parameters.awareness_range
        ranges, beams = np.abs(old), _shortest_beams(rays[sweep.known], old)
        is_kept = beams < np.where(ranges < near - DEPTH, ranges - DEPTH, ranges + DEPTH)
        is_kept &= (ranges > CLOSE) & (ranges < KEPT)
        is_new = sweep.hit & (np.abs(rays) > near) & (np.abs(rays) < parameters.detection_range) & is_floor
        places = np.append(lidar.to_world(rays[is_new]), self.places[is_kept])
        self.places = places[firsts(places / CELL)]


def _shortest_beams(rays: Array, places: Array) -> Array:
    """On the bearing of each place and those beside it, since a beam may graze a wall. Zero if none."""
    reach = least_by_bearing(bearings_of(np.angle(rays)), np.abs(rays))
    beside = (bearings_of(np.angle(places)) + np.array([[-1], [0], [1]])) % BEARINGS
    return np.nan_to_num(reach[beside].min(axis=0), posinf=0.0)
