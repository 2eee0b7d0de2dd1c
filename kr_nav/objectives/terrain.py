"""The terrain model. Tilt, ground returns and GPS heights are all measurements of it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot, slope_of
from kr_nav.inputs import Inputs
from kr_nav.mapping.relief import Ground, Relief, Station
from kr_nav.objectives.height import Height
from kr_nav.objectives.slope import SlopeFilter, Summit
from kr_nav.objectives.tilt_bias import TiltBias
from kr_nav.routing.trail import Forecast, Trail
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.sweep import Sweep

MAP_PERIOD = 0.3  # s between the sweeps that are mapped; the ground changes little in that time
SMOOTHED = 3.0  # m of track, over which a rise is more than a bump
CRUMB = 0.5  # m between the places of the track
OLD, CLOSING = 20, 0.3  # crumbs after which it has come back to one; the share of the error then taken out


class Spot(NamedTuple):
    place: complex
    station: Station


class Terrain:
    """Slopes are gradients of height in the track frame."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.filter, self.map, self.bias = SlopeFilter(), Relief(), TiltBias()
        self.height = Height()  # above the start, for people
        self.level = 0.0  # the same without bumps or GPS, for comparing places along the track
        self._lag = 0.0  # m that it has climbed besides
        self.reading = 0j  # the slope as the IMU reads it, in the robot frame
        self.step = 0j  # since the last update
        self.run = 0.0  # m
        self.lever = 0j  # the sum of the steps, each in the robot frame
        self._integral = 0.0  # m climbed, as the IMU reads it
        self._closure = 0.0  # m of that which come from closing loops
        self._pose: Pose | None = None
        self._fix: Antenna | None = None
        self._sweep: Sweep | None = None
        self._unmapped = MAP_PERIOD
        self._trail = Trail(CRUMB, 4)

    @property
    def slope(self) -> complex:
        return self.filter.slope - self.bias.slope

    def summit(self) -> Summit:
        return self.filter.summit(self.slope)

    def spot(self) -> Spot:
        assert self._pose is not None
        return Spot(self._pose.position, Station(self._integral, self.lever, self.run))

    def above(self, spot: Spot) -> float:
        """How far a place where it has stood is above the robot."""
        return float(self._above(spot.place, spot.station.height, spot.station.lever))

    def felt(self) -> tuple[Array, Array, Array]:
        """The places of its track, how far each is above the robot, and the hill's slope there."""
        places, integrals, levers, readings, headings = self._trail.rows
        slopes = readings - self.filter.mount_error * headings - self.bias.slope
        return places, self._above(places, integrals.real, levers), slopes

    def surest_rise(self) -> float:
        """The most that it has surely gone up or down since any place of its track.

        The doubt grows with the way, so a short climb shows what the whole track may not.
        """
        places, integrals, levers, *_ = self._trail.rows
        doubts = 3 * self.filter.mount_doubt * np.abs(levers - self.lever)
        return float((np.abs(self._above(places, integrals.real, levers)) - doubts).max())

    def forecast(self) -> Forecast:
        return Forecast(*self.felt())

    def ground(self, reach: float) -> Ground:
        (place, station), kalman = self.spot(), self.filter
        self.map.tread(place, station)
        ground = self.map.ground(place, reach, station, kalman.mount_error, self.bias.slope)
        return ground._replace(doubts=ground.doubts + kalman.mount_doubt * np.abs(ground.middles - place))

    def update(self, dt: float) -> None:
        inputs, pose, hill = self.inputs, self.inputs.ego.track.pose, self.slope
        last, self._pose = self._pose or pose, pose
        before, self.reading = self.reading * last.heading, slope_of(*inputs.ego.tilt())
        self.step = step = pose.position - last.position
        self.filter.update(pose, self.reading, abs(inputs.ego.wheels.push), dt)
        self.filter.heed(self.map.overlaps.information, self.map.overlaps.evidence)
        rise = self._climb(dot((before + self.reading * pose.heading) / 2, step), pose.heading)
        self._smooth(rise, dot((hill + self.slope) / 2, step))
        if inputs.antenna and inputs.antenna is not self._fix and inputs.parameters.slope_from == "both":
            self._take_fix(inputs.antenna, pose.position)
        felt = self.filter.slope + self.filter.mount_error * pose.heading
        if self._trail.add(pose.position, self._integral, self.lever, felt, pose.heading):
            self._close_loop(pose.position)
        self._unmapped += dt
        if self._unmapped >= MAP_PERIOD and inputs.sweep is not None and inputs.sweep is not self._sweep:
            self._sweep, self._unmapped = inputs.sweep, 0.0
            self._map(inputs.sweep, pose)

    def _climb(self, rise: float, heading: complex) -> float:
        """Take the last step's rise as the IMU read it, and give it without the IMU's known errors."""
        self._integral += rise
        self.run += abs(self.step)
        self.lever += self.step / heading
        rise -= dot(self.filter.mount_error * heading + self.bias.slope, self.step)
        self.height.climb(rise, abs(self.step))
        return rise

    def _smooth(self, rise: float, of_hill: float) -> None:
        """The hill's slope has no bumps, but it lags, and its sum round a loop would be a climb."""
        self._lag += rise - of_hill
        made_up = self._lag * min(abs(self.step) / SMOOTHED, 1.0)
        self._lag -= made_up
        self.level += of_hill + made_up

    def _take_fix(self, fix: Antenna, place: complex) -> None:
        """A receiver's stated variance counts only once its heights have borne that out."""
        self._fix, heights, stated = fix, self.inputs.ego.estimator.heights, fix.variance
        altitude = fix.altitude - dot(self.slope, fix.place - place)
        self.height.correct(altitude, max(stated, (heights.wander or 0.0) ** 2))
        self.bias.take(place, self._integral - altitude, stated, self.filter.mount_error.real, heights.wander)

    def _above(self, places: Any, integrals: Any, levers: Any) -> Any:
        false = dot(self.filter.mount_error, levers - self.lever)
        return integrals - self._integral - false - dot(self.bias.slope, places - self.spot().place)

    def _close_loop(self, place: complex) -> None:
        """Back on its own track, it is as high as it was. Else drift would make a top higher than itself."""
        places, integrals, levers, *_ = self._trail.rows[:, :-OLD]
        for crumb in np.flatnonzero(np.abs(places - place) < 2 * CRUMB)[:1]:
            above = self._above(places[crumb], integrals[crumb].real, levers[crumb])
            change = CLOSING * float(above - dot(self.slope, places[crumb] - place))
            self._integral, self._closure = self._integral + change, self._closure + change

    def _map(self, sweep: Sweep, pose: Pose) -> None:
        self.map.tread(pose.position, Station(self._integral, self.lever, self.run))
        back = sweep.pose.position - pose.position
        height = self._integral + dot(self.reading * pose.heading, back)
        lever = self.lever + back / pose.heading
        station, kalman = Station(height, lever, self.run, self._closure), self.filter
        self.map.take(sweep, station, kalman.mount_error, kalman.mount_doubt, self.inputs.parameters)
