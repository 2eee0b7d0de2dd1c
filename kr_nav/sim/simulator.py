"""The embedded simulator as a robot sees it: commands in, readings out."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

import numpy as np

from kr_nav.geometry import Pose, yaw_of
from kr_nav.sensing.readings import Goal, Reading, from_nanoseconds
from kr_nav.sim import robot
from kr_nav.sim.physics.engine import Physics
from kr_nav.sim.robot import FRAME
from kr_nav.sim.scoring.overlay import Overlay
from kr_nav.sim.scoring.score import Score
from kr_nav.sim.sensors.faults import FaultInjector
from kr_nav.sim.sensors.lidar import SimulatedLidar
from kr_nav.sim.sensors.motion import Sensors
from kr_nav.sim.sensors.source import Probe
from kr_nav.sim.streams import stream
from kr_nav.sim.world import World


class Simulator:
    """`now` is the time since the start. `clock` is what the robot takes it to be, which faults may step."""

    def __init__(self, world: World) -> None:
        self.world, scenario = world, world.scenario
        self.physics = Physics(world)
        noise = np.random.default_rng([scenario.seed, 1])
        self.sensors, self.lidar = Sensors(self.physics, noise), SimulatedLidar(self.physics, noise)
        self.faults = FaultInjector(scenario.faults, stream(scenario.seed, "faults"))
        self.score = Score(world)
        self.overlay = Overlay()
        self.command = (0.0, 0.0)  # m/s, rad/s
        self._set_time(0)
        self._in_transit = deque([self.command] * round(scenario.noise.delay / FRAME))
        self._probe = None
        if scenario.source and world.source is not None:
            self._probe = Probe(scenario.source, world.source, world.start, stream(scenario.seed, "source"))
        self._poses = deque([(world.start, Pose())], maxlen=1 + round(scenario.lidar.duration / FRAME))

    def _set_time(self, frames: int) -> None:
        self.frames, self.nanoseconds = frames, frames * (10**9 // robot.MOTION_RATE)
        self.now = from_nanoseconds(self.nanoseconds)
        self.clock_nanoseconds = self.nanoseconds + self.faults.clock_error(self.now)
        self.clock = from_nanoseconds(self.clock_nanoseconds)

    @property
    def pose(self) -> Pose:
        """The truth, from above."""
        return Pose(self.physics.place, yaw_of(self.physics.orientation))

    def is_due(self, rate: float) -> bool:
        return self.frames % round(robot.MOTION_RATE / rate) == 0

    def step(self) -> list[Reading]:
        """Advance one frame, and return what the sensors report at its end."""
        physics = self.physics
        self._in_transit.append(self.command)
        physics.advance(FRAME, self._in_transit.popleft(), self.faults.grip(self.now))
        self._set_time(self.frames + 1)
        people = physics.walkers.places
        self.score.observe(self.now, physics.place, physics.is_touching, people, physics.orientation)
        clock = self.clock
        readings = self.faults.spoil(self._sense(clock), self.frames)
        # A stamp must be one that a message can hold, or a recording would not replay exactly.
        return [
            reading if reading.stamp == clock else replace(reading, stamp=_whole(reading.stamp))
            for reading in readings
        ]

    def _sense(self, stamp: float) -> list[Reading]:
        sensors, world, scenario = self.sensors, self.world, self.world.scenario
        readings: list[Reading] = (
            [] if scenario.parameters.slope_from == "gps" else [sensors.imu(stamp, FRAME)]
        )
        readings.append(sensors.odometry(stamp, FRAME))
        if self.is_due(robot.GPS_RATE) and scenario.gps.receiver != "none":
            readings.append(sensors.fix(stamp, 1 / robot.GPS_RATE, self.now))
        self.lidar.follow()
        self._poses.append((self.pose, sensors.odometry_pose))
        if self.is_due(scenario.lidar.rate) and (sweep := self.lidar.sweep(stamp)):
            readings.append(sweep)
            self.overlay.note_scan(sweep.stamp, *self._poses[0 if sweep.stamp < stamp else -1])
        if self._probe and self.is_due(rate := self._probe.source.rate):
            readings.append(self._probe.sample(stamp, self.pose, round(robot.MOTION_RATE / rate) * FRAME))
        if world.goal is not None and self.frames == 1:
            readings.append(Goal(stamp, world.start.to_local(world.goal), robot.ODOMETRY))
        return readings


def _whole(stamp: float) -> float:
    return from_nanoseconds(round(stamp * 1e9))
