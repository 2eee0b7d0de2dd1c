"""Long drives for the pose: a scenario, and the places to which an operator sends the robot in turn."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from benchmarks.harness import data
from benchmarks.worlds.cases import BARE, STANDS, xy
from kr_nav.files.stem_map import read_stems
from kr_nav.sim.scenario import Base, Gps, Lidar, Noise, Scenario, Start, Terrain, Trees, Wall

ROOMS, ROOM = 6, 4.0  # to a side of a maze, and m across each


@dataclass(frozen=True)
class Tour:
    scenario: Scenario
    stops: tuple[complex, ...] = ()  # after the scenario's own goal
    length: float = math.inf  # m after which it ends


def _field(seed: int, reach: float, goal: complex, **parts: object) -> Scenario:
    """Level and bare, from the origin, with no GPS."""
    terrain, start = Terrain(height=0, radii=(reach, reach)), Start((0.0, 0.0))
    scenario = Scenario(seed=seed, goal=xy(goal), terrain=terrain, trees=BARE, start=start, gps=Gps("none"))
    return replace(scenario, **parts)


def through_a_wood(distance: float, seed: int) -> Tour:
    """To a goal among 600 stems/ha, with a gyro that was never calibrated."""
    draw = np.random.default_rng(seed).uniform
    goal, noise = cmath.rect(distance, draw(0, math.tau)), Noise(gyro_bias=draw(-0.02, 0.02))
    return Tour(_field(seed, distance + 10, goal, trees=Trees(boulders=0), noise=noise))


def over_bare_ground(seed: int) -> Tour:
    goal = cmath.rect(200, np.random.default_rng(seed).uniform(0, math.tau))
    return Tour(_field(seed, 300, goal, gps=Gps(), time_limit=600), length=200)


def round_a_forest(lidar: str, seed: int) -> Tour:
    """On a low dome. Even seeds are in the sparsest plot, where the way seldom crosses itself."""
    path = data.folder() / "stands" / f"{STANDS[seed % 2 and 1 + seed // 2 % 4]}.csv"
    places = read_stems(path)[0]
    half = complex(np.ptp(places.real), np.ptp(places.imag)) / 2
    x, y = np.random.default_rng(seed).uniform(-0.9, 0.9, (2, 200))
    first, *stops = (x * half.real + 1j * y * half.imag).tolist()
    scenario = _field(
        seed,
        0,
        first,
        time_limit=2500,
        terrain=Terrain(height=abs(half) / 8, radii=(abs(half), abs(half))),
        trees=Trees(stand=str(path)),
        start=Start(distance=0.8 * half.imag),
        robot=Base("skid_steer"),
        lidar=Lidar(model=lidar, duration=0.1),
    )
    return Tour(scenario, tuple(stops), 500)


def round_a_maze(seed: int) -> Tour:
    """From room to room, as a depth-first search that dug the maze went."""
    walls, (first, *stops) = _maze(np.random.default_rng(seed))
    return Tour(_field(seed, ROOMS * ROOM, first, walls=walls, time_limit=900), tuple(stops), 150)


def through_a_maze(seed: int) -> Scenario:
    """To a room in the outer ring."""
    walls, rooms = _maze(random := np.random.default_rng(seed))
    goal = random.choice([room for room in dict.fromkeys(rooms) if abs(room) > 2.5 * ROOM])
    return _field(seed, ROOMS * ROOM, complex(goal), walls=walls, time_limit=900)


def _maze(random: np.random.Generator) -> tuple[tuple[Wall, ...], list[complex]]:
    """Its walls, and the middles of the rooms as they were dug from the one at the origin."""
    turn, middle = cmath.rect(ROOM, random.uniform(0, math.tau)), complex(ROOMS // 2, ROOMS // 2)
    rooms = [complex(x, y) for x in range(ROOMS) for y in range(ROOMS)]
    walk = list(_dig(middle, set(rooms), random))
    doors = {(one + other) / 2 for one, other in pairwise(walk)}
    sides = {room + way / 2: way * 0.5j for room in rooms for way in (1, -1, 1j, -1j)}
    walls = tuple(
        Wall(xy((side - half - middle) * turn) + xy((side + half - middle) * turn))
        for side, half in sides.items()
        if side not in doors
    )
    return walls, [(room - middle) * turn for room in walk[1:]]


def _dig(room: complex, undug: set[complex], random: np.random.Generator) -> Iterator[complex]:
    undug.remove(room)
    yield room
    for way in random.permutation([1, -1, 1j, -1j]).tolist():
        if room + way in undug:
            yield from _dig(room + way, undug, random)
            yield room
