"""Does the robot get home, find a latitude and longitude, and keep out of what only a boundary shows?"""

from __future__ import annotations

import argparse
import cmath
import json
import math
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.worlds import terrains, tours
from benchmarks.worlds.cases import BARE
from benchmarks.worlds.field_days import GROUNDS, field_day
from kr_nav.parameters import Parameters
from kr_nav.polygons import Region, Ring
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.readings import Goal
from kr_nav.sim import robot
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Gps, Noise, Scenario, Start
from kr_nav.sim.scoring.score import AT_HOME, Result
from kr_nav.sim.world import build_world

LIDARS = "plane", "rings16", "livox"
FAR, FAR_MISS = 500.0, 1.0  # m up the volcano after which it is called home; and by which it may miss that
REDRAWN = 1000  # added to a seed
AWAY, LEAST_MISS = 100.0, 0.3  # m to a goal by latitude; and that it may miss by with RTK
FLANK = 22.0  # m from the summit at which it starts, below a pond


class Run(NamedTuple):
    result: Result
    passed: bool
    figure: float  # m: the miss; or for a pond, the least gap from the robot's rim
    ratio: float = math.nan  # of the way home to the way up


def degrees(place: complex) -> complex:
    """Longitude + i·latitude, as the simulated receiver has them."""
    east = place.real / math.cos(math.radians(robot.LATITUDE))
    return complex(robot.LONGITUDE, robot.LATITUDE) + complex(east, place.imag) / robot.METRES_PER_DEGREE


def _there_and_back(scenario: Scenario, farthest: float, allowed: float) -> Run:
    """It turns home when its climb ends, runs out of time, or has gone so far."""
    parameters = replace(scenario.parameters, return_home="always")
    climb = LocalClimb(build_world(replace(scenario, gps=Gps("none"), parameters=parameters)))
    score, driven = climb.simulator.score, 0.0

    def recall(frame: Frame) -> None:
        nonlocal driven
        driven += abs(score.places[-1] - score.places[-2])
        controller = climb.pipeline.controller
        if not controller.outing.recall and (driven > farthest or score.time > scenario.time_limit - 1):
            controller.return_home()

    result = trials.finish(climb, recall)
    if result.home is None:
        return Run(result, False, abs(score.places[-1] - score.places[0]))
    miss, ratio = result.home.distance_to_start_m, result.home.path_length_m / result.path_length_m
    is_home = result.home.state == "arrived" and miss <= allowed
    return Run(result, is_home and ratio <= 1 and not result.contacts, miss, ratio)


def home(seed: int) -> Run:
    """The grounds and the lidars take turns."""
    world, _ = field_day(list(GROUNDS)[seed % 3], LIDARS[seed // 3 % 3], seed)
    return _there_and_back(world.scenario, math.inf, AT_HOME)


def far_home(seed: int) -> Run:
    """It goes on from top to top. An outing that gets home, but was too short, is drawn again."""
    restless = Parameters(max_descent=8, max_search=FAR)
    scenario = replace(terrains.maunga_whau(seed), time_limit=2500, parameters=restless)
    run = _there_and_back(scenario, FAR, FAR_MISS)
    return far_home(seed + REDRAWN) if run.passed and run.result.path_length_m < FAR - 1 else run


def by_latitude(is_wooded: bool, receiver: str, seed: int) -> Run:
    scenario = replace(tours.through_a_wood(AWAY, seed).scenario, gps=Gps(receiver), time_limit=600)
    climb = LocalClimb(world := build_world(scenario if is_wooded else replace(scenario, trees=BARE)))
    sense, goal = climb.simulator.step, GpsGoal(0.0, degrees(world.goal))
    climb.simulator.step = lambda: [goal if isinstance(reading, Goal) else reading for reading in sense()]
    result = trials.finish(climb)
    miss, allowed = result.distance_to_summit_m, LEAST_MISS if receiver == "rtk" else 3 * Noise().gps
    return Run(result, result.state == "arrived" and miss <= allowed and not result.contacts, miss)


def pond(receiver: str, seed: int) -> Run:
    """Seven-sided and 3 to 8 m across, on the default hill, near the straight way up."""
    draw = np.random.default_rng(seed).uniform
    way = cmath.rect(1.0, draw(0, math.tau))
    shore = way * (11 + 1j * draw(-1, 1)) + draw(1.5, 4, 7) * np.exp(1j * math.tau * np.arange(7) / 7)
    rings = [np.append(ring, ring[0]) for ring in (60 * 1j ** np.arange(4), shore)]
    polygon = [[[(at := degrees(corner)).real, at.imag] for corner in ring.tolist()] for ring in rings]
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "pond.geojson")).write_text(
            json.dumps({"type": "Polygon", "coordinates": polygon})
        )
        start, parameters = Start(((FLANK * way).real, (FLANK * way).imag)), Parameters(boundary=str(file))
        climb = LocalClimb(
            build_world(Scenario(seed=seed, start=start, gps=Gps(receiver), parameters=parameters))
        )
    result, water = trials.finish(climb), Region([Ring(rings[1], False)])
    path = np.array(climb.simulator.score.places[::5])
    gap = min(map(water.distance, path.tolist())) * (not water.holds(path).any())
    gap -= climb.simulator.world.robot.radius
    return Run(result, result.success and gap > 0, gap)


CASES: dict[str, tuple[Callable[[int], Run], int]] = {
    "home": (home, 40),
    "far_home": (far_home, 10),
    **{
        f"{ground}_{receiver}": (partial(by_latitude, ground == "wood", receiver), 40)
        for ground in ("wood", "bare")
        for receiver in ("standard", "rtk")
    },
    **{f"pond_{receiver}": (partial(pond, receiver), 40) for receiver in ("standard", "rtk")},
}


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    arguments = parser.parse_args()
    row = running.table(
        "Case", "Passed", "Got there", "Contacts", "Miss or gap, m: least, median, most", "Way out, m",
        "Way home over that: mean, most",
    )  # fmt: skip
    for case in arguments.cases or CASES:
        runs = running.each_seed(*CASES[case], arguments)
        ratios = [run.ratio for run in runs if math.isfinite(run.ratio)]
        row(
            case,
            f"{sum(run.passed for run in runs)} of {len(runs)}",
            sum(run.result.verdict.startswith(("arrived", "failed on the way home")) for run in runs),
            sum(run.result.contacts for run in runs),
            ", ".join(f"{figure:.2f}" for figure in np.quantile([run.figure for run in runs], [0, 0.5, 1])),
            f"{np.mean([run.result.path_length_m for run in runs]):.0f}",
            f"{np.mean(ratios):.2f}, {max(ratios):.2f}" if ratios else "",
        )
        for run in runs:
            ledger.enter(arguments, case, run.result, run.passed)
            if not run.passed or (run.result.home and not run.result.success):
                print(f"{case}, seed {run.result.seed}:", *run.result.summary().splitlines(), file=sys.stderr)


if __name__ == "__main__":
    main()
