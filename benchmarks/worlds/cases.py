"""The worlds of the forest benchmark. Each case turns a seed into a scenario."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.harness import data
from kr_nav.files.stem_map import read_stems
from kr_nav.parameters import Parameters
from kr_nav.sim.scenario import Base, Lidar, Noise, Obstacle, Scenario, Start, Terrain, Trees, Wall

STANDS = ("longleaf", "chablais3", "spruces", "boreas_aspen", "boreas_black_spruce")
BARE = Trees(density=0)
ROUND = Terrain(radii=(30.0, 30.0))


def xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def stand(name: str, seed: int) -> Scenario:
    """The summit falls within 3 m of the plot's middle, so that every run ends among other trees."""
    path = data.folder() / "stands" / f"{name}.csv"
    places = read_stems(path)[0]
    middle = complex(places.real.min() + places.real.max(), places.imag.min() + places.imag.max()) / 2
    summit = middle + complex(*np.random.default_rng(seed).uniform(-3, 3, 2))
    return Scenario(seed=seed, trees=Trees(stand=str(path), summit=xy(summit)), start=Start(distance=20))


class Stage:
    """A bare round hill, turned by the seed. Places are metres out from the summit + i·metres to the side."""

    def __init__(self, seed: int) -> None:
        self.seed, self.draw = seed, np.random.default_rng(seed).uniform
        self.turn = cmath.rect(1.0, self.draw(0, math.tau))

    def trunk(self, place: complex, radius: float) -> Obstacle:
        return Obstacle(xy(place * self.turn), (radius,))

    def wall(self, one: complex, other: complex) -> Wall:
        return Wall(xy(one * self.turn) + xy(other * self.turn))

    def arc(self, center: complex, radius: float, start: float, end: float) -> tuple[Obstacle, ...]:
        angles = np.linspace(start, end, math.ceil(radius * (end - start) / 0.5) + 1)
        return tuple(self.trunk(center + cmath.rect(radius, angle), 0.15) for angle in angles)

    def scenario(self, start: complex, facing_up: bool = False, **parts: object) -> Scenario:
        heading = cmath.phase(-self.turn) if facing_up else None
        base = Scenario(
            seed=self.seed, terrain=ROUND, trees=BARE, start=Start(xy(start * self.turn), None, heading)
        )
        return replace(base, **parts)


def cup_of_trunks(seed: int) -> Scenario:
    stage = Stage(seed)
    radius, wrap = stage.draw(1.5, 3.5), stage.draw(1.5, 2.2)
    return stage.scenario(
        13 + stage.draw(-1, 1) * 1j, obstacles=stage.arc(8, radius, math.pi - wrap, math.pi + wrap)
    )


def cup_of_walls(seed: int) -> Scenario:
    stage = Stage(seed)
    half, depth = stage.draw(1.0, 3.0) * 1j, stage.draw(2, 5)
    corners = [6 + depth + half, 6 + half, 6 - half, 6 + depth - half]
    return stage.scenario(
        13 + half * stage.draw(-0.4, 0.4), walls=tuple(map(stage.wall, corners, corners[1:]))
    )


def logs(seed: int) -> Scenario:
    stage = Stage(seed)
    middles = [out + stage.draw(-1.5, 1.5) * 1j for out in (4, 8, 12)]
    halves = [1j * cmath.rect(stage.draw(2, 6), stage.draw(-0.25, 0.25)) for _ in middles]
    return stage.scenario(15, walls=tuple(stage.wall(m - h, m + h) for m, h in zip(middles, halves)))


def tree_on_summit(seed: int) -> Scenario:
    stage = Stage(seed)
    radius = stage.draw(0.15, 0.8)
    return stage.scenario(
        8, obstacles=(stage.trunk(cmath.rect(stage.draw(0, radius), stage.draw(0, 7)), radius),)
    )


def behind_trunk(seed: int) -> Scenario:
    stage = Stage(seed)
    radius = stage.draw(0.1, 0.8)
    return stage.scenario(
        6 + radius + stage.draw(0.4, 2), facing_up=True, obstacles=(stage.trunk(6, radius),)
    )


def touching_margin(seed: int) -> Scenario:
    stage = Stage(seed)
    radius = stage.draw(0.1, 0.8)
    start = 6 + radius + Parameters().robot_radius + stage.draw(0.01, Parameters().safety_margin)
    return stage.scenario(start, facing_up=True, obstacles=(stage.trunk(6, radius),))


def ridge(seed: int) -> Scenario:
    return Scenario(seed=seed, terrain=Terrain(radii=(20 * math.sqrt(8), 20.0)), start=Start(distance=12))


def ring(seed: int) -> Scenario:
    """Round the summit for an even seed, and round the robot for an odd one."""
    stage = Stage(seed)
    return stage.scenario(8, obstacles=stage.arc(8 * (seed % 2), stage.draw(2, 4), 0, math.tau))


def flat_field(seed: int) -> Scenario:
    return Scenario(seed=seed, terrain=Terrain(height=0), noise=Noise(imu_mount=math.radians(seed % 3)))


def own_terrain(seed: int) -> Scenario:
    """A surveyed hillside with no summit."""
    terrain = Terrain(grid=str(data.folder() / "terrain" / "chablais3_dtm_1m.csv"))
    trees = Trees(stand=str(data.folder() / "stands" / "chablais3.csv"))
    return Scenario(
        seed=seed,
        terrain=terrain,
        trees=trees,
        start=Start(distance=10),
        parameters=Parameters(fence_radius=15),
    )


def barn(seed: int) -> Scenario:
    """The challenge's start, goal, time and speed, on a floor, with its 270° lidar."""
    worlds = np.load(data.folder() / "barn" / "barn_worlds.npz")
    numbers = np.unique(worlds["world"])
    places = worlds["xy_m"][worlds["world"] == numbers[seed % len(numbers)]]
    return Scenario(
        seed=seed,
        time_limit=100,
        goal=(-2.25, 13.0),
        terrain=Terrain(height=0, radii=(5.0, 5.0), origin=(-2.25, 6.0)),
        trees=BARE,
        obstacles=tuple(Obstacle(tuple(place), (0.075,)) for place in places.tolist()),
        start=Start((-2.25, 3.0), None, math.pi / 2),
        lidar=Lidar(beams=720, field_of_view=math.radians(270), range=10),
        parameters=Parameters(robot_radius=0.27),
    )


def skid_steer(friction: float, seed: int) -> Scenario:
    """The four-wheeled robot, in each of the stands in turn."""
    return replace(stand(STANDS[seed % len(STANDS)], seed), robot=Base("skid_steer", friction))


def default_hill(seed: int, **changes: object) -> Scenario:
    return replace(Scenario(seed=seed), **changes)


#: Each case, and how many runs the full benchmark gives it.
CASES: dict[str, tuple[Callable[[int], Scenario], int]] = {
    "default": (default_hill, 50),
    **{name: (partial(stand, name), 100) for name in STANDS},
    **{
        case.__name__: (case, 10)
        for case in (cup_of_trunks, cup_of_walls, logs, tree_on_summit, behind_trunk, touching_margin, ridge)
    },
    "ring": (ring, 10),
    "flat_field": (flat_field, 10),
    "bumps": (partial(default_hill, terrain=Terrain(bumps=0.02), tolerance=3.0), 40),
    "delay": (partial(default_hill, noise=Noise(delay=0.2)), 40),
    "drift": (partial(default_hill, noise=Noise(odometry=0.05)), 40),
    "skid": (lambda seed: default_hill(seed, noise=Noise(turn_scale=1.4 if seed % 2 else 0.6)), 40),
    "half_lidar": (partial(default_hill, lidar=Lidar(beams=181, field_of_view=math.pi)), 40),
    "people": (partial(default_hill, walkers=6), 40),
    "imu_error": (partial(default_hill, noise=Noise(imu_mount=math.radians(2))), 20),
    "skid_steer": (partial(skid_steer, 0.8), 100),
    "skid_steer_wet": (partial(skid_steer, 0.5), 100),
    "barn": (barn, 50),
}
#: Where the top is too flat or rough to place, so that success is to end within these metres of its height.
BY_HEIGHT = {"ridge": 0.05, "bumps": 0.05}
#: Where the right end is not `arrived`: the state, and words of the reason.
ENDINGS = {
    "ring": ("blocked", "closes"),
    "flat_field": ("no_gradient", ""),
}
