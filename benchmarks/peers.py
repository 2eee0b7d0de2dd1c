"""kr_nav beside the paper's law, MPPI and a barrier QP: the same robot, sensors, guard and stopping rule."""

from __future__ import annotations

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.cases import stand
from benchmarks.peer_laws import BarrierQp, Mppi
from benchmarks.running import FIRST_SEED, timed
from kr_nav.control.navigator import Navigator
from kr_nav.control.paper_law import PaperLaw
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.score import Result
from kr_nav.sim.world import build_world

STANDS = ("longleaf", "boreas_aspen", "boreas_black_spruce")
TIME_LIMIT = 150.0  # s, three times a usual climb
#: For each law, the settings that `--tune` tries. The first did best, and is what is compared.
SETTINGS: dict[str, list[dict[str, float]]] = {
    "kr_nav": [{}],
    "paper": [{"paper_k": k} for k in (8000.0, 500.0, 2000.0, 32_000.0, 128_000.0)],
    "barrier QP": [
        {"gamma": gamma, "swirl": swirl} for gamma in (0.5, 1.0, 2.0) for swirl in (1.0, 0.0, 3.0)
    ],
    "MPPI": [
        {"goal_weight": goal, "obstacle_weight": obstacle}
        for goal, obstacle in ((30, 40), (30, 10), (30, 2), (10, 10), (100, 10), (100, 2))
    ],
}


@dataclass(frozen=True)
class Run:
    result: Result
    step: float  # mean CPU seconds of a whole control step in which the law steered
    law: float  # the law's part of that


def drive(name: str, law: str, settings: dict[str, float], seed: int) -> Run:
    scenario = replace(stand(name, seed), time_limit=TIME_LIMIT)
    if law == "paper":
        scenario, settings = replace(scenario, parameters=replace(scenario.parameters, **settings)), {}
    steps: list[float] = []
    steers: list[float] = []

    def make_law() -> Any:
        made = {"kr_nav": Navigator, "paper": PaperLaw, "barrier QP": BarrierQp, "MPPI": Mppi}[law](
            **settings
        )
        made.steer = timed(made.steer, steers)
        return made

    climb = LocalClimb(build_world(scenario), make_law)
    climb.pipeline.step = timed(climb.pipeline.step, steps)
    result = climb.run()
    return Run(result, (sum(steps) - sum(steers)) / len(steps) + np.mean(steers), np.mean(steers))


def row(label: str, runs: list[Run], ours: list[Run]) -> str:
    both = [
        (run.result, our.result) for run, our in zip(runs, ours) if run.result.success and our.result.success
    ]
    path = np.mean([theirs.path_length_m for theirs, _ in both]) if both else np.nan
    theirs, mine = (
        np.mean([[result.duration_s for result in pair] for pair in both], axis=0) if both else (np.nan,) * 2
    )
    return (
        f"| {label} | {sum(run.result.success for run in runs)} of {len(runs)}"
        f" | {sum(run.result.contacts for run in runs)} | {path:.1f} | {theirs:.1f} | {mine / theirs:.3f}"
        f" | {1e3 * np.mean([run.step for run in runs]):.2f}"
        f" | {1e3 * np.mean([run.law for run in runs]):.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tune", metavar="LAW", help="try its settings on development seeds of the densest stand"
    )
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    if arguments.tune:
        stands, first = STANDS[-1:], 0
        entries = [("kr_nav", {}), *((arguments.tune, settings) for settings in SETTINGS[arguments.tune])]
    else:
        stands, first = STANDS, FIRST_SEED
        entries = [(law, tried[0]) for law, tried in SETTINGS.items()]
    print("| Stand | Law | Success | Contacts | Path, m | Time, s | Ours ÷ this | Step, ms | Law, ms |")
    print("|---" * 9 + "|")
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name in stands:
            ours: list[Run] = []
            for law, settings in entries:
                runs = list(
                    pool.map(partial(drive, name, law, settings), range(first, first + arguments.runs))
                )
                ours = ours or runs
                print(
                    row(f"{name} | {law}{f' {settings}' if arguments.tune else ''}", runs, ours), flush=True
                )


if __name__ == "__main__":
    main()
