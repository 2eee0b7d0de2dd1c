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
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Base, Lidar
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

HIGHER, WITHIN = 0.75, 10.0  # m: ground that makes an arrival false
ON_TOP = 0.3  # m below the highest ground that near, within which it is on a top, however slight
#: Each case, its number of runs, and its right end: a state and words of the reason.
CASES = {
    "knolls": (terrains.knolls, 100, ("arrived", "")),
    "bench": (terrains.bench, 20, ("arrived", "")),
    "plain": (terrains.plain, 20, ("arrived", "")),
    "wall_on_the_flat": (terrains.wall_on_the_flat, 20, ("no_gradient", "")),
    "chablais3": (cases.own_terrain, 20, ("blocked", "geofence")),
    "maunga_whau": (terrains.maunga_whau, 20, ("arrived", "")),
}


@dataclass(frozen=True)
class Trial:
    result: Result
    passed: bool
    is_false: bool  # it said `arrived` with higher ground near
    is_on_a_top: bool  # it said `arrived` with none
    ratio: float  # of the path to the straight line from start to end
    overtilt: float  # degrees past max_tilt; NaN if it was set down past it


def trial(case: str, arguments: argparse.Namespace, seed: int) -> Trial:
    make, _, (state, words) = CASES[case]
    scenario = replace(make(seed), robot=Base(arguments.robot), lidar=Lidar(model=arguments.lidar))
    world = build_world(cut_short(scenario, arguments))
    climb = LocalClimb(world)
    result, score, land = climb.run(), climb.simulator.score, world.land
    end = score.places[-1]
    around = end + np.linspace(0, WITHIN, 21)[:, None] * np.exp(2j * np.pi * np.arange(72) / 72)
    above = (
        land.hill(around[land.holds(around)]).max() - land.hill(end)
        if result.state == "arrived"
        else math.nan
    )
    if state != "arrived":
        passed = result.state == state and words in result.reason and not result.contacts
    elif case == "maunga_whau":  # any summit will do
        is_on_top = land.hill(land.summit(end)) - land.hill(end) <= ON_TOP
        passed = result.state == state and not result.contacts and bool(result.success or is_on_top)
    else:
        passed = result.success
    ratio = result.path_length_m / max(abs(end - world.start.position), 1e-3)
    limit = world.parameters.max_tilt
    overtilt = score.most_tilt - limit if math.hypot(*world.stance[1:]) <= limit else math.nan
    return Trial(result, passed, bool(above > HIGHER), bool(above <= ON_TOP), ratio, math.degrees(overtilt))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, CASES)
    parser.add_argument("--robot", default=Base().base, help="or skid_steer")
    parser.add_argument("--lidar", default=Lidar().model, help="or rings16, livox")
    add_time_limit(parser)
    arguments = parser.parse_args()
    row = table(
        "Case", "Ended well", "On a top", "False `arrived`", "Path ratio", "Contacts", "Most past max_tilt",
        "Set down past it", "Mean s",
    )  # fmt: skip
    for case in arguments.cases or CASES:
        trials = each_seed(partial(trial, case, arguments), CASES[case][1], arguments)
        good = [trial.ratio for trial in trials if trial.passed and trial.result.state == "arrived"]
        row(
            case,
            f"{sum(trial.passed for trial in trials)} of {len(trials)}",
            sum(trial.is_on_a_top for trial in trials),
            sum(trial.is_false for trial in trials),
            f"{np.mean(good):.2f}" if good else "",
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
