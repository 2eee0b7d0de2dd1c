"""What a 3-D lidar has seen and cannot see now.

A log passes under the lowest beam as the robot nears it, a thin branch slips between two rings, and a ditch
shows only from a certain distance. Not being seen is then no evidence. So each is kept, by dead reckoning,
until rays pass through the place where it was.
"""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot
from kr_nav.mapping import drops, footing
from kr_nav.mapping.ground import ROUGH, SECTORS, Grid, beside, rings_of
from kr_nav.mapping.returns import BEARINGS, SPACING, Returns, bearings_of

CELL, CELLS = 0.06, 256  # m; the newest point in each cell of a square so many wide is kept
LEARNT, RECALLED, KEPT = 4.5, 5.5, 7.5  # m within which points are taken, given back, and kept
SIZE = 0.04  # m of radius given to each, which closes the gaps between cells
STAND_OFF = (
    0.25  # m of the same about untrusted ground: a cell that holds a lip counts as seen, and lips crumble
)
#: What a sweep that sees through a point counts towards forgetting it. A branch may lie between two rings.
ROOTED, HANGING = 1 / 3, 1 / 15

_POINT = np.dtype([("place", complex), ("z", float), ("fading", float), ("faded", float)])


class BlindZone:
    """Places are in the track frame, and `z` is above where the robot started."""

    def __init__(self) -> None:
        self._points = np.zeros(0, _POINT)
        self._footing = footing.Footing()
        self._lidar, self._slope, self._z = Pose(), 0j, 0.0  # the last is of the ground under the lidar

    def follow(self, lidar: Pose, slope: complex) -> None:
        slope *= lidar.heading
        self._z += dot((slope + self._slope) / 2, lidar.position - self._lidar.position)
        self._lidar, self._slope = lidar, slope

    def forget(self, returns: Returns, grid: Grid) -> None:
        """Drop what is far behind, and what rays have kept passing beneath, in its sector and both beside."""
        points = self._points
        if not len(points):
            return
        offsets = points["place"] - self._lidar.position
        ranges, sectors = np.abs(offsets) + 1e-6, bearings_of(np.angle(offsets / self._lidar.heading)) >> 1
        rays = (points["z"] - self._z - dot(self._slope, offsets) - returns.eye) / ranges
        rings = rings_of(ranges + CELL)
        under = np.maximum.reduce([grid.under[rings, (sectors + aside) % SECTORS] for aside in (-1, 0, 1)])
        highest = ((returns.heights - returns.eye) / returns.ranges).max()
        is_passed = (under + ROUGH / ranges < rays) & (rays + ROUGH / ranges < highest)
        points["faded"] = (points["faded"] + points["fading"]) * is_passed
        self._points = points[(points["faded"] < 0.999) & (ranges < KEPT)]

    def learn_obstacles(self, places: Array, heights: Array, is_rooted: Array) -> None:
        """`places` are from the lidar. `heights` are what a ray must pass beneath."""
        if not len(places):
            return
        seen = np.zeros(len(places), _POINT)
        seen["place"], seen["z"] = self._placed(places, heights)
        seen["fading"] = np.where(is_rooted, ROOTED, HANGING)
        points = np.concatenate([self._points, seen])
        cells = points["place"] / CELL
        keys = np.floor(cells.real).astype(int) % CELLS * CELLS + np.floor(cells.imag).astype(int) % CELLS
        newest = np.empty(CELLS**2, np.intp)
        newest[keys] = order = np.arange(len(points))
        self._points = points[newest[keys] == order]

    def learn_ground(self, returns: Returns, grid: Grid, underfoot: Array, step: float) -> None:
        """`underfoot` are the places that the robot covers, from the lidar."""
        chosen = grid.lowest[1:][(grid.is_ground & ~beside(grid.is_wall) & (grid.ranges < RECALLED))[1:]]
        underfoot = underfoot[np.abs(underfoot) < RECALLED]
        places = np.concatenate([returns.places(chosen), underfoot])
        heights = np.concatenate([returns.heights[chosen], np.zeros(len(underfoot))])
        self._footing.learn_ground(self._lidar.position, *self._placed(places, heights))
        self._footing.learn_lips(*self._placed(*drops.lips(returns, grid, self._seen, step)), self._slope)

    def recall(self, step: float) -> Array:
        """For each bearing, the range of the nearest thing that is kept, or inf."""
        nearest = np.full(BEARINGS, np.inf)
        edges = self._footing.edges(drops.BREAK * step)
        for places, size, depth in (self._points["place"], SIZE, 0.0), (edges, STAND_OFF, STAND_OFF):
            if len(places):
                _draw(nearest, self._lidar.to_local(places), size, depth)
        return nearest

    def _seen(self, places: Array) -> tuple[Array, Array]:
        places, z = self._footing.ground_at(self._lidar.to_world(places))
        offsets = places - self._lidar.position
        return offsets / self._lidar.heading, z - self._z - dot(self._slope, offsets)

    def _placed(self, places: Array, heights: Array) -> tuple[Array, Array]:
        offsets = places * self._lidar.heading
        return self._lidar.position + offsets, self._z + dot(self._slope, offsets) + heights


def _draw(nearest: Array, places: Array, size: float, depth: float) -> None:
    """Lower each bearing's range to that of any ellipse on it, with these semi-axes across and along it."""
    places = places[np.abs(places) < RECALLED]
    ranges, angles = np.maximum(np.abs(places), 2 * size), (np.angle(places) + np.pi) / SPACING
    halves = size / ranges / SPACING
    first, last = (np.floor(angles + side * np.maximum(halves - 0.5, 0.0)).astype(int) for side in (-1, 1))
    counts = last - first + 1
    owners = np.repeat(np.arange(len(counts)), counts)
    bearings = np.arange(len(owners)) + (last + 1 - counts.cumsum())[owners]
    aside = (bearings + 0.5 - angles[owners]) / halves[owners]
    np.minimum.at(
        nearest, bearings % BEARINGS, ranges[owners] - depth * np.sqrt(np.maximum(1 - aside**2, 0.0))
    )
