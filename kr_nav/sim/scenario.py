"""The scenario file: what is on the hill, where the robot starts, and what it is equipped with."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kr_nav.errors import InputError
from kr_nav.files import shipped
from kr_nav.files.boundary import placed
from kr_nav.files.columns import UNITS
from kr_nav.files.yaml_file import read_versioned
from kr_nav.parameters import Parameters
from kr_nav.schema import build, setting
from kr_nav.sim.equipment import Base, Faults, Gps, ImuUnit, Lidar, Noise, Numbers

FORMAT = 1


def _point(default: Any, meaning: str) -> Any:
    return setting(default, meaning, "m", low=-1e8, high=1e8, lengths=(2,))


@dataclass(frozen=True)
class Terrain:
    height: float = setting(6.0, "Of the dome; 0 for a flat field", "m", low=0, high=200)
    radii: Numbers = setting(
        (32.0, 28.0), "Of the dome's foot, along its two axes", "m", low=1, high=500, lengths=(2,)
    )
    angle: float = setting(0.5, "From x to the dome's first axis", "rad")
    grid: str | None = setting(None, "A terrain file, in place of the dome")
    unseen: str | None = setting(
        None, "A grid of the same cells as `grid`: 1 where the ground is a guess, and 0 where it was seen"
    )
    cell: float = setting(
        1.0, "Spacing of a bare grid, or at which points are gridded", "m", low=0.05, high=100
    )
    origin: Numbers = setting(
        (), "Map coordinates of the dome's summit or the south-west height. Unset: the file's own, or [0, 0]",
        "m", low=-1e8, high=1e8, lengths=(0, 2),
    )  # fmt: skip
    hummocks: float = setting(
        0.0, "RMS height of mounds 3 to 10 m long, which count towards the summit", "m", low=0, high=1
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
    stand: str | None = setting(None, "CSV or GeoJSON stem map, in place of seeded trees")
    summit: Numbers | None = _point(
        None, "The point of the stem map laid on a dome's summit. Unset: its middle"
    )
    diameter_unit: str | None = setting(None, "Of a stem map whose header gives none", choices=tuple(UNITS))


@dataclass(frozen=True)
class Obstacle:
    center: Numbers = setting(meaning="Of the obstacle", unit="m", low=-1e8, high=1e8, lengths=(2,))
    radii: Numbers = setting(
        meaning="`[r]` for a trunk, `[a, b]` for a boulder", unit="m", low=0.005, high=50, lengths=(1, 2)
    )
    angle: float = setting(0.0, "From x to a", "rad")
    height: float | None = setting(None, "Makes a trunk a stump", "m", low=0.01, high=4)
    lean: Numbers = setting(
        (0.0, 0.0), "Of a trunk: metres east and north for each metre up", low=-1, high=1, lengths=(2,)
    )

    def __post_init__(self) -> None:
        if (self.height or any(self.lean)) and min(self.radii) < max(self.radii):
            raise InputError("only a trunk has a height or a lean; give one radius")
        if self.height and any(self.lean):
            raise InputError("a stump stands upright; remove its lean")


@dataclass(frozen=True)
class Line:
    ends: Numbers = setting(meaning="`[x1, y1, x2, y2]`", unit="m", low=-1e8, high=1e8, lengths=(4,))

    def __post_init__(self) -> None:
        if math.dist(self.ends[:2], self.ends[2:]) < 0.01:
            raise InputError("the two ends are the same point; move one")


@dataclass(frozen=True)
class Wall(Line):
    thickness: float = setting(0.3, "Of the wall, which is 1 m high", "m", low=0.01, high=10)


@dataclass(frozen=True)
class Log(Line):
    height: float = setting(0.3, "Of its top above the ground at each end", "m", low=0.01, high=4)
    thickness: float | None = setting(
        None, "Less than `height` makes it a branch aloft. Unset: `height`", "m", low=0.01, high=4
    )


@dataclass(frozen=True)
class Ditch(Line):
    width: float = setting(1.0, "About the line of `ends`; a wide ditch is a drop", "m", low=0.1, high=500)
    depth: float = setting(0.5, "Its sides are sheer", "m", low=0.1, high=50)


@dataclass(frozen=True)
class Grass:
    center: Numbers = setting(meaning="Of the patch", unit="m", low=-1e8, high=1e8, lengths=(2,))
    radii: Numbers = setting(
        meaning="`[r]` for a disc, `[inner, outer]` for a ring", unit="m", low=0, high=100, lengths=(1, 2)
    )
    density: float = setting(5.0, "Of soft stalks, 8 mm thick and 0.8 m tall", "per m²", low=0, high=1000)
    sway: float = setting(0.03, "Standard deviation of a stalk's place, scan to scan", "m", low=0, high=0.5)


@dataclass(frozen=True)
class Clutter:
    density: float = setting(0.0, "Of seeded logs and stumps, half of each", "per ha", low=0, high=5000)
    heights: Numbers = setting(
        (0.2, 0.5), "Least and greatest, of those", "m", low=0.02, high=2, lengths=(2,)
    )
    lean: float = setting(0.0, "Greatest, of seeded and surveyed trunks", "rad", low=0, high=0.7)
    branches: float = setting(0.0, "Mean number on such a trunk, each 0.5 to 1.5 m long", low=0, high=10)
    branch_heights: Numbers = setting(
        (0.2, 2.0), "Least and greatest, above the ground", "m", low=0.05, high=4, lengths=(2,)
    )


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
    on_flank: bool | None = setting(
        None, "On a grid, start 12 to 30 m or `distance` from a summit. Unset: true, but for a bare grid"
    )


@dataclass(frozen=True)
class Source:
    kind: str = setting(
        "radio", "A signal in dBm, a Gaussian bump of concentration, or noise alone",
        choices=("radio", "bump", "noise"),
    )  # fmt: skip
    position: Numbers | None = _point(None, "Unset: the middle of the terrain")
    noise: float | None = setting(
        None, "Standard deviation of a reading. Unset: 2 dB, or for a bump 0.05 of its value", low=0, high=50
    )
    per_decade: float = setting(
        20.0, "Fall of a radio signal at ten times the distance", "dB", low=1, high=99
    )
    whole_db: bool = setting(True, "A signal is rounded to whole dB")
    width: float = setting(6.0, "Standard deviation of a bump", "m", low=0.1, high=1000)
    lag: float = setting(0.0, "Time constant of the sensor", "s", low=0, high=60)
    rate: float = setting(5.0, "Of readings", "Hz", low=0.1, high=40)
    gradient: bool = setting(False, "Three probes 0.2 m from the middle give a gradient too; else it is NaN")


@dataclass(frozen=True)
class Scenario:
    format: int = setting(FORMAT, "Version of this file format", low=1)
    seed: int = setting(0, "Of everything random", low=0, high=2**32 - 1)
    time_limit: float = setting(400.0, "Of simulated time", "s", low=0.1, high=1e6)
    tolerance: float = setting(
        1.0,
        "Distance from a smooth dome's summit, a goal or a source that counts as success",
        "m",
        low=0.01,
        high=100,
    )
    goal: Numbers | None = _point(None, "Sent on `goal_pose`, and scored in place of the summit")
    walkers: int = setting(
        0, "People who cross the way at 1 m/s, and wait if the robot is in theirs", low=0, high=50
    )
    approximate: bool = setting(
        False,
        "Gazebo leaves out the grass and the sensors' habits that it lacks, and says so; else it refuses",
    )
    terrain: Terrain = Terrain()
    trees: Trees = Trees()
    obstacles: tuple[Obstacle, ...] = ()
    walls: tuple[Wall, ...] = ()
    logs: tuple[Log, ...] = ()
    ditches: tuple[Ditch, ...] = ()
    grass: tuple[Grass, ...] = ()
    clutter: Clutter = Clutter()
    source: Source | None = None
    start: Start = Start()
    robot: Base = Base()
    lidar: Lidar = Lidar()
    imu: ImuUnit = ImuUnit()
    gps: Gps = Gps()
    noise: Noise = Noise()
    faults: Faults = Faults()
    parameters: Parameters = Parameters()

    def __post_init__(self) -> None:
        objective = self.parameters.objective
        if objective == "goal" and not self.goal:
            raise InputError("the simulator has nothing to send for this objective; give a goal, or use hill")
        if objective == "external" and not self.source:
            raise InputError(
                "the simulator has nothing to send for this objective; add a source, or use hill"
            )
        if self.goal and self.source:
            raise InputError("the robot cannot seek both a goal and a source; remove one")
        if self.parameters.lidar_input == "points" and not self.lidar.is_3d:
            raise InputError("a 2-D lidar sends no points; set lidar.model to rings16 or livox")
        if self.parameters.robot_radius < 0.1:
            raise InputError(
                "parameters.robot_radius is too small for the simulated robot; give 0.1 m or more"
            )


def load_scenario(
    path: Path | None,
    stand: Path | None = None,
    seed: int | None = None,
    terrain: Path | None = None,
    diameter_unit: str | None = None,
) -> Scenario:
    """The file, or the default hill, with the command line's changes. Paths in a file are relative to it."""
    scenario = Scenario()
    if path is not None:
        path = shipped.find(path, "scenario")
        given = read_versioned(path, FORMAT)
        if given is None:
            raise InputError(
                f"{path}: the file is empty; write a scenario in it, or give none for the default hill"
            )
        scenario = build(Scenario, given, str(path))
        ground, trees = scenario.terrain, scenario.trees
        grid, unseen, stems = (
            name and str(path.parent / name) for name in (ground.grid, ground.unseen, trees.stand)
        )
        ground, trees = replace(ground, grid=grid, unseen=unseen), replace(trees, stand=stems)
        scenario = replace(
            scenario, terrain=ground, trees=trees, parameters=placed(scenario.parameters, path)
        )
    if stand is not None:
        scenario = replace(scenario, trees=replace(scenario.trees, stand=str(stand)))
    if diameter_unit is not None:
        scenario = build(
            Scenario, {"trees": {"diameter_unit": diameter_unit}}, "--diameter-unit", base=scenario
        )
    if terrain is not None:
        start = scenario.start if scenario.start.on_flank is False else replace(scenario.start, on_flank=True)
        ground = replace(scenario.terrain, grid=str(terrain), unseen=None)
        scenario = replace(scenario, terrain=ground, start=start)
    return scenario if seed is None else build(Scenario, {"seed": seed}, "--seed", base=scenario)
