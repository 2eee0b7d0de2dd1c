"""Does the robot see nothing that is not there, and drive only on what it has seen?"""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.driving.floors import forest_floor
from benchmarks.harness import ledger, running, trials
from benchmarks.harness.phantoms import EverKnown, are_phantoms
from benchmarks.harness.shortest import shortest_way
from benchmarks.worlds import pitfalls
from benchmarks.worlds.pitfalls import DROPPED, RINGS, Spoiler
from kr_nav.sensing.readings import Cloud
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Lidar, Scenario
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

REACHED, STRAYED = 1.0, 6.0  # m from its end, once within the first, beyond which it has left again
EDGE, BEYOND = 0.1, 3.0  # m from the survey's edge within which a goal is moved over it, and how far


@dataclass(frozen=True)
class Case:
    scenario: Callable[[int], Scenario]
    spoiler: Spoiler | None = None
    excuse: str = ""  # words of a reason with which it is right not to arrive
    runs: int = 20


CASES = {
    "drizzle": Case(pitfalls.drizzle),
    "quarry": Case(pitfalls.quarry),
    "summit": Case(forest_floor),
    "least_scan": Case(partial(pitfalls.short_sighted, Lidar())),
    "least_unstated": Case(partial(pitfalls.short_sighted, Lidar(range_min=0.08))),
    "least_cloud": Case(partial(pitfalls.short_sighted, RINGS)),
    "least_at_start": Case(partial(pitfalls.trunk_ahead, DROPPED, replace(RINGS, min_range=DROPPED))),
    "wedge": Case(partial(pitfalls.trunk_ahead, 4.0, RINGS), pitfalls.lost_wedge, "do not cover"),
    "dust": Case(pitfalls.lane, pitfalls.dust),
    "puddle": Case(pitfalls.lane, pitfalls.puddle, "water"),
    "pits_rings16": Case(partial(pitfalls.pit, RINGS), runs=100),
    "pits_livox": Case(partial(pitfalls.pit, Lidar(model="livox")), runs=100),
}


@dataclass(frozen=True)
class Run:
    result: Result
    passed: bool
    has_way: bool
    has_fallen: bool
    phantoms: int


def spoilt(scenario: Scenario, spoiler: Spoiler | None) -> LocalClimb:
    world = build_world(scenario)
    if world.goal is not None and not world.land.holds(world.goal, EDGE):  # no scenario may put it further
        world = replace(world, goal=world.goal + BEYOND * world.start.heading)
    climb = LocalClimb(world)
    simulator, sense = climb.simulator, climb.simulator.step
    if spoiler:
        simulator.step = lambda: [
            spoiler(one, simulator) if isinstance(one, Cloud) else one for one in sense()
        ]
    return climb


def trial(name: str, seed: int) -> Run:
    case = CASES[name]
    climb = spoilt(case.scenario(seed), case.spoiler)
    world, score, known = climb.simulator.world, climb.simulator.score, EverKnown(climb.simulator.overlay)
    result = trials.finish(climb, lambda frame: frame.obstacles and known.take(frame.obstacles))
    target = world.target(score.places[-1])
    has_way = bool(world.land.holds(target) and (result.success or math.isfinite(shortest_way(world))))
    is_excused = not has_way or (bool(case.excuse) and case.excuse in result.reason)
    distances = np.abs(np.array(score.places) - target)
    has_strayed = (distances[np.minimum.accumulate(distances) < REACHED] > STRAYED).any()
    passed = (result.success and not has_strayed) or (is_excused and not result.contacts and not score.mishap)
    return Run(result, passed, has_way, bool(score.mishap), int(are_phantoms(known.shapes(), world).sum()))


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    arguments = parser.parse_args()
    row = running.table("Case", "Right", "Arrived, with a way", "Touched", "Fell", "Phantoms", "Mean path, m")
    for name in arguments.cases or CASES:
        runs = running.each_seed(partial(trial, name), CASES[name].runs, arguments)
        row(
            name,
            f"{sum(run.passed for run in runs)} of {len(runs)}",
            trials.arrivals([run.result for run in runs if run.has_way]),
            sum(run.result.contacts > 0 for run in runs),
            sum(run.has_fallen for run in runs),
            sum(run.phantoms for run in runs),
            f"{sum(run.result.path_length_m for run in runs) / len(runs):.1f}",
        )
        for run in runs:
            ledger.enter(arguments, name, run.result, run.passed, falls=run.has_fallen, phantoms=run.phantoms)
            if not run.passed:
                print(f"{name}, seed {run.result.seed}:", *run.result.summary().splitlines(), file=sys.stderr)


if __name__ == "__main__":
    main()
