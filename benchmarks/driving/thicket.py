"""Does a skid-steer base keep going, untouched, where few places have room to turn?"""

from __future__ import annotations

import argparse
import sys
from functools import partial

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.worlds.field_days import thicket
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result

LIDARS = "plane", "rings16"
RUNS = 30


def trial(lidar: str, seed: int) -> Result:
    return trials.finish(LocalClimb(thicket(lidar, seed)))


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), LIDARS)
    arguments = parser.parse_args()
    row = running.table("Lidar", "Runs", "`blocked`", "With a contact", "Mean path, m")
    for lidar in arguments.cases or LIDARS:
        results = running.each_seed(partial(trial, lidar), RUNS, arguments)
        row(
            lidar,
            len(results),
            sum(result.state == "blocked" for result in results),
            sum(result.contacts > 0 for result in results),
            f"{np.mean([result.path_length_m for result in results]):.1f}",
        )
        for result in results:
            passed = result.state != "blocked" and not result.contacts
            ledger.enter(arguments, lidar, result, passed)
            if not passed:
                print(f"{lidar}, seed {result.seed}:", *result.summary().splitlines(), file=sys.stderr)


if __name__ == "__main__":
    main()
