"""Does the robot reach the top whenever a way exists, and touch nothing?"""

from __future__ import annotations

import argparse
import math
import sys
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from benchmarks.harness import ledger
from benchmarks.harness.running import add_arguments, each_seed
from benchmarks.harness.shortest import shortest_way
from benchmarks.worlds.cases import BY_HEIGHT, CASES, ENDINGS
from kr_nav.control.decision import MOVING, State
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result, resting_places
from kr_nav.sim.world import build_world


@dataclass(frozen=True)
class Trial:
    result: Result
    passed: bool
    has_way: bool
    ratio: float  # of the path, with what was left of it, to the shortest
    alarms: int  # times that it waited, once it had set off


def ends_well(case: str, result: Result) -> bool:
    if case in BY_HEIGHT:
        return result.state == "arrived" and not result.contacts and result.below_summit_m <= BY_HEIGHT[case]
    if case not in ENDINGS:
        return result.success
    state, words = ENDINGS[case]
    return result.state == state and words in result.reason and not result.contacts


def trial(case: str, seed: int) -> Trial:
    world = build_world(CASES[case][0](seed))
    climb = LocalClimb(world)
    states: list[State] = []
    result = climb.run(lambda frame: states.append(frame.state))
    alarms = sum(before in MOVING and after is State.WAITING for before, after in pairwise(states))
    if case in ENDINGS:
        return Trial(result, ends_well(case, result), True, math.nan, alarms)
    shortest, end = shortest_way(world), climb.simulator.score.places[-1]
    left = np.abs(resting_places(world, world.target(end)) - end).min()
    return Trial(
        result,
        ends_well(case, result),
        math.isfinite(shortest),
        (result.path_length_m + left) / shortest,
        alarms,
    )


def row(case: str, trials: list[Trial]) -> str:
    fair = [trial for trial in trials if trial.has_way]
    good = [trial for trial in fair if trial.passed and trial.result.state == "arrived"]
    passed, others = sum(trial.passed for trial in fair), [trial for trial in trials if not trial.has_way]
    cells = [
        case,
        f"{passed} of {len(fair)}",
        f"{sum(trial.passed for trial in others)} of {len(others)}" if others else "",
        str(sum(trial.result.contacts for trial in trials)),
        str(sum(trial.result.state == "arrived" and not trial.passed for trial in trials)),
        str(sum(trial.alarms for trial in trials)),
        f"{np.mean([trial.ratio for trial in good]):.3f}" if good else "",
        f"{max(trial.result.distance_to_summit_m for trial in good):.2f}" if good else "",
        f"{np.mean([trial.result.duration_s for trial in trials]):.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, CASES)
    arguments = parser.parse_args()
    print(
        "| Case | With a way | Without | Contacts | Bad ends | Alarms | Path ratio | Worst end, m | Mean s |"
    )
    print("|---" * 9 + "|")
    for case in arguments.cases or CASES:
        trials = each_seed(partial(trial, case), CASES[case][1], arguments)
        print(row(case, trials), flush=True)
        for one in trials:
            ledger.enter(arguments, case, one.result, one.passed, false_alarms=one.alarms)
        for failure in (trial for trial in trials if not trial.passed):
            seed = f"seed {failure.result.seed}{'' if failure.has_way else ' (no way)'}"
            print(f"{case}, {seed}:", *failure.result.summary().splitlines(), file=sys.stderr)


if __name__ == "__main__":
    main()
