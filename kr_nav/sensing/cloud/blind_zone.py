"""What a 3-D lidar has seen and cannot see now.

A log passes under the lowest beam as the robot nears it, a thin branch slips between two rings, and a ditch
shows only from a certain distance. Not being seen is then no evidence. So each is kept, by dead reckoning,
until rays pass through the place where it was.
"""

from __future__ import annotations

from collections import deque

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot
from kr_nav.sensing.cloud.ground import RINGS, ROUGH, SECTORS, Grid, rings_of
from kr_nav.sensing.cloud.returns import BEARINGS, SPACING, Returns, bearings_of

CELL, CELLS = 0.06, 256  # m; the newest point in each cell of a square so many wide is kept
LEARNT, RECALLED, KEPT = 4.5, 5.5, 7.5  # m within which points are taken, given back, and kept
SIZE = 0.04  # m of radius given to each, which closes the gaps between cells
#: What a sweep that sees through each kind of point counts towards forgetting it. A branch may lie
#: between two rings for a while, and rays always pass through a lip.
ROOTED, HANGING, LIP = 1 / 3, 1 / 15, 0.0
WITNESSES, BESIDE, SWEEPS = 3, 0.25, 5  # sightings of a lip, within so many metres and sweeps, that prove it

_POINT = np.dtype([("place", complex), ("z", float), ("fading", float), ("faded", float)])


class BlindZone:
    """Places are in the track frame, and `z` is above where the robot started."""

    def __init__(self) -> None:
        self._points = np.zeros(0, _POINT)
        self._lips: deque[Array] = deque(maxlen=SWEEPS)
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
        rings = np.minimum(rings_of(ranges) + 1, RINGS - 1)
        under = np.maximum.reduce([grid.under[rings, (sectors + aside) % SECTORS] for aside in (-1, 0, 1)])
        highest = ((returns.heights - returns.eye) / returns.ranges).max()
        is_passed = (under + ROUGH / ranges < rays) & (rays + ROUGH / ranges < highest)
        points["faded"] = (points["faded"] + points["fading"]) * is_passed
        self._points = points[(points["faded"] < 0.999) & (ranges < KEPT)]

    def learn(self, places: Array, heights: Array, is_rooted: Array, lips: Array) -> None:
        """`places` and `lips` are from the lidar. `heights` are what a ray must pass beneath."""
        self._lips.append(lips := self._lidar.to_world(lips))
        lips = lips[(np.abs(lips[:, None] - np.concatenate(self._lips)) < BESIDE).sum(axis=1) >= WITNESSES]
        if not len(places) and not len(lips):
            return
        seen, edges = np.zeros(len(places), _POINT), np.zeros(len(lips), _POINT)
        offsets = places * self._lidar.heading
        seen["place"], seen["z"] = (
            self._lidar.position + offsets,
            self._z + dot(self._slope, offsets) + heights,
        )
        seen["fading"] = np.where(is_rooted, ROOTED, HANGING)
        edges["place"], edges["fading"] = lips, LIP
        points = np.concatenate([self._points, seen, edges])
        column, row = (
            np.floor(part / CELL).astype(int) % CELLS for part in (points["place"].real, points["place"].imag)
        )
        keys = (column * CELLS + row) * 2 + (points["fading"] == LIP)
        newest = np.empty(2 * CELLS**2, np.intp)
        newest[keys] = order = np.arange(len(points))
        self._points = points[newest[keys] == order]

    def recall(self) -> Array:
        """For each bearing, the range of the nearest point, or inf."""
        places = self._lidar.to_local(self._points["place"])
        places = places[np.abs(places) < RECALLED]
        ranges, angles = np.abs(places), np.angle(places)
        halves = np.maximum(SIZE / np.maximum(ranges, SIZE) - SPACING / 2, 0.0)
        first, last = (np.floor((angles + np.pi + side * halves) / SPACING).astype(int) for side in (-1, 1))
        counts = last - first + 1
        bearings = np.arange(counts.sum()) + np.repeat(last + 1 - counts.cumsum(), counts)
        nearest = np.full(BEARINGS, np.inf)
        np.minimum.at(nearest, bearings % BEARINGS, np.repeat(ranges, counts))
        return nearest
