"""A 2-D or 3-D lidar, with the dirt of the outdoors and the habits of real drivers."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sensing.readings import Cloud, Scan
from kr_nav.sim import robot
from kr_nav.sim.equipment import Lidar
from kr_nav.sim.physics import walkers
from kr_nav.sim.physics.engine import Physics
from kr_nav.sim.robot import LIVOX_HIGHEST, LIVOX_LOWEST, RINGS
from kr_nav.sim.sensors.scene import Scene
from kr_nav.sim.sensors.solid_rays import SolidRays
from kr_nav.sim.streams import stream
from kr_nav.sim.world.solids import BURIED, Solids

# Turns and nods in a sweep. Both are irrational, so that no two sweeps share a beam.
LIVOX_TURNS, LIVOX_NODS = 40 * math.sqrt(2), 21 * math.sqrt(3)
EDGE = 0.1  # m between neighbouring ranges that makes an edge
PULSE = 2.0  # m behind an edge beyond which two echoes no longer merge
STALK_RADIUS, STALK_HEIGHT = 0.004, 0.8  # m
NO_RETURN = {"inf": math.inf, "nan": math.nan, "zero": 0.0}


def pattern(lidar: Lidar, sweep: int) -> tuple[Array, Array]:
    """Unit beams, as rows of x, y and z with neighbours adjacent, and the share of the sweep before each."""
    shares = np.arange(lidar.beams) / lidar.beams
    if lidar.model == "livox":
        turns = (sweep * LIVOX_TURNS % 1 + shares * LIVOX_TURNS).astype(np.float32)
        nods = (sweep * LIVOX_NODS % 1 + shares * LIVOX_NODS).astype(np.float32)
        bearings = (turns - np.floor(turns) - 0.5) * lidar.field_of_view
        elevations = LIVOX_LOWEST + (LIVOX_HIGHEST - LIVOX_LOWEST) * np.abs(2 * (nods - np.floor(nods)) - 1)
    else:
        # In single precision, as a LaserScan holds them, so that a recording replays exactly.
        first, step = np.array(lidar.angles, np.float32).tolist()
        rings = RINGS if lidar.is_3d else np.zeros(1)
        bearings = np.tile(first + step * np.arange(lidar.beams), len(rings))
        elevations = np.repeat(rings, lidar.beams)
        shares = np.tile(shares[::-1] if lidar.backwards else shares, len(rings))
    level = np.cos(elevations)
    beams = np.array([level * np.cos(bearings), level * np.sin(bearings), np.sin(elevations)], np.float32)
    return beams, shares


class Schedule:
    """When each beam is measured, in a sweep that spans so many frames."""

    def __init__(self, shares: Array, duration: float, frames: int) -> None:
        moments = np.maximum(frames - (1 - shares) * duration / robot.FRAME, 0)
        self.order = moments.astype(int).argsort(kind="stable")  # of the beams, frame by frame
        parts, whole = np.modf(moments[self.order])
        self.parts = parts.astype(np.float32)  # how far through its frame each is, in that order
        self.frames, self.counts = np.unique(whole.astype(int), return_counts=True)


class SimulatedLidar:
    def __init__(self, physics: Physics, random: np.random.Generator) -> None:
        self.physics, self.random, world = physics, random, physics.world
        self.lidar, self.scene = world.scenario.lidar, Scene(world, world.scenario.lidar.range)
        self._dirt, self._wind = stream(world.scenario.seed, "dirt"), stream(world.scenario.seed, "wind")
        self._pattern, self._sweeps = pattern(self.lidar, 0), 0
        self._stalk_ground = world.land.height(world.stalks)
        frames = math.ceil(self.lidar.duration / robot.FRAME - 1e-9)
        self._poses = deque([physics.lidar_pose()] * (frames + 1), maxlen=frames + 1)
        self._schedule = Schedule(self._pattern[1], self.lidar.duration, frames)

    def follow(self) -> None:
        """Call once a frame: a sweep that takes time is cast from where the lidar has been."""
        if self.lidar.duration:
            self._poses.append(self.physics.lidar_pose())

    def sweep(self, now: float) -> Scan | Cloud | None:
        """The sweep that ends now. A driver that crops sends none of open space."""
        lidar, self._sweeps = self.lidar, self._sweeps + 1
        beams, shares = pattern(lidar, self._sweeps) if lidar.model == "livox" else self._pattern
        ranges = self._soil(self._cast(beams))
        ranges[ranges < lidar.min_range] = np.inf
        noise = self.physics.world.scenario.noise.range
        stamp = now - lidar.duration * (lidar.stamp == "start")
        if not lidar.is_3d:
            return self._scan(stamp, ranges + self.random.normal(0, noise, len(ranges)))
        kept = np.flatnonzero(np.isfinite(ranges) & (ranges >= robot.RANGE_MIN))
        ranges = ranges.take(kept) + noise * self.random.standard_normal(len(kept), np.float32)
        times = (shares.take(kept) - (lidar.stamp == "end")) * lidar.duration
        points = np.ascontiguousarray((beams.take(kept, axis=1) * ranges).T)
        return Cloud(stamp, points, times.astype(np.float32) if lidar.duration else None, robot.LIDAR)

    def _scan(self, stamp: float, ranges: Array) -> Scan | None:
        lidar, returns = self.lidar, np.flatnonzero(np.isfinite(ranges))
        first, step = np.array(lidar.angles, np.float32).tolist()
        ranges[ranges < robot.RANGE_MIN] = -np.inf
        ranges[ranges == np.inf] = NO_RETURN[lidar.no_return]
        if lidar.cropped:
            if not len(returns):
                return None
            first, ranges = first + step * returns[0], ranges[returns[0] : returns[-1] + 1]
        least = max(lidar.min_range, robot.RANGE_MIN) if lidar.range_min is None else lidar.range_min
        header = first, step, least, lidar.range_max or lidar.range, lidar.duration / len(ranges)
        first, step, nearest, farthest, interval = np.array(header, np.float32).tolist()
        return Scan(stamp, ranges.astype(np.float32), first, step, nearest, farthest, interval, robot.LIDAR)

    def _cast(self, beams: Array) -> Array:
        moving = self._moving()
        if not self.lidar.duration:
            origin, turned = self.physics.lidar_pose()
            return self.scene.cast(origin, turned.astype(np.float32) @ beams, moving)
        # Each beam has its own direction. Those of one frame share an origin, to within a centimetre.
        schedule, origins = self._schedule, []
        rays = beams.take(schedule.order, axis=1)
        for frame, last, count in zip(schedule.frames, schedule.counts.cumsum(), schedule.counts):
            (start, before), (end, after) = self._poses[frame], self._poses[frame + 1]
            these = slice(last - count, last)
            turned = np.vstack([before, after - before]).astype(np.float32) @ rays[:, these]
            rays[:, these] = turned[:3] + turned[3:] * schedule.parts[these]
            origins.append(start + (end - start) * schedule.parts[these].mean())
        rays /= np.sqrt((rays * rays).sum(axis=0))
        ranges = np.empty(rays.shape[1], np.float32)
        ranges[schedule.order] = self.scene.cast_from(np.array(origins), schedule.counts, rays, moving)
        return ranges

    def _moving(self) -> SolidRays | None:
        """People, and the grass as the wind has it now. The robot presses flat what is under it."""
        world, people = self.physics.world, self.physics.walkers.places
        if not len(people) and not len(world.stalks):
            return None
        near = np.flatnonzero(np.abs(world.stalks - self.physics.place) < self.lidar.range)
        stalks = world.stalks[near] + world.sways[near] * self._wind.standard_normal(2 * len(near)).view(
            complex
        )
        standing = np.abs(stalks - self.physics.place) > world.robot.radius + 0.02
        ground = np.append(self._stalk_ground[near][standing], world.land.hill(people))
        sizes = [(STALK_RADIUS, STALK_HEIGHT), (walkers.RADIUS, walkers.HEIGHT)]
        radii, heights = np.repeat(sizes, [standing.sum(), len(people)], axis=0).T
        places = np.append(stalks[standing], people)
        return SolidRays(Solids.prisms(places, radii * (1 + 1j), 0, (ground - BURIED, ground + heights)))

    def _soil(self, ranges: Array) -> Array:
        lidar, draw = self.lidar, self._dirt
        if lidar.mixed:
            with np.errstate(invalid="ignore"):
                jumps = np.diff(ranges)
            edges = np.flatnonzero((np.abs(jumps) > EDGE) & (np.abs(jumps) < PULSE))
            edges = edges[draw.random(len(edges)) < lidar.mixed]
            ranges[edges + (jumps[edges] > 0)] = ranges[edges] + jumps[edges] * draw.random(len(edges))
        if lidar.false_returns:
            false = np.flatnonzero(draw.random(len(ranges)) < lidar.false_returns)
            ranges[false] = np.minimum(
                ranges[false], draw.uniform(min(lidar.false_range), max(lidar.false_range), len(false))
            )
        if lidar.dropped:
            ranges[draw.random(len(ranges)) < lidar.dropped] = np.inf
        return ranges
