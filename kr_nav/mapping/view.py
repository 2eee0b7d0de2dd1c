"""One cloud, set down in the track frame: where its returns lie, and how low its rays passed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot
from kr_nav.mapping.ground import SECTORS, Grid, rings_of
from kr_nav.mapping.returns import Returns, bearings_of
from kr_nav.mapping.window import Window

BEYOND = 0.05  # m by which a ray must end past a place, to have passed it


@dataclass(frozen=True)
class View:
    returns: Returns
    grid: Grid
    lidar: Pose
    level: float  # the height of the robot's plane under the lidar
    slope: complex  # of that plane, in the track frame

    def plane(self, places: Array) -> Array:
        return self.level + dot(self.slope, places - self.lidar.position)

    def placed(self, which: Array) -> tuple[Array, Array]:
        """The places and heights of some returns."""
        places = self.lidar.to_world(self.returns.places(which))
        return places, self.plane(places) + self.returns.heights[which]

    def over(self, window: Window) -> tuple[Array, Array, Array]:
        """For each cell: its range, its sector, and the height of the lowest ray that passed, or inf."""
        place, back = self.lidar.position - window.corner, self.lidar.heading.conjugate()
        x, y = window.x - place.real, window.y - place.imag
        ranges = np.sqrt(x * x + y * y) + 1e-3
        angles = np.arctan2(x * back.imag + y * back.real, x * back.real - y * back.imag)
        sectors = bearings_of(angles) >> 1
        plane = self.level + self.slope.real * x + self.slope.imag * y
        return ranges, sectors, plane + self._lowest_ray(ranges, sectors)

    def clearance(self, places: Array) -> Array:
        """The height at which rays passed each place, and to both sides of it, or inf."""
        local = self.lidar.to_local(places)
        sectors = (bearings_of(np.angle(local)) >> 1) + np.array([[-1], [0], [1]])
        return self.plane(places) + self._lowest_ray(np.abs(local) + 1e-3, sectors % SECTORS).max(axis=0)

    def _lowest_ray(self, ranges: Array, sectors: Array) -> Any:
        return self.returns.eye + ranges * self.grid.under.take(rings_of(ranges + BEYOND) * SECTORS + sectors)
