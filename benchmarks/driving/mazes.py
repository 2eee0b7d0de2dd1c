"""Among fences, does the robot reach a goal by as short a way as a point that remembers all it sees?"""

from __future__ import annotations

import argparse

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.harness.optimist import optimists_way
from benchmarks.worlds import tours
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world


def trial(seed: int) -> tuple[Result, float]:
    """With its path over the yardstick's."""
    world = build_world(tours.through_a_maze(seed))
    result = LocalClimb(world).run()
    return result, result.path_length_m / optimists_way(world, tours.ROOMS * tours.ROOM)


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), ())
    arguments = parser.parse_args()
    results, ratios = zip(*running.each_seed(trial, 20, arguments))
    for result in results:
        ledger.enter(arguments, "maze", result)
    running.table("Arrived", "Contacts", "Mean path, m", "Over the optimist's: mean", "Worst")(
        trials.arrivals(results),
        sum(result.contacts for result in results),
        f"{np.mean([result.path_length_m for result in results]):.0f}",
        f"{np.mean(ratios):.2f}",
        f"{max(ratios):.2f}",
    )
    trials.tell_failures("maze", results)


if __name__ == "__main__":
    main()
