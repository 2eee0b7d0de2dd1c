"""The heights of the ground nearby, from the robot's own track and the ground that its lidar meets."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.objectives.ground_surfaces import NARROWEST, surfaces_of
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Cloud
from kr_nav.sensing.sweep import Sweep

CELL, SIDE = 1.0, 64  # m, and cells to a side of the window that moves with the robot
REACH = CELL * (SIDE - 4) / 2
BLUR, TILT_ERROR = 0.02, 0.006  # m of doubt in a height, and more for each metre of range
DRIFT = 0.004  # m of doubt gained for each metre driven since
SHARPEST = 0.4  # 1/m: ground curves up no faster, so what a 2-D lidar meets sooner than that allows is a wall
CLOSE, FEWEST = 0.6, 5  # m from the robot's rim within which that holds however low the lidar; and returns
SHEER = 1.5  # rise over run between two sightings of one place, beyond which they are of a wall
SAME_LEVEL = 0.3  # m within which two sightings of a surface are of one contour
UPRIGHT_SHARE = 0.3  # of a surface's returns in the cells of another, which makes the two one


class ElevationMap:
    """Each cell keeps its surest sighting. Cells wrap round, so the far side is forgotten as the robot goes.

    Heights are kept as the IMU gave them, each with its lever: the way to it in the robot frame, summed along
    the track. An error in the IMU's mounting that is measured later then corrects them all.
    """

    def __init__(self) -> None:
        self.places, self.levers = np.full(SIDE**2, 1e9 + 0j), np.zeros(SIDE**2, dtype=complex)
        self.heights, self._doubts = np.zeros((2, SIDE**2))  # a doubt is less the drift until its sighting
        self._sightings = np.zeros(SIDE**2, dtype=int)
        # One plane of beams cannot tell a wall from a hill until the robot is beside it.
        self._is_wall, self._is_upright = np.zeros((2, SIDE**2), dtype=bool)  # met so; or in line with such
        self._contours = np.zeros(SIDE**2, dtype=int)  # which each cell was last seen as part of
        self._count = 0
        self._refuted: deque[int] = deque(maxlen=20)

    def note(self, places: Array, heights: Array, levers: Array, ranges: Array, run: float) -> Array:
        """Take sightings from `ranges` away, after `run` metres of track. Gives their cells."""
        cells, doubts = self._claim(places), BLUR + TILT_ERROR * ranges - DRIFT * run
        self._sightings[cells] += 1
        surer = doubts <= self._doubts[cells]
        at = cells[surer]
        self.places[at], self.heights[at], self.levers[at] = places[surer], heights[surer], levers[surer]
        self._doubts[at] = doubts[surer]
        return cells

    def _claim(self, places: Array) -> Array:
        """Their cells, cleared of whatever far place each last held."""
        cells = _cells(places)
        is_stale = np.abs(self.places[cells] - places) > 2 * CELL
        stale = cells[is_stale]
        self.places[stale], self._doubts[stale] = places[is_stale], np.inf
        self._sightings[stale] = self._contours[stale] = 0
        self._is_wall[stale] = self._is_upright[stale] = False
        return cells

    def take(
        self,
        sweep: Sweep,
        height: float,
        lever: complex,
        run: float,
        mount_doubt: float,
        parameters: Parameters,
    ) -> None:
        """`height` and `lever` are the robot's own. `mount_doubt` bounds the error in its IMU's slope."""
        if parameters.lidar_input == Cloud.topic:
            (points, heights), surfaces = sweep.ground_points(), None
        else:
            mount, heights = sweep.above_ground()
            close = max(math.sqrt(2 * mount / SHARPEST), parameters.robot_radius + CLOSE)
            beams, surfaces, boulders = surfaces_of(sweep)
            points, heights = sweep.points[beams], heights[beams]
            # A row of trunks looks like one surface from afar, and like none from beside it.
            upright = np.append(
                sweep.points[sweep.hit & (np.abs(sweep.points) < close)], sweep.points[boulders]
            )
            self._is_upright[self._claim(sweep.pose.to_world(upright[np.abs(upright) < REACH]))] = True
        ranges = np.abs(points)
        if not (near := ranges < REACH).any():
            return
        points, ranges = points[near], ranges[near]
        sightings = sweep.pose.to_world(points), height + heights[near], lever + points, ranges, run
        if surfaces is not None:
            self._find_walls(*sightings, mount_doubt)
        cells = self.note(*sightings)
        if surfaces is not None:
            for members in (surfaces[near] == number for number in np.unique(surfaces[near])):
                is_beside = int((ranges[members] < close).sum()) >= FEWEST
                self._judge(cells[members], height + heights[near][members].mean(), is_beside)

    def _find_walls(
        self, places: Array, heights: Array, levers: Array, ranges: Array, run: float, mount_doubt: float
    ) -> None:
        """As the plane of beams rises or tilts, it meets a hill elsewhere, and a wall in the same place."""
        cells = _cells(places)
        doubts = BLUR + TILT_ERROR * ranges + self._doubts[cells] + DRIFT * run
        doubts += mount_doubt * np.abs(levers - self.levers[cells])
        is_sheer = np.abs(heights - self.heights[cells]) > doubts + SHEER * np.abs(
            places - self.places[cells]
        )
        self._is_wall[cells[is_sheer]] = self._is_upright[cells[is_sheer]] = True

    def _judge(self, cells: Array, height: float, is_beside: bool) -> None:
        """Join a surface to the contour that it continues. If the robot is beside it, all that is a wall."""
        known, counts = np.unique(self._contours[cells], return_counts=True)
        contour = known[(counts * (known > 0)).argmax()]
        same = self._contours == contour
        if (
            not contour
            or same[cells].mean() < UPRIGHT_SHARE
            or abs(np.median(self.heights[same]) - height) > SAME_LEVEL
        ):
            contour = self._count = self._count + 1
        self._contours[cells] = contour
        if is_beside:
            self._make_wall(contour)
        if self._is_wall[cells].mean() > UPRIGHT_SHARE:
            self._is_upright |= self._contours == contour

    def ground(self, place: complex, run: float, error: complex, bias: complex) -> tuple[Array, Array, Array]:
        """Places, heights and doubts, rid of the slope that the IMU adds in its own frame and the world's."""
        known = (self._sightings > 1) & ~self._is_upright & (np.abs(self.places - place) < REACH)
        heights = self.heights[known] - dot(error, self.levers[known]) - dot(bias, self.places[known] - place)
        return self.places[known], heights, self._doubts[known] + DRIFT * run

    def refute(self, place: complex) -> None:
        """The robot has been to what it took for higher ground, and gained nothing.

        Once, that may be a trunk at the foot of a hill. Twice on one contour, it is all a wall.
        """
        self._is_upright |= np.abs(self.places - place) < NARROWEST
        if (contour := int(self._contours[_cells(np.array([place]))][0])) and contour in self._refuted:
            self._make_wall(contour)
        self._refuted.append(contour)

    def _make_wall(self, contour: int) -> None:
        self._is_wall |= self._contours == contour
        self._is_upright |= self._is_wall

    def height_at(self, place: complex) -> float:
        """As the IMU gave it; −∞ where what was seen has turned out not to be ground."""
        cell = _cells(np.array([place]))[0]
        return -math.inf if self._is_upright[cell] else float(self.heights[cell])


def _cells(places: Array) -> Array:
    return ((places.real // CELL % SIDE) * SIDE + places.imag // CELL % SIDE).astype(int)
