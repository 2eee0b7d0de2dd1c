"""Does the robot reach the true summit of real ground, and say `arrived` nowhere else?"""

from __future__ import annotations

import argparse
import math
import sys
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.harness import ledger
from benchmarks.harness.running import add_arguments, add_time_limit, cut_short, each_seed, table
from benchmarks.worlds import cases, terrains
from kr_nav.arrays import Array
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Base, Lidar
from kr_nav.sim.scoring.score import NEAR_THE_TOP, Result
from kr_nav.sim.world import build_world

BELOW = 1.0  # m under its summit, from which an arrival with no word of doubt is false
#: Each case, its number of runs, and its right end: a state and words of the reason.
CASES = {
    "knolls": (terrains.knolls, 100, ("arrived", "")),
    "gabilan": (terrains.gabilan, 40, ("arrived", "")),
    "hummocks": (terrains.hummocks, 40, ("arrived", "")),
    "shelf": (terrains.shelf, 10, ("arrived", "")),
    "bench": (terrains.bench, 20, ("arrived", "")),
    "plain": (terrains.plain, 20, ("arrived", "")),
    "wall_on_the_flat": (terrains.wall_on_the_flat, 20, ("no_gradient", "")),
    "chablais3": (cases.own_terrain, 20, ("blocked", "geofence")),
    "slovenia": (terrains.slovenia, 40, ("blocked", "geofence")),
    "maunga_whau": (terrains.maunga_whau, 20, ("arrived", "")),
}
#: These run only by name.
OTHERS = {"highest_point": (terrains.highest_point, 5, ("arrived", ""))}


@dataclass(frozen=True)
class Trial:
    result: Result
    passed: bool
    is_false: bool
    is_in_doubt: bool  # it said `arrived`, and that its search had ended early
    ratios: tuple[float, float]  # of the path to the straight line: until it first stood on the top; in all
    overtilt: float  # degrees past max_tilt; NaN if it was set down past it


def trial(case: str, arguments: argparse.Namespace, seed: int) -> Trial:
    make, _, (state, words) = (CASES | OTHERS)[case]
    scenario = replace(make(seed), robot=Base(arguments.robot), lidar=Lidar(model=arguments.lidar))
    world = build_world(cut_short(scenario, arguments))
    climb = LocalClimb(world)
    result, score, land = climb.run(), climb.simulator.score, world.land
    path = np.array(score.places)
    heights, has_arrived = land.hill(path), result.state == "arrived"
    summit = float(land.hill(land.summit(path[-1])))
    passed = result.state == state and words in result.reason and not result.contacts
    if case == "slovenia":
        passed &= heights[-1] > heights[0]
    elif case == "maunga_whau":  # any summit will do
        passed &= result.success or summit - heights[-1] <= NEAR_THE_TOP
    elif case == "highest_point":
        passed &= land.hill(land.lattice(1.0)).max() - heights[-1] <= BELOW
    elif state == "arrived":
        passed = result.success
    is_in_doubt = has_arrived and "in doubt" in result.reason
    is_false = has_arrived and not is_in_doubt and summit - heights[-1] > BELOW
    first = int(np.argmax(heights >= min(summit - NEAR_THE_TOP, heights[-1])))
    ratios = _ratio(path[: first + 1]), _ratio(path)
    limit = world.parameters.max_tilt
    overtilt = score.most_tilt - limit if math.hypot(*world.stance[1:]) <= limit else math.nan
    return Trial(result, bool(passed), bool(is_false), is_in_doubt, ratios, math.degrees(overtilt))


def _ratio(path: Array) -> float:
    line = abs(path[-1] - path[0])
    return float(np.abs(np.diff(path)).sum() / line) if line else 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, CASES | OTHERS)
    parser.add_argument("--robot", default=Base().base, help="or skid_steer")
    parser.add_argument("--lidar", default=Lidar().model, help="or rings16, livox")
    add_time_limit(parser)
    arguments = parser.parse_args()
    row = table(
        "Case", "Ended well", "In doubt", "False `arrived`", "Path to the top", "In all", "Contacts",
        "Most past max_tilt", "Set down past it", "Mean s",
    )  # fmt: skip
    for case in arguments.cases or CASES:
        trials = each_seed(partial(trial, case, arguments), (CASES | OTHERS)[case][1], arguments)
        good = [trial.ratios for trial in trials if trial.passed and trial.result.state == "arrived"]
        row(
            case,
            f"{sum(trial.passed for trial in trials)} of {len(trials)}",
            sum(trial.is_in_doubt for trial in trials),
            sum(trial.is_false for trial in trials),
            *([f"{ratio:.2f}" for ratio in np.mean(good, axis=0)] if good else ["", ""]),
            sum(trial.result.contacts for trial in trials),
            f"{np.nanmax([trial.overtilt for trial in trials]):.1f}°",
            sum(math.isnan(trial.overtilt) for trial in trials),
            f"{np.mean([trial.result.duration_s for trial in trials]):.0f}",
        )
        for one in trials:
            name = f"{case}, {arguments.robot}, {arguments.lidar}"
            ledger.enter(arguments, name, one.result, one.passed, false_arrivals=one.is_false)
        for failure in (trial.result for trial in trials if not trial.passed or trial.is_false):
            print(f"{case}, seed {failure.seed}:", *failure.summary().splitlines(), file=sys.stderr)


if __name__ == "__main__":
    main()
