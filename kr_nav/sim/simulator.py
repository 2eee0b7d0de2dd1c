"""The embedded simulator as a robot sees it: commands in, readings out."""

from __future__ import annotations

from collections import deque

import numpy as np

from kr_nav.geometry import Pose, yaw_of
from kr_nav.sensing.readings import Goal, Reading, from_nanoseconds
from kr_nav.sim import robot
from kr_nav.sim.overlay import Overlay
from kr_nav.sim.physics import Physics
from kr_nav.sim.score import Score
from kr_nav.sim.sensors import Sensors
from kr_nav.sim.world import World

FRAME = 1 / robot.MOTION_RATE  # s


class Simulator:
    def __init__(self, world: World) -> None:
        self.world = world
        self.physics = Physics(world)
        self.sensors = Sensors(self.physics, np.random.default_rng([world.scenario.seed, 1]))
        self.score = Score(world)
        self.overlay = Overlay()
        self.command = (0.0, 0.0)  # m/s, rad/s
        self.frames = 0
        self._in_transit = deque([self.command] * round(world.scenario.noise.delay / FRAME))

    @property
    def nanoseconds(self) -> int:
        return self.frames * (10**9 // robot.MOTION_RATE)

    @property
    def now(self) -> float:
        return from_nanoseconds(self.nanoseconds)

    def is_due(self, rate: float) -> bool:
        return self.frames % round(robot.MOTION_RATE / rate) == 0

    def step(self) -> list[Reading]:
        """Advance one frame, and return what the sensors report at its end."""
        physics, sensors, world = self.physics, self.sensors, self.world
        self._in_transit.append(self.command)
        physics.advance(FRAME, self._in_transit.popleft())
        self.frames += 1
        now = self.now
        self.score.observe(now, physics.place, physics.is_touching(), physics.walkers.places)
        readings: list[Reading] = [sensors.imu(now, FRAME), sensors.odometry(now, FRAME)]
        if self.is_due(robot.GPS_RATE):
            readings.append(sensors.fix(now, 1 / robot.GPS_RATE))
        if self.is_due(robot.SCAN_RATE):
            readings.append(sensors.scan(now))
            self.overlay.note_scan(
                now, Pose(physics.place, yaw_of(physics.orientation)), sensors.odometry_pose
            )
        if world.goal is not None and self.frames == 1:
            readings.append(Goal(now, world.start.to_local(world.goal), robot.ODOMETRY))
        return readings
