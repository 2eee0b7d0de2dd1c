"""No return, close by, is not open space: most drivers drop what is too near, often without saying so."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kr_nav.mapping.recall import recalled
from kr_nav.mapping.returns import BEARINGS, bearings_of, least_by_bearing
from kr_nav.mapping.standing import SWEEP, Standing
from kr_nav.mapping.window import CELL, Window, grown
from kr_nav.sensing.sweep import Cover, Sweep

SUPPOSED = 1.0  # m; Velodyne's driver drops what is within 0.9
SLACK = 0.05  # m of noise in the nearest return
APPROACH = 0.6  # m beyond the least range from which a scan's returns are mapped
ASIDE = np.arange(-10, 11)  # bearings about a place that must be clear, as the robot may slide unnoticed
WIDEST = 5.0  # m, of any least range


class LeastRange:
    """The nearest return yet shows how near the lidar can see."""

    def __init__(self) -> None:
        self._nearest = SUPPOSED

    def of(self, nearest: float, stated: float = 0.0) -> float:
        self._nearest = min(self._nearest, nearest)
        return min(max(self._nearest, stated), WIDEST) + SLACK


class ScanMap:
    """The map near the robot, as a 2-D lidar builds it: what stands close by, and may come too near."""

    def __init__(self, least: float) -> None:
        self.window = Window(least + APPROACH)
        self.standing = Standing(self.window)

    def take(self, sweep: Sweep) -> Sweep:
        """The sweep, with what is known to stand inside its least range."""
        window, standing, lidar = self.window, self.standing, sweep.pose.to_world(sweep.origin)
        rays = sweep.points - sweep.origin
        ranges = np.abs(rays)
        is_near = sweep.hit & (ranges < min(sweep.least_range + APPROACH, window.reach))
        if not is_near.any() and not standing.is_barred.any():
            return sweep
        window.follow(lidar)
        standing.learn(sweep.pose.to_world(sweep.points[is_near]), SWEEP, ranges[is_near])

        if not len(cells := np.flatnonzero(standing.is_barred & ~standing.is_struck)):
            return sweep
        offsets = (standing.places.take(cells) - lidar) / sweep.pose.heading
        distances, bearings = np.abs(offsets), bearings_of(np.angle(offsets))
        is_inside = distances < sweep.least_range
        # How far all the beams of each bearing went: for certain, and if no return is taken for open space.
        beams = bearings_of(np.angle(rays))
        proven = least_by_bearing(beams, ranges * sweep.hit)[(bearings[:, None] + ASIDE) % BEARINGS]
        supposed = least_by_bearing(beams, ranges * sweep.known)
        reach = np.where(is_inside, proven.min(axis=1), supposed[bearings])
        standing.doubt(cells[(reach > distances + CELL) & (reach < np.inf)], SWEEP)

        if not is_inside.any():
            return sweep
        is_hidden = standing.is_barred & ~grown(standing.is_struck)
        kept = standing.places.take(cells[is_inside & is_hidden.take(cells)])
        if not len(kept):
            return sweep
        ended = recalled(sweep, {Cover.OBSTACLE: kept}, ~sweep.hit & ~sweep.too_close)
        return replace(ended, heights=np.where(ended.recalled, sweep.lidar_height, sweep.heights))
