"""The scenario file: what is on the hill, where the robot starts, and how poor its sensors are."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kr_nav.errors import InputError
from kr_nav.files.yaml_file import read_versioned
from kr_nav.parameters import Parameters
from kr_nav.schema import build, setting

FORMAT = 1
Numbers = tuple[float, ...]


def _point(default: Any, meaning: str) -> Any:
    return setting(default, meaning, "m", low=-1e8, high=1e8, lengths=(2,))


@dataclass(frozen=True)
class Terrain:
    height: float = setting(6.0, "Of the dome; 0 for a flat field", "m", low=0, high=200)
    radii: Numbers = setting(
        (32.0, 28.0), "Of the dome's foot, along its two axes", "m", low=1, high=500, lengths=(2,)
    )
    angle: float = setting(0.5, "From x to the dome's first axis", "rad")
    grid: str | None = setting(None, "CSV of heights in metres, southernmost row first, in place of the dome")
    cell: float = setting(1.0, "Spacing of the grid", "m", low=0.05, high=100)
    origin: Numbers = _point(
        (0.0, 0.0), "Map coordinates of the grid's first height, or of the dome's summit"
    )
    bumps: float = setting(0.0, "RMS height of bumps 1 to 4 m long", "m", low=0, high=0.2)


@dataclass(frozen=True)
class Trees:
    density: float = setting(600.0, "Of seeded trees", "stems/ha", low=0, high=10000)
    diameters: Numbers = setting(
        (0.15, 0.5), "Least and greatest, of seeded trees", "m", low=0.01, high=3, lengths=(2,)
    )
    boulders: int | None = setting(
        None, "Seeded, one of them in the way. Unset: 14 among seeded trees", low=0, high=500
    )
    clearing: float = setting(
        1.5, "Radius about the summit left free of seeded things", "m", low=0, high=1000
    )
    stand: str | None = setting(None, "CSV stem map, in place of seeded trees")
    summit: Numbers | None = _point(
        None, "The point of the stem map laid on a dome's summit. Unset: its middle"
    )


@dataclass(frozen=True)
class Obstacle:
    center: Numbers = setting(meaning="Of the obstacle", unit="m", low=-1e8, high=1e8, lengths=(2,))
    radii: Numbers = setting(
        meaning="`[r]` for a trunk, `[a, b]` for a boulder", unit="m", low=0.005, high=50, lengths=(1, 2)
    )
    angle: float = setting(0.0, "From x to a", "rad")


@dataclass(frozen=True)
class Wall:
    ends: Numbers = setting(
        meaning="`[x1, y1, x2, y2]` of a wall or log", unit="m", low=-1e8, high=1e8, lengths=(4,)
    )
    thickness: float = setting(0.3, "Of the wall", "m", low=0.01, high=10)

    def __post_init__(self) -> None:
        if math.dist(self.ends[:2], self.ends[2:]) < 0.01:
            raise InputError("the two ends are the same point; move one")


@dataclass(frozen=True)
class Start:
    position: Numbers | None = _point(None, "Unset: a free place at `distance`, on a seeded bearing")
    distance: float | None = setting(
        None,
        "From the middle, but within a stand's plot. Unset: 2/3 of the way to the foot",
        "m",
        low=0,
        high=1000,
    )
    heading: float | None = setting(None, "Unset: seeded", "rad")


@dataclass(frozen=True)
class Lidar:
    beams: int = setting(360, "In each scan", low=8, high=20000)
    field_of_view: float = setting(math.tau, "Centred ahead", "rad", low=0.1, high=6.284)
    range: float = setting(12.0, "Farthest return", "m", low=1, high=100)

    @property
    def angles(self) -> tuple[float, float]:
        """The first angle and the increment. A full circle does not repeat its first beam."""
        is_circle = self.field_of_view > math.tau - 0.01
        return -self.field_of_view / 2, self.field_of_view / (self.beams - (not is_circle))


@dataclass(frozen=True)
class Noise:
    range: float = setting(0.01, "Standard deviation of a lidar range", "m", low=0, high=0.2)
    tilt: float = setting(0.003, "The same of the IMU's roll and pitch", "rad", low=0, high=0.1)
    imu_mount: float = setting(
        0.005, "Error in the IMU's mounting, in a seeded direction", "rad", low=0, high=0.2
    )
    gyro: float = setting(
        0.003, "Standard deviation of a turn rate; its bias is a third of this", "rad/s", low=0, high=0.1
    )
    gps: float = setting(
        1.5, "Standard deviation of GPS height, which wanders over a minute", "m", low=0, high=50
    )
    odometry: float = setting(
        0.01, "Share by which distance and turns are off; it also veers", low=0, high=0.5
    )
    turn_scale: float = setting(1.0, "Turn that the odometry reports for each true radian", low=0.2, high=3)
    delay: float = setting(0.0, "Before a command reaches the wheels", "s", low=0, high=2)


@dataclass(frozen=True)
class Scenario:
    format: int = setting(FORMAT, "Version of this file format", low=1)
    seed: int = setting(0, "Of everything random", low=0, high=2**32 - 1)
    time_limit: float = setting(400.0, "Of simulated time", "s", low=0.1, high=1e6)
    tolerance: float = setting(
        1.0, "Distance from the summit that counts as success", "m", low=0.01, high=100
    )
    goal: Numbers | None = _point(None, "Sent on `goal_pose`, and scored in place of the summit")
    walkers: int = setting(
        0, "People who cross the way at 1 m/s, and wait if the robot is in theirs", low=0, high=50
    )
    terrain: Terrain = Terrain()
    trees: Trees = Trees()
    obstacles: tuple[Obstacle, ...] = ()
    walls: tuple[Wall, ...] = ()
    start: Start = Start()
    lidar: Lidar = Lidar()
    noise: Noise = Noise()
    parameters: Parameters = Parameters()

    def __post_init__(self) -> None:
        if self.parameters.objective == "external" or (self.parameters.objective == "goal" and not self.goal):
            raise InputError("the simulator has nothing to send for this objective; give a goal, or use hill")
        if self.parameters.robot_radius < 0.1:
            raise InputError(
                "parameters.robot_radius is too small for the simulated robot; give 0.1 m or more"
            )


def load_scenario(path: Path | None, stand: Path | None = None, seed: int | None = None) -> Scenario:
    """The file, or the default hill, with the command line's changes. Paths in a file are relative to it."""
    scenario = Scenario()
    if path is not None:
        given = read_versioned(path, FORMAT)
        if given is None:
            raise InputError(
                f"{path}: the file is empty; write a scenario in it, or give none for the default hill"
            )
        scenario = build(Scenario, given, str(path))
        grid, stems = (
            name and str(path.parent / name) for name in (scenario.terrain.grid, scenario.trees.stand)
        )
        terrain, trees = replace(scenario.terrain, grid=grid), replace(scenario.trees, stand=stems)
        scenario = replace(scenario, terrain=terrain, trees=trees)
    if stand is not None:
        scenario = replace(scenario, trees=replace(scenario.trees, stand=str(stand)))
    return scenario if seed is None else build(Scenario, {"seed": seed}, "--seed", base=scenario)
