"""The whole core, shown scans of known geometry."""

import math

import numpy as np

from benchmarks.rays import ranges_to
from kr_nav.geometry import Pose, quaternion
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.readings import Imu, Odometry, Scan


class Scene:
    """A robot that is set down wherever a test likes, with perfect odometry."""

    def __init__(self, beams=360, noise=0.01, seed=0, **parameters):
        self.pipeline = Pipeline(Inputs(Parameters(**parameters)))
        self.angles = -math.pi + math.tau / beams * np.arange(beams)
        self.noise, self.random, self.now = noise, np.random.default_rng(seed), 0.0

    def look(self, bodies=(), walls=(), at=0j, yaw=0.0, tilt=(0.0, 0.0), change=lambda ranges: ranges):
        """Take one scan, and return its returns in the world. `change` may rewrite the ranges."""
        self.now += 0.1
        rays = np.exp(1j * (self.angles + yaw))
        ranges = change(ranges_to(rays, at, bodies, walls)) + self.random.normal(0, self.noise, len(rays))
        for reading in (
            Imu(self.now, quaternion(*tilt, 0.0)),
            Odometry(self.now, (at.real, at.imag, 0.0), quaternion(0.0, 0.0, yaw)),
            Scan(self.now, ranges, -math.pi, math.tau / len(rays), 0.05, 12.0),
        ):
            self.pipeline.take(reading, self.now)
        hit = ranges < 12
        return Pose(at).to_world(ranges[hit] * rays[hit])

    def drive(self, start, end, **world):
        for at in np.linspace(start, end, math.ceil(abs(end - start) / 0.05) + 1):
            self.look(at=complex(at), **world)

    def step(self):
        return self.pipeline.step(self.now)

    @property
    def detections(self):
        return self.pipeline.detections.ellipses

    @property
    def obstacles(self):
        return self.pipeline.obstacles.ellipses
