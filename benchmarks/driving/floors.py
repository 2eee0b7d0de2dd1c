"""Climbs with a 3-D lidar among logs, stumps and low branches, and past ditches and drops."""

from __future__ import annotations

import argparse
import cmath
import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.harness.shortest import shortest_way
from benchmarks.worlds.cases import Stage, xy
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Ditch, Lidar, Scenario, Trees, load_scenario
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

FOREST_FLOOR = Path(__file__).parents[2] / "config" / "scenarios" / "forest_floor.yaml"


def forest_floor(seed: int) -> Scenario:
    return load_scenario(FOREST_FLOOR, None, seed)


def hollow(width: float, depth: float, seed: int) -> Scenario:
    """Across the way up, among trees, up to 30° askew. On every fourth seed it has no end."""
    stage, is_endless = Stage(seed), seed % 4 == 3
    lip = stage.draw(width + 3, 14)
    middle = lip - width / 2 + stage.draw(-1, 1) * 1j
    half = 1j * cmath.rect(100 if is_endless else stage.draw(2, 4), stage.draw(-0.5, 0.5) * (not is_endless))
    ditch = Ditch(xy((middle - half) * stage.turn) + xy((middle + half) * stage.turn), width, depth)
    parameters = Parameters(max_detour=20.0) if is_endless else Parameters()
    return stage.scenario(lip + 4, ditches=(ditch,), trees=Trees(boulders=0), parameters=parameters)


#: Each case, and how many runs the full benchmark gives it.
CASES = {
    "forest_floor": (forest_floor, 100),
    "ditch": (partial(hollow, 1.0, 0.5), 40),
    "drop": (partial(hollow, 5.0, 1.0), 40),
}


def scenario_of(case: str, model: str, seed: int) -> Scenario:
    return replace(CASES[case][0](seed), lidar=Lidar(model=model), time_limit=200.0)


def trial(case: str, model: str, seed: int) -> tuple[Result, bool, bool]:
    """Its result, whether it fell in, and whether there was a way."""
    climb = LocalClimb(world := build_world(scenario_of(case, model, seed)))
    score = climb.simulator.score
    result = trials.finish(climb, lambda frame: score.contacts > 0)
    has_way = result.success or (
        not world.scenario.parameters.max_detour < 100 and math.isfinite(shortest_way(world))
    )
    return result, score.mishap == "in a ditch", has_way


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    parser.add_argument("--lidars", nargs="+", default=["rings16", "livox", "plane"], metavar="MODEL")
    arguments = parser.parse_args()
    row = running.table(
        "Case", "Lidar", "Arrived, with a way", "Blocked, without", "Touched", "Fell in", "Mean s"
    )
    for case in arguments.cases or CASES:
        for model in arguments.lidars:
            runs = running.each_seed(partial(trial, case, model), CASES[case][1], arguments)
            for result, has_fallen, has_way in runs:
                passed = result.success if has_way else result.state == "blocked" and not result.contacts
                ledger.enter(arguments, f"{case}, {model}", result, passed, falls=has_fallen)
            fair, others = (
                [result for result, _, has_way in runs if has_way == wanted] for wanted in (True, False)
            )
            times = [result.duration_s for result in fair if result.success]
            row(
                case,
                model,
                trials.arrivals(fair),
                f"{sum(result.state == 'blocked' for result in others)} of {len(others)}" if others else "",
                sum(result.contacts > 0 for result in fair + others),
                sum(has_fallen for _, has_fallen, _ in runs),
                f"{np.mean(times):.0f}" if times else "",
            )
            if model != "plane":
                trials.tell_failures(
                    f"{case} with {model}", fair + [r for r in others if r.state != "blocked"]
                )


if __name__ == "__main__":
    main()
