"""Whether each piece of ground, in all the run, is drivable, barred or unseen. The newest view decides."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.mapping import window
from kr_nav.mapping.far_walls import FarWalls
from kr_nav.mapping.returns import bearings_of, least_by_bearing
from kr_nav.mapping.steepness import Steepness
from kr_nav.mapping.tiles import Tiles, lattice
from kr_nav.parameters import Parameters
from kr_nav.sensing.sweep import Cover, Sweep

CELL = 0.2  # m
STRIDE, PERIOD = 0.5, 1.0  # m moved, or s passed, after which a sweep is mapped
SCANNED = 4.0  # m within which a 2-D lidar's beams stay near enough to the ground to say what stands on it
_NONE = np.zeros(0, complex)


class Raster(NamedTuple):
    corner: Pose  # in the odometry frame
    cells: Array  # of `Cover`, with a row for each y


class CoverMap:
    def __init__(self, parameters: Parameters) -> None:
        self.tiles = Tiles(CELL, np.array(Cover.UNSEEN, np.int8))
        self.steepness, self._radius = Steepness(parameters.max_tilt), max(parameters.robot_radius, CELL)
        self.far_walls, self._parameters = FarWalls(), parameters
        self._last: Sweep | None = None

    def take(self, sweep: Sweep, is_floor: bool = False) -> None:
        last, place = self._last, sweep.pose.position
        if last and abs(place - last.pose.position) < STRIDE and abs(sweep.stamp - last.stamp) < PERIOD:
            return
        self._last = sweep
        places, covers = _of_cloud(sweep) if sweep.cover.size else _of_scan(sweep)
        under = lattice(place, self._radius, CELL)
        cells = self.tiles.cells(np.append(places[covers != Cover.UNSEEN], under))
        self.tiles.data[cells] = np.append(
            covers[covers != Cover.UNSEEN], np.full(len(under), Cover.DRIVABLE)
        )
        self.steepness.take(sweep)
        self.far_walls.take(sweep, is_floor, self._parameters)

    def near(self, reach: float, forbidden: Array = _NONE, margin: float = 0.0) -> Raster | None:
        """The least rectangle that holds all that is known within reach of the robot, on each axis.

        Within a margin of the `forbidden` places it shows an obstacle.
        """
        if (last := self._last) is None:
            return None
        cells, middles = self.tiles.around(last.pose.position, reach)
        offsets, covers = middles - last.pose.position, self.tiles.data[cells]
        is_shown = (covers != Cover.UNSEEN) & (np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) < reach)
        middles = middles[is_shown]
        corner = complex(middles.real.min(), middles.imag.min()) - CELL / 2 * (1 + 1j)
        rows, columns = (
            (part / CELL).astype(int) for part in ((middles - corner).imag, (middles - corner).real)
        )
        raster = np.zeros((rows.max() + 1, columns.max() + 1), np.int8)
        raster[rows, columns] = covers[is_shown]
        steep = self.steepness.barred(last.pose.position, reach)
        _bar(raster, (steep - corner) / CELL, self._radius / CELL, Cover.STEEP)
        _bar(raster, (forbidden - corner) / CELL, max(margin / CELL, 1.0), Cover.OBSTACLE)
        return Raster(last.odometry @ last.pose.inverse() @ Pose(corner), raster)


def _bar(raster: Array, centers: Array, radius: float, cover: Cover) -> None:
    """Discs, measured in cells."""
    for center in centers.tolist():
        rows, columns = (
            np.arange(max(math.floor(middle - radius), 0), min(math.ceil(middle + radius), size))
            for middle, size in zip((center.imag, center.real), raster.shape)
        )
        ys, xs = np.nonzero(np.abs(columns + 0.5 + 1j * (rows[:, None] + 0.5) - center) < radius)
        raster[rows[ys], columns[xs]] = cover


def _of_cloud(sweep: Sweep) -> tuple[Array, Array]:
    """The worst of the four fine cells about each middle. It is drivable only if all of them are."""
    places = lattice(sweep.pose.to_world(sweep.origin), window.reach_of(sweep.cover), CELL)
    fine = (sweep.pose.to_local(places) - sweep.cover_corner) / sweep.cover_axis / window.CELL
    rows, columns = (
        np.clip(np.rint(part).astype(int), 1, len(sweep.cover) - 1) for part in (fine.real, fine.imag)
    )
    fours = np.array([sweep.cover[rows - i, columns - j] for i in (0, 1) for j in (0, 1)])
    worst = fours.max(axis=0)
    return places, np.where(worst == Cover.DRIVABLE, fours.min(axis=0), worst)


def _of_scan(sweep: Sweep) -> tuple[Array, Array]:
    """What the beams crossed, and then where they ended."""
    rays, lidar = sweep.points - sweep.origin, sweep.pose @ Pose(sweep.origin)
    lengths = np.abs(rays)
    places = lattice(lidar.position, SCANNED, CELL)
    local = lidar.to_local(places)
    reach = least_by_bearing(bearings_of(np.angle(rays[sweep.known])), lengths[sweep.known])
    reach = reach[bearings_of(np.angle(local))]
    crossed = places[(np.abs(local) < reach - CELL / 2) & (reach < np.inf)]
    ends = lidar.to_world(rays[sweep.hit & (lengths < SCANNED)])
    return np.append(crossed, ends), np.repeat([Cover.DRIVABLE, Cover.OBSTACLE], [len(crossed), len(ends)])
