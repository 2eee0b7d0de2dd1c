"""Tell the ground from obstacles in a 2-D scan, where a tilted scan plane or a hollow shows it."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.perception.clusters import cluster
from kr_nav.sensing.sweep import Sweep

TRUSTED = 1.0  # m within which a return is never called ground
HOLLOW = 0.03  # 1/m: how fast sloping ground may curve up to meet the scan plane
LEVEL = 0.02  # slope below which the ground is taken for a floor, which does not curve
SMOOTHING = 2.0  # m of track over which bumps are averaged out of the slope
PLAIN = 3.5  # m beyond which whatever lies below the robot may be the plain
NARROWEST, FEWEST = 0.7, 4  # m and returns, of a run of ground
BULGE, WIDEST_BODY = 0.08, 4.0  # share of its width by which a body bulges, unless it is wider than these m
SLACK, TILT_ERROR = 0.03, 0.015  # m of doubt in a return's height, and more for each metre of range
GAP, GRAZING = 0.1, 10  # m, and beam spacings, between returns of a run: beams graze the ground


class GroundSegmentation:
    """A return is ground if it lies where ground could be and is part of a long run with no bulge.

    One plane of beams cannot settle this. Whatever is missed is forgotten when the lidar sees through it,
    and whatever is wrongly dropped comes back as the robot nears.
    """

    def __init__(self) -> None:
        self._slope: complex | None = None  # in the track frame
        self._place = 0j

    def find(self, sweep: Sweep, distances: Array) -> Array:
        """Which beams end on the ground. `distances` are theirs from the lidar."""
        slope = self._mean_slope(sweep)
        mount, heights = sweep.above_ground()
        slack = np.minimum(SLACK + TILT_ERROR * distances, mount / 2)
        rise = HOLLOW / 2 * distances**2 if abs(slope) > LEVEL else 0.0
        on_slope = heights - dot(sweep.points, slope) < np.maximum(slack, rise)
        on_plain = (heights < slack) & ((heights > -slack) | (distances > PLAIN))
        low = sweep.hit & (distances > TRUSTED) & (on_slope | on_plain)
        if np.count_nonzero(low) >= FEWEST:
            runs = cluster(sweep, low, GAP + GRAZING * sweep.spacing * distances)
            width, bulge = runs.bulge()
            is_ground = (
                (runs.counts >= FEWEST)
                & (width > NARROWEST)
                & ((bulge < BULGE * width) | (width > WIDEST_BODY))
            )
            low[runs.beams] = is_ground[runs.owner]
        return low

    def _mean_slope(self, sweep: Sweep) -> complex:
        """In the robot frame."""
        slope = sweep.slope * sweep.pose.heading
        step, self._place = abs(sweep.pose.position - self._place), sweep.pose.position
        if self._slope is None:
            self._slope = slope
        self._slope += (slope - self._slope) * min((step + 0.005) / SMOOTHING, 1.0)
        return self._slope / sweep.pose.heading
