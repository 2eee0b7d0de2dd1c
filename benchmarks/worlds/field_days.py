"""A field day for each seed: the shipped scenario's conditions, each at a strength of its own."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import data
from benchmarks.harness.shortest import shortest_way
from benchmarks.worlds.cases import xy
from benchmarks.worlds.terrains import EDGE
from kr_nav.sim.scenario import Clutter, Scenario, Start, Terrain, load_scenario
from kr_nav.sim.streams import stream
from kr_nav.sim.world import World, build_world
from kr_nav.sim.world.land import Land
from kr_nav.sim.world.starts import FLANK, RISE

SHIPPED = Path(__file__).parents[2] / "config" / "scenarios" / "field_day.yaml"
OUT = 12.0, 80.0  # m from the summit
PATIENCE, PACE = 240.0, 6.0  # s for any run, and more for each metre of that
#: The least and the greatest of each condition, by its key in a scenario.
STRENGTHS = {
    "terrain.bumps": (0.01, 0.03),
    "trees.density": (600.0, 1200.0),
    "clutter.density": (75.0, 225.0),
    "clutter.lean": (0.05, 0.15),
    "clutter.branches": (0.25, 0.75),
    "robot.friction": (0.6, 0.8),
    "noise.delay": (0.05, 0.15),
    "noise.odometry": (0.01, 0.05),
    "noise.gyro_bias": (-0.02, 0.02),
    "lidar.min_range": (0.1, 0.9),
    "lidar.false_returns": (0.005, 0.015),
    "lidar.dropped": (0.015, 0.045),
}


def _hummocky(random: np.random.Generator) -> Terrain:
    radii = random.uniform(90, 110), random.uniform(70, 100)
    return Terrain(
        random.uniform(6, 14), radii, random.uniform(0, math.pi), hummocks=random.uniform(0.04, 0.1)
    )


def _surveyed(name: str) -> Callable[[np.random.Generator], Terrain]:
    return lambda random: Terrain(grid=str(data.folder() / "terrain" / name))


GROUNDS = {
    "knolls": _surveyed("knolls_1m.csv"),
    "gabilan": _surveyed("gabilan_1m.tif"),
    "hummocks": _hummocky,
}


def field_day(ground: str, lidar: str, seed: int) -> tuple[World, float]:
    """The world, and its shortest way up. Each lidar meets the same hill, start and weather."""
    random = np.random.default_rng([seed, list(GROUNDS).index(ground)])
    scenario = _drawn(GROUNDS[ground](random), random, seed)
    land, out = Land(scenario.terrain, stream(seed, "land")), random.uniform(*OUT)
    scenario = replace(scenario, time_limit=round(PATIENCE + PACE * out))
    for place in _starts(land, out, random):
        start = Start(xy(place + complex(*land.terrain.origin)), on_flank=True)
        world = build_world(scenario := replace(scenario, start=start))
        if math.isfinite(shortest := shortest_way(world)):
            break
    scenario = replace(scenario, lidar=replace(scenario.lidar, model=lidar))
    if lidar == "plane":  # it cannot see what is low
        world = build_world(replace(scenario, clutter=Clutter(lean=scenario.clutter.lean)))
        return world, shortest_way(world)
    return build_world(scenario), shortest


def thicket(lidar: str, seed: int) -> World:
    """A field day on a small hill, among so many stems that few places have room to turn."""
    random = np.random.default_rng([seed, len(GROUNDS)])
    scenario = _drawn(Terrain(random.uniform(2, 5), (25.0, 25.0), hummocks=0.07), random, seed)
    scenario = replace(
        scenario,
        time_limit=90,
        trees=replace(scenario.trees, density=6000),
        start=replace(scenario.start, distance=13),
        lidar=replace(scenario.lidar, model=lidar),
        clutter=Clutter(lean=scenario.clutter.lean) if lidar == "plane" else scenario.clutter,
    )
    return build_world(scenario)


def _drawn(terrain: Terrain, random: np.random.Generator, seed: int) -> Scenario:
    scenario = replace(load_scenario(SHIPPED, seed=seed), terrain=terrain)
    for key, bounds in STRENGTHS.items():
        section, name = key.split(".")
        drawn = replace(getattr(scenario, section), **{name: round(random.uniform(*bounds), 4)})
        scenario = replace(scenario, **{section: drawn})
    return scenario


def _starts(land: Land, out: float, random: np.random.Generator) -> Iterator[complex]:
    """Places on a flank, so far from the summit that they belong to."""
    size = land.high - land.low
    while True:
        top = land.summit(land.low + complex(random.uniform(0, size.real), random.uniform(0, size.imag)))
        for bearing in random.uniform(0, math.tau, 20) if land.holds(top, EDGE) else ():
            place = top + cmath.rect(out, bearing)
            is_below = land.holds(place, EDGE) and land.hill(top) - land.hill(place) >= min(RISE, out / 40)
            if is_below and FLANK[0] < abs(land.slope(place)) < FLANK[1] and land.summit(place) == top:
                yield place
                break
