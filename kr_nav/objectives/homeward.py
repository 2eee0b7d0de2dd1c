"""The way home: f0 is the cost-to-go over the ground that the robot has driven or seen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from kr_nav.inputs import Inputs
from kr_nav.localization.home import Home
from kr_nav.mapping.relief import CELL
from kr_nav.objectives.estimate import Estimate, Waypoint
from kr_nav.objectives.goal import towards
from kr_nav.objectives.prospect import REACH, steep_tolls, survey
from kr_nav.objectives.terrain import Terrain
from kr_nav.routing.cost_to_go import Steps
from kr_nav.routing.trail import Trail
from kr_nav.routing.wishes import Prospect
from kr_nav.sensing.readings import Imu, Odometry

AHEAD = 40.0  # m within which it makes for the oldest place of its track, and so cuts off every loop
BESIDE = 3.0  # m from the track within which it has seen what stands, with either lidar
SEEN, UNSEEN = 1.05, 4.0  # tolls for a metre; on the track it is 1
GOING = "going home"


class Homeward:
    def __init__(self, inputs: Inputs, home: Home, trail: Trail, terrain: Terrain | None) -> None:
        """On a hill, it goes on adding to the `terrain`."""
        self.inputs, self._home, self._trail, self._terrain = inputs, home, trail, terrain
        self.topic = Imu.topic if terrain else Odometry.topic
        self.begin()

    def begin(self) -> None:
        self._way = Waypoint(self._home.place, GOING, is_routed=True, is_final=True)

    def estimate(self, dt: float) -> Estimate:
        inputs, home, terrain = self.inputs, self._home, self._terrain
        if inputs.sweep is not None:
            home.look_for(inputs.sweep, inputs.parameters.range_noise)
        estimate = towards(inputs, home.place, 0.0 if home.is_recognised else inputs.ego.estimator.doubt)
        if terrain:
            terrain.update(dt)
            estimate = replace(estimate, height=terrain.height.value, mount_error=terrain.filter.mount_error)
        self._way.place = self._next_place()
        return replace(estimate, waypoint=None if self._way.is_over else self._way, survey=self._survey)

    def _next_place(self) -> complex:
        """No search reaches a home that is far off, and the straight way to it may be no way at all."""
        place, crumbs = self.inputs.ego.track.pose.position, self._trail.rows[0]
        near = crumbs[np.abs(crumbs - place) < AHEAD]
        return complex(near[0]) if len(near) and abs(self._home.place - place) > AHEAD else self._home.place

    def _survey(self, lost: float) -> Steps[Prospect]:
        place, side = self.inputs.ego.track.pose.position, round(2 * REACH / CELL)
        corner = complex(*np.floor([place.real / CELL, place.imag / CELL])) * CELL - REACH * (1 + 1j)
        crumbs = (self._trail.rows[0] - corner) / CELL
        is_driven = np.histogram2d(crumbs.real, crumbs.imag, side, [[0, side]] * 2)[0] > 0
        is_seen = ndimage.distance_transform_edt(~is_driven) <= BESIDE / CELL
        steepness = np.zeros((side, side))
        if self._terrain:
            yield
            land = yield from survey(self._terrain)
            tolls = steep_tolls(land, self.inputs.parameters.max_tilt)
            mapped = land.prospect(tolls, np.where(np.isfinite(land.lowest), 0.0, np.inf))
            rows, columns = np.ogrid[:side, :side]
            steepness, is_mapped = mapped.at(corner + (rows + 0.5 + 1j * (columns + 0.5)) * CELL)
            is_seen |= is_mapped == 0
        tolls = np.where(is_driven, 1.0, np.where(is_seen, SEEN, UNSEEN)) + steepness
        return Prospect(corner, CELL, tolls, np.full((side, side), np.inf))
