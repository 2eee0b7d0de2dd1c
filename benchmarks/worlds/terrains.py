"""Starts on surveyed ground, and made-up hills with a bench or a plain. Each turns a seed into a scenario."""

from __future__ import annotations

import cmath
import math
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import data
from benchmarks.worlds.cases import xy
from kr_nav.arrays import Array
from kr_nav.parameters import Parameters
from kr_nav.sim.scenario import Obstacle, Scenario, Start, Terrain, Trees, Wall
from kr_nav.sim.world.land import Land

EDGE = 5.0  # m; a top nearer the survey's edge is only where the survey ends
WOOD, OPEN_WOOD = Trees(density=900, boulders=0), Trees(density=200, boulders=0)


def drawn_start(terrain: Terrain, seed: int, fits: Callable[[float, float, float], bool]) -> Start:
    """The first random place whose slope in degrees, distance from its summit and depth below it fit."""
    random = np.random.default_rng(seed)
    land = Land(terrain, random)
    while True:
        place = complex(random.uniform(0, land.high.real), random.uniform(0, land.high.imag))
        slope = math.degrees(math.atan(abs(land.slope(place))))
        if slope < 3 or not land.holds(place, EDGE) or not land.holds(top := land.summit(place), EDGE):
            continue
        if fits(slope, abs(top - place), float(land.hill(top) - land.hill(place))):
            return Start(xy(place + complex(*land.terrain.origin)))


def knolls(seed: int) -> Scenario:
    terrain = Terrain(grid=str(data.folder() / "terrain" / "knolls_1m.csv"))
    start = drawn_start(
        terrain, seed, lambda slope, away, below: slope <= 22 and 12 <= away <= 30 and below >= 1.5
    )
    return Scenario(seed=seed, terrain=terrain, trees=WOOD, start=start)


def maunga_whau(seed: int) -> Scenario:
    """Its flanks are taken to be the ground that slopes by 3° or more, 10 m or more below its summit."""
    terrain = Terrain(grid=str(data.folder() / "terrain" / "maungawhau_lidar_5m.csv"), cell=5.0)
    start = drawn_start(terrain, seed, lambda slope, away, below: slope < 20 and below >= 10)
    return Scenario(seed=seed, time_limit=1500, terrain=terrain, trees=OPEN_WOOD, start=start)


def highest_point(seed: int) -> Scenario:
    """The same volcano, whose rim has several summits."""
    return replace(maunga_whau(seed), time_limit=3600, parameters=Parameters(max_descent=8))


@cache
def _made(
    heights: Callable[[Array], Array], reach: float
) -> tuple[tempfile.TemporaryDirectory[str], Terrain]:
    folder, side = tempfile.TemporaryDirectory(), np.arange(-reach, reach + 0.1, 0.5)
    np.savetxt(file := Path(folder.name, "made.csv"), heights(side + 1j * side[:, None]) + 50, "%.3f", ",")
    return folder, Terrain(grid=str(file), cell=0.5, origin=(-reach, -reach))


def _terraced(places: Array) -> Array:
    """A cap 2 m high and 20 m wide, a level bench of 6 m round it, and a slope of 1 in 5 below."""
    out = np.abs(places)
    return np.where(out < 10, 1 + np.cos(out * math.pi / 10), np.minimum(16 - out, 0) / 5)


def _shelved(places: Array) -> Array:
    """A ridge that rises by 1 in 25 to the origin, but for a dip of 2 cm 35 m before it."""
    crest = np.interp(places.real, [-50, -36, -34, 0, 50], [-1.9, -1.34, -1.36, 0, -4])
    return np.asarray(crest - places.imag**2 / 100)


def shelf(seed: int) -> Scenario:
    x, y = np.random.default_rng(seed).uniform([-42, -5], [-37, 5]).tolist()
    return Scenario(
        seed=seed, time_limit=600, terrain=_made(_shelved, 50)[1], trees=OPEN_WOOD, start=Start((x, y))
    )


def bench(seed: int) -> Scenario:
    start = Start(xy(cmath.rect(22, np.random.default_rng(seed).uniform(0, math.tau))))
    return Scenario(seed=seed, terrain=_made(_terraced, 30)[1], trees=WOOD, start=start)


def plain(seed: int) -> Scenario:
    """The dome blends into the plain at √1.2 times its radius."""
    terrain, out = Terrain(height=4.0, radii=(20.0, 20.0)), 20 * math.sqrt(1.2) + 5
    start = Start(xy(cmath.rect(out, np.random.default_rng(seed).uniform(0, math.tau))))
    return Scenario(seed=seed, terrain=terrain, trees=WOOD, start=start)


def wall_on_the_flat(seed: int) -> Scenario:
    """A long wall for an even seed, and a row of trunks for an odd one."""
    away, row = np.random.default_rng(seed).uniform(3, 9), np.arange(-12, 12, 0.45)
    parts = (
        {"obstacles": tuple(Obstacle((away, y), (0.2,)) for y in row.tolist())}
        if seed % 2
        else {"walls": (Wall((away, -12, away, 12)),)}
    )
    return Scenario(
        seed=seed, terrain=Terrain(height=0), trees=Trees(density=0), start=Start((0, 0)), **parts
    )


def _surveyed(name: str) -> Terrain:
    return Terrain(grid=str(data.folder() / "terrain" / name))


def _far_out(terrain: Terrain, seed: int) -> Scenario:
    start = drawn_start(terrain, seed, lambda slope, away, below: slope < 20 and 30 <= away <= 130)
    return Scenario(seed=seed, time_limit=1500, terrain=terrain, trees=OPEN_WOOD, start=start)


def gabilan(seed: int) -> Scenario:
    return _far_out(_surveyed("gabilan_1m.tif"), seed)


def hummocks(seed: int) -> Scenario:
    draw = np.random.default_rng(seed).uniform
    terrain = Terrain(draw(8, 20), (draw(140, 180), draw(140, 180)), hummocks=draw(0.04, 0.1))
    start = Start(xy(cmath.rect(draw(30, 130), draw(0, math.tau))))
    return Scenario(seed=seed, time_limit=1500, terrain=terrain, trees=OPEN_WOOD, start=start)


def slovenia(seed: int) -> Scenario:
    """A gentle hillside, whose summit lies far beyond the geofence."""
    terrain = _surveyed("slovenia_west_1m.tif")
    start = drawn_start(terrain, seed, lambda slope, away, below: slope < 20 and away >= 100 and below >= 5)
    fenced = Parameters(fence_radius=60)
    return Scenario(
        seed=seed, time_limit=900, terrain=terrain, trees=OPEN_WOOD, start=start, parameters=fenced
    )
