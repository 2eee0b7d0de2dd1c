"""The heights of the ground in all the run, from the robot's own track and lidar; and their ceilings."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.ceiling import ceilings
from kr_nav.mapping.ground_surfaces import surfaces_of
from kr_nav.mapping.overlaps import Overlaps
from kr_nav.mapping.returns import REACH
from kr_nav.mapping.tiles import Tiles, lattice
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Cloud
from kr_nav.sensing.sweep import Sweep

CELL = 1.0  # m
BLUR, TILT_ERROR = 0.02, 0.006  # m of doubt in a height, and more for each metre of range
DRIFT = 0.004  # m of doubt gained for each metre driven since
SHARPEST = 0.4  # 1/m: ground curves up no faster, so what a 2-D lidar meets sooner than that allows is a wall
CLOSE, FEWEST = 0.6, 5  # m from the robot's rim within which that holds however low the lidar; and returns
SHEER = 1.5  # rise over run between two sightings of one place, beyond which they are of a wall
SAME_LEVEL = 0.3  # m within which two sightings of a surface are of one contour
UPRIGHT_SHARE = 0.3  # of a surface's returns in the cells of another, which makes the two one
STEEPEST = 0.5  # slope by which a ceiling may rise from the middle of its cell
STRIDE = 1.0  # m, or rad, between the sweeps that lower the ceilings
SAMPLED, REFITTED = 0.5, 2.0  # the same between those that are compared, and between the comparisons

_BLANK = np.array(
    (0j, 0j, 0j, 0.0, np.inf, 0, np.inf, 0j, 0j, False, False, 0),
    [
        ("place", complex),
        ("lever", np.complex64),
        ("point", np.complex64),  # at which it was sighted, in the robot frame
        ("height", np.float32),
        ("doubt", np.float32),  # less the drift until its sighting
        ("sightings", np.int32),
        ("ceiling", np.float32),  # at its middle, with the doubt in that
        ("ceiling_lever", np.complex64),
        ("ceiling_point", np.complex64),
        # One plane of beams cannot tell a wall from a hill until the robot is beside it.
        ("is_wall", bool),
        ("is_upright", bool),  # it is a wall, or in line with one
        ("contour", np.int32),  # which it was last seen as part of
    ],
)


class Station(NamedTuple):
    """Where the robot stood, as the IMU has it."""

    height: float
    lever: complex  # the sum of its steps, each in the robot frame
    run: float  # m driven
    closure: float = 0.0  # m of its height that come from closing loops


class Ground(NamedTuple):
    """Rasters with a row for each x. Heights are above the robot."""

    middles: Array
    places: Array  # at which each height was seen
    heights: Array  # or NaN
    doubts: Array
    ceilings: Array


class _Stride:
    def __init__(self, length: float) -> None:
        self._length, self._run, self._yaw = length, -math.inf, 0.0

    def is_due(self, sweep: Sweep, station: Station) -> bool:
        """Once in so many metres and radians."""
        if station.run - self._run + abs(sweep.pose.yaw - self._yaw) <= self._length:
            return False
        self._run, self._yaw = station.run, sweep.pose.yaw
        return True


class Relief:
    """Each cell keeps its surest sighting, and its lowest ceiling.

    Heights are kept as the IMU gave them, each with the robot's lever and the ray from there. An error in
    the mounting of the IMU or the lidar that is measured later then corrects them all.
    """

    def __init__(self) -> None:
        self.tiles, self.overlaps = Tiles(CELL, _BLANK), Overlaps()
        self._count = 0
        self._lowering, self._sampling, self._fitting = _Stride(STRIDE), _Stride(SAMPLED), _Stride(REFITTED)

    def tread(self, place: complex, station: Station) -> None:
        self._note(np.array([place]), np.zeros(1), np.zeros(1, complex), station)

    def take(
        self, sweep: Sweep, station: Station, error: complex, doubt: float, parameters: Parameters
    ) -> None:
        """`error` is the slope that the IMU adds in its own frame, as far as that is known."""
        if self._lowering.is_due(sweep, station):
            self._lower(sweep, station, error)
        if parameters.lidar_input == Cloud.topic:
            points, heights = sweep.ground_points()
            self._note(sweep.pose.to_world(points), heights, points, station)
        else:
            points, heights = self._take_scan(sweep, station, abs(error) + doubt, parameters.robot_radius)
        if self._sampling.is_due(sweep, station):
            self._compare(sweep, np.append(0j, points), np.append(0.0, heights), station)

    def ground(self, place: complex, reach: float, station: Station, error: complex, bias: complex) -> Ground:
        """About the robot, which is at this place and station. It is rid of the slope that the IMU adds in
        its own frame and in the world's. What rays have passed beneath is no ground."""
        cells, middles = self.tiles.block(place, reach)
        base = station.height - dot(error, station.lever) + dot(bias, middles - place)
        skew = self.overlaps.lidar_error(error)
        heights = cells["height"] - base - dot(error, cells["lever"]) - dot(skew, cells["point"])
        ceilings = cells["ceiling"] - base - dot(error, cells["ceiling_lever"])
        ceilings -= dot(skew, cells["ceiling_point"])
        doubts, is_seen = cells["doubt"] + DRIFT * station.run, cells["sightings"] > 1
        places = np.where(is_seen, cells["place"], middles)
        is_seen &= ~cells["is_upright"] & (heights - doubts < ceilings + STEEPEST * np.abs(places - middles))
        return Ground(middles, places, np.where(is_seen, heights, np.nan), doubts, ceilings)

    def _note(self, places: Array, heights: Array, points: Array, station: Station) -> Array:
        """Take sightings, at `points` of the robot frame and `heights` above its base. Gives their cells."""
        cells, doubts = self.tiles.cells(places), _doubts(points, station)
        data = self.tiles.data
        data["sightings"][cells] += 1
        surer = doubts <= data["doubt"][cells]
        for name, values in (
            ("place", places),
            ("height", station.height + heights),
            ("point", points),
            ("doubt", doubts),
        ):
            data[name][cells[surer]] = values[surer]
        data["lever"][cells[surer]] = station.lever
        return cells

    def _compare(self, sweep: Sweep, points: Array, heights: Array, station: Station) -> None:
        places = sweep.pose.to_world(points)
        cells, first = np.unique(self.tiles.cells(places), return_index=True)
        offsets = places[first].real % CELL + 1j * (places[first].imag % CELL) - CELL / 2 * (1 + 1j)
        heights = station.height - station.closure + heights[first]
        self.overlaps.add(cells, offsets, station.lever, points[first], heights)
        if self._fitting.is_due(sweep, station):
            self.overlaps.fit(self.tiles.data["is_upright"])

    def _lower(self, sweep: Sweep, station: Station, error: complex) -> None:
        places = lattice(sweep.pose.position, min(np.abs(sweep.points).max(), REACH), CELL)
        points = sweep.pose.to_local(places)
        heights = station.height + ceilings(sweep, points) + _doubts(points, station) + DRIFT * station.run
        cells = self.tiles.cells(places)
        data = self.tiles.data
        # As they are known so far: else the IMU's error would favour the newest, or the oldest.
        added = dot(
            error, station.lever - data["ceiling_lever"][cells] + points - data["ceiling_point"][cells]
        )
        lower = heights - added < data["ceiling"][cells]
        data["ceiling"][cells[lower]], data["ceiling_point"][cells[lower]] = heights[lower], points[lower]
        data["ceiling_lever"][cells[lower]] = station.lever

    def _take_scan(
        self, sweep: Sweep, station: Station, mount_doubt: float, radius: float
    ) -> tuple[Array, Array]:
        """Gives the points that may be ground, and their heights."""
        mount, heights = sweep.above_ground()
        close = max(math.sqrt(2 * mount / SHARPEST), radius + CLOSE)
        beams, surfaces, boulders = surfaces_of(sweep)
        # A row of trunks looks like one surface from afar, and like none from beside it.
        upright = np.append(sweep.points[sweep.hit & (np.abs(sweep.points) < close)], sweep.points[boulders])
        cells = self.tiles.cells(sweep.pose.to_world(upright[np.abs(upright) < REACH]))
        self.tiles.data["is_upright"][cells] = True
        if not (near := np.abs(sweep.points[beams]) < REACH).any():
            return np.zeros(0, complex), np.zeros(0)
        points, heights, surfaces = sweep.points[beams[near]], heights[beams[near]], surfaces[near]
        places = sweep.pose.to_world(points)
        self._find_walls(places, heights, points, station, mount_doubt)
        cells = self._note(places, heights, points, station)
        for members in (surfaces == number for number in np.unique(surfaces)):
            is_beside = int((np.abs(points[members]) < close).sum()) >= FEWEST
            self._judge(
                cells[members], station.height + heights[members].mean(), is_beside, sweep.pose.position
            )
        return points, heights

    def _find_walls(
        self, places: Array, heights: Array, points: Array, station: Station, mount_doubt: float
    ) -> None:
        """As the plane of beams rises or tilts, it meets a hill elsewhere, and a wall in the same place."""
        cells = self.tiles.cells(places)
        old = self.tiles.data[cells]
        doubts = BLUR + TILT_ERROR * np.abs(points) + old["doubt"] + DRIFT * station.run
        doubts += mount_doubt * np.abs(station.lever + points - old["lever"] - old["point"])
        doubts += SHEER * np.abs(places - old["place"])
        self._make_wall(cells[np.abs(station.height + heights - old["height"]) > doubts])

    def _judge(self, cells: Array, height: float, is_beside: bool, robot: complex) -> None:
        """Join a surface to the contour that it continues. If the robot is beside it, all that is a wall."""
        data = self.tiles.data
        known, counts = np.unique(data["contour"][cells], return_counts=True)
        contour = known[(counts * (known > 0)).argmax()]
        same = self._on(contour, robot) if contour else cells[:0]
        if (
            not len(same)
            or (data["contour"][cells] == contour).mean() < UPRIGHT_SHARE
            or abs(np.median(data["height"][same]) - height) > SAME_LEVEL
        ):
            contour = self._count = self._count + 1
            same = cells[:0]
        data["contour"][cells], same = contour, np.append(same, cells)
        if is_beside:
            self._make_wall(same)
        if data["is_wall"][cells].mean() > UPRIGHT_SHARE:
            data["is_upright"][same] = True

    def _on(self, contour: int, place: complex) -> Array:
        cells = self.tiles.around(place, REACH)[0]
        return cells[self.tiles.data["contour"][cells] == contour]

    def _make_wall(self, cells: Array) -> None:
        self.tiles.data["is_wall"][cells] = self.tiles.data["is_upright"][cells] = True


def _doubts(points: Array, station: Station) -> Array:
    """In a height seen at each point of the robot frame, less the drift until now."""
    return BLUR + TILT_ERROR * np.abs(points) - DRIFT * station.run
