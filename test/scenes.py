"""The whole core, shown scans and clouds of known geometry."""

import math
from dataclasses import replace

import numpy as np

from benchmarks.harness.rays import ranges_to
from kr_nav.geometry import Pose, quaternion, rotation
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Cloud, Imu, Odometry, Scan
from kr_nav.sim.scenario import Lidar, Scenario, Start, Terrain, Trees
from kr_nav.sim.sensors import scene
from kr_nav.sim.sensors.lidar import pattern
from kr_nav.sim.world import build_world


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


FIELD = Scenario(terrain=Terrain(height=0), trees=Trees(density=0, boulders=0), start=Start((-15.0, 15.0)))


class CloudScene(Scene):
    """The same with a 3-D lidar, in a scenario's world: by default a bare, flat field."""

    def __init__(self, model="rings16", parameters=None, **parts):
        self.world = build_world(replace(FIELD, **{"lidar": Lidar(model=model), **parts}))
        self.pipeline = Pipeline(Inputs(replace(self.world.parameters, **parameters or {})))
        self.caster, self.random, self.now = scene.Scene(self.world, 30.0), np.random.default_rng(0), 0.0

    def look(self, at=0j, yaw=0.0, change=lambda cloud: cloud):
        self.now += 0.1
        place = at - complex(*self.world.scenario.terrain.origin)
        mount, slope = self.world.robot.lidar_pose, self.world.land.slope(place) * np.exp(-1j * yaw)
        pitch = -math.atan(slope.real)
        roll = math.atan(slope.imag * math.cos(pitch))
        turned, base = (
            rotation(roll, pitch, yaw),
            (place.real, place.imag, float(self.world.land.hill(place))),
        )
        beams = pattern(self.world.scenario.lidar.filled(), round(10 * self.now))[0]
        rays = (turned @ rotation(*mount[3:]) @ beams).astype(np.float32)
        ranges = self.caster.cast(base + turned @ mount[:3], rays) + self.random.normal(
            0, 0.01, beams.shape[1]
        )
        for reading in (
            Imu(self.now, quaternion(roll, pitch, 0.0)),
            Odometry(self.now, (at.real, at.imag, base[2]), quaternion(0.0, 0.0, yaw)),
            change(Cloud(self.now, (beams * np.where(ranges < 30, ranges, np.nan)).T)),
        ):
            self.pipeline.take(reading, self.now)
        return self.pipeline.inputs.sweep

    def drive(self, start, end, **more):
        super().drive(start, end, yaw=float(np.angle(end - start)), **more)

    def gaps(self, *places):
        """From each place to the nearest shape of A_c(t)."""
        return self.obstacles.distance(np.array(places, dtype=complex)).min(axis=0, initial=np.inf)
