"""Worlds in which a lidar is apt to see what is not there, or to miss what is."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.harness import data
from benchmarks.worlds.cases import BARE, xy
from kr_nav.sensing.readings import Cloud
from kr_nav.sim.scenario import Ditch, Lidar, Obstacle, Scenario, Start, Terrain, Trees, Wall
from kr_nav.sim.simulator import Simulator
from kr_nav.sim.streams import stream
from kr_nav.sim.world.land import Land

Spoiler = Callable[[Cloud, Simulator], Cloud]
RINGS = Lidar(model="rings16")
LANE = 1.0  # m from the middle of a lane to each wall
DROPPED = 0.9  # m within which Velodyne's driver drops returns
BUMPY = 5.0  # m from a dome's summit, within which its bumps are as high as it has fallen
STEEPEST = 0.52  # rad, of the ground on the way to a pit


def drizzle(seed: int) -> Scenario:
    lidar = replace(RINGS, false_returns=0.01)
    return Scenario(
        seed=seed, time_limit=90, terrain=Terrain(bumps=0.035), trees=BARE, lidar=lidar, tolerance=BUMPY
    )


def quarry(seed: int) -> Scenario:
    """10 m by 7 and 3 m deep, across a climb of 16°."""
    start = Start((np.random.default_rng(seed).uniform(-2, 2), -26.0))
    terrain, pit = Terrain(7.5, (30.0, 30.0), bumps=0.02), Ditch((-5.0, -15.0, 5.0, -15.0), 7.0, 3.0)
    return Scenario(
        seed=seed,
        time_limit=200,
        terrain=terrain,
        trees=BARE,
        start=start,
        lidar=RINGS,
        ditches=(pit,),
        tolerance=BUMPY,
    )


def short_sighted(lidar: Lidar, seed: int) -> Scenario:
    """A dense wood on a small dome."""
    terrain, trees = Terrain(4.0, (20.0, 18.0)), Trees(density=900, boulders=2)
    lidar = replace(lidar, min_range=DROPPED)
    return Scenario(
        seed=seed, time_limit=120, terrain=terrain, trees=trees, start=Start(distance=12), lidar=lidar
    )


def to_the_east(seed: int, **parts: object) -> Scenario:
    """Level and bare, to a goal 8 m ahead."""
    start = Start((0.0, 0.0), heading=0.0)
    scenario = Scenario(seed=seed, time_limit=70, goal=(8.0, 0.0), terrain=Terrain(height=0), trees=BARE)
    return replace(scenario, **{"start": start, "lidar": RINGS, **parts})


def trunk_ahead(distance: float, lidar: Lidar, seed: int) -> Scenario:
    aside = np.random.default_rng(seed).uniform(-0.2, 0.2)
    return to_the_east(seed, lidar=lidar, obstacles=(Obstacle((distance, aside), (0.15,)),))


def lane(seed: int) -> Scenario:
    ends = (-2.0, LANE, 10.0, LANE), (-2.0, -LANE, 10.0, -LANE), (-2.0, -LANE, -2.0, LANE)
    return to_the_east(seed, walls=tuple(map(Wall, ends)))


def lost_wedge(cloud: Cloud, simulator: Simulator) -> Cloud:
    """40° dead ahead."""
    x, y, _ = cloud.points.T
    return replace(cloud, points=cloud.points[np.abs(y) > math.tan(math.radians(20)) * x])


def dust(cloud: Cloud, simulator: Simulator) -> Cloud:
    """From 4 to 7 s, 30% of the beams within 45° of ahead end 0.6 to 1.5 m off."""
    if not 4 < simulator.now < 7:
        return cloud
    random = np.random.default_rng([simulator.world.scenario.seed, simulator.frames])
    x, y, _ = cloud.points.T
    shares = random.uniform(0.6, 1.5, len(x)) / np.linalg.norm(cloud.points, axis=1)
    is_stopped = (x > np.abs(y)) & (shares < 1) & (random.random(len(x)) < 0.3)
    return replace(cloud, points=cloud.points * np.where(is_stopped, shares, 1).astype(np.float32)[:, None])


def puddle(cloud: Cloud, simulator: Simulator) -> Cloud:
    """From 3.5 to 5.5 m along the lane, a beam glances on to a wall, and seems to end under the ground."""
    eye, turned = simulator.physics.lidar_pose()
    rays = cloud.points @ turned.T
    x, y, z = (eye + rays).T
    is_wet = (x > 3.5) & (x < 5.5) & (np.abs(y) < LANE - 0.2) & (z < 0.04)
    stretch = (LANE - 0.15 - eye[1] * np.sign(rays[:, 1])) / (np.abs(rays[:, 1]) + 1e-9)
    stretch[eye[2] + stretch * rays[:, 2] < -1] = np.nan  # over the wall
    return replace(cloud, points=cloud.points * np.where(is_wet, stretch, 1).astype(np.float32)[:, None])


def pit(lidar: Lidar, seed: int) -> Scenario:
    """0.5 to 5 m both deep and wide, in the knolls, across the way to a goal beyond it.

    One seed in four puts it just over a crest, and one in ten has the survey's edge instead.
    """
    random = np.random.default_rng(seed)
    terrain = Terrain(grid=str(data.folder() / "terrain" / "knolls_1m.csv"))
    land, steepness = Land(terrain, stream(seed, "land")), math.tan(random.uniform(0, STEEPEST))
    width, depth = 0.5 * 10 ** random.uniform(0, 1, 2)
    is_edge, is_crest = seed % 10 == 9, seed % 4 == 2
    size = land.high - land.low
    lips = land.low + random.uniform(0, size.real, 4000) + 1j * random.uniform(0, size.imag, 4000)
    ways = np.exp(1j * random.uniform(0, math.tau, len(lips)))
    if is_edge:
        lips = 1j * lips.imag
    line = lips[:, None] + ways[:, None] * np.arange(-7.0, 0.1 if is_edge else width + 4)
    heights = land.hill(line)
    slopes = np.hypot(land.hill(line + 0.1) - heights, land.hill(line + 0.1j) - heights) / 0.1
    is_fit = (slopes.max(axis=1) < math.tan(STEEPEST)) & land.holds(line[:, 0], 4.0)
    is_fit &= is_edge | land.holds(line[:, -1], 6.0) & land.holds(lips, 6.0)
    rises = np.diff(heights, axis=1)
    merit = np.minimum(rises[:, 3], -rises[:, 6]) if is_crest else -np.abs(np.abs(rises[:, 6]) - steepness)
    best = np.where(is_fit, merit, -np.inf).argmax()
    lip, way = lips[best] + complex(*land.terrain.origin), ways[best]
    middle = lip + way * width / 2
    half = way * 1j * cmath.rect(random.uniform(1.5, 3), random.uniform(-0.4, 0.4))
    return Scenario(
        seed=seed,
        time_limit=60 if is_edge else 150,
        terrain=terrain,
        trees=BARE,
        lidar=lidar,
        start=Start(xy(lip - 7 * way), heading=cmath.phase(way)),
        goal=xy(lip + way * (-0.01 if is_edge else width + 3)),
        ditches=() if is_edge else (Ditch(xy(middle - half) + xy(middle + half), width, depth),),
    )
