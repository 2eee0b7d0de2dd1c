"""The terrain model. Tilt, ground returns and GPS heights are all measurements of it."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot, slope_of
from kr_nav.inputs import Inputs
from kr_nav.mapping.relief import Relief, Station
from kr_nav.objectives.height import Height
from kr_nav.objectives.slope import SlopeFilter, Summit
from kr_nav.objectives.tilt_bias import TiltBias
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.sweep import Sweep

MAP_PERIOD = 0.3  # s between the sweeps that are mapped; the ground changes little in that time


class Terrain:
    """Slopes are gradients of height in the track frame."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.filter, self.map, self.bias = SlopeFilter(), Relief(), TiltBias()
        self.height = Height()  # above the start, for people
        self.reading = 0j  # the slope as the IMU reads it, in the robot frame
        self.step = 0j  # since the last update
        self.run = 0.0  # m
        self.lever = 0j  # the sum of the steps, each in the robot frame
        self._integral = 0.0  # m climbed, as the IMU reads it
        self._pose: Pose | None = None
        self._fix: Antenna | None = None
        self._sweep: Sweep | None = None
        self._unmapped = MAP_PERIOD

    @property
    def slope(self) -> complex:
        return self.filter.slope - self.bias.slope

    @property
    def climbed(self) -> float:
        """The robot's own height on the map, bumps and all."""
        return self._integral - dot(self.filter.mount_error, self.lever)

    def summit(self) -> Summit:
        return self.filter.summit(self.slope)

    def ground(self) -> tuple[Array, Array, Array]:
        """The places known nearby, how far each is above the robot, and the doubt in that."""
        assert self._pose is not None
        place, error = self._pose.position, self.filter.mount_error
        places, heights, doubts = self.map.ground(place, self.run, error, self.bias.slope)
        return places, heights - self.climbed, doubts + self.filter.mount_doubt * np.abs(places - place)

    def update(self, dt: float) -> None:
        inputs, pose = self.inputs, self.inputs.ego.track.pose
        last, self._pose = self._pose or pose, pose
        before, self.reading = self.reading * last.heading, slope_of(*inputs.ego.tilt())
        self.step = step = pose.position - last.position
        self.filter.update(pose, self.reading, abs(inputs.ego.wheels.push), dt)

        rise = dot((before + self.reading * pose.heading) / 2, step)
        self._integral += rise
        self.run, self.lever = self.run + abs(step), self.lever + step / pose.heading
        self.height.climb(
            rise - dot(self.filter.mount_error * pose.heading + self.bias.slope, step), abs(step)
        )
        if inputs.antenna and inputs.antenna is not self._fix and inputs.parameters.slope_from == "both":
            self._fix = fix = inputs.antenna
            below = fix.altitude - dot(self.slope, fix.place - pose.position)
            self.height.correct(below, fix.variance)
            self.bias.take(pose.position, self._integral - below, fix.variance, self.filter.mount_error.real)
        self._unmapped += dt
        if self._unmapped >= MAP_PERIOD and inputs.sweep is not None and inputs.sweep is not self._sweep:
            self._sweep, self._unmapped = inputs.sweep, 0.0
            self._map(inputs.sweep, pose)

    def _map(self, sweep: Sweep, pose: Pose) -> None:
        self.map.tread(pose.position, Station(self._integral, self.lever, self.run))
        back = sweep.pose.position - pose.position
        height = self._integral + dot(self.reading * pose.heading, back)
        lever = self.lever + back / pose.heading
        doubt = abs(self.filter.mount_error) + self.filter.mount_doubt
        self.map.take(sweep, Station(height, lever, self.run), doubt, self.inputs.parameters)
