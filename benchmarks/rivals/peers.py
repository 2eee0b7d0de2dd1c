"""kr_nav beside the paper's law, MPPI and a barrier QP: the same robot, sensors, guard and stopping rule."""

from __future__ import annotations

import argparse
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.harness.running import timed
from benchmarks.worlds.cases import stand
from kr_nav.control.controller import LAWS
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result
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


def _law(name: str) -> Any:
    if name in LAWS:
        return LAWS[name]
    from benchmarks.rivals.peer_laws import BarrierQp, Mppi  # only these need the `peers` extra

    return {"barrier QP": BarrierQp, "MPPI": Mppi}[name]


def drive(name: str, law: str, settings: dict[str, float], seed: int) -> Run:
    scenario = replace(stand(name, seed), time_limit=TIME_LIMIT)
    if law == "paper":
        scenario, settings = replace(scenario, parameters=replace(scenario.parameters, **settings)), {}
    steps: list[float] = []
    steers: list[float] = []

    def make_law() -> Any:
        made = _law(law)(**settings)
        made.steer = timed(made.steer, steers)
        return made

    climb = LocalClimb(build_world(scenario), make_law)
    climb.pipeline.step = timed(climb.pipeline.step, steps)
    result = climb.run()
    return Run(result, (sum(steps) - sum(steers)) / len(steps) + np.mean(steers), np.mean(steers))


def cells(runs: list[Run], ours: list[Run]) -> list[object]:
    both = [
        (run.result, our.result) for run, our in zip(runs, ours) if run.result.success and our.result.success
    ]
    path = np.mean([theirs.path_length_m for theirs, _ in both]) if both else np.nan
    theirs, mine = (
        np.mean([[result.duration_s for result in pair] for pair in both], axis=0) if both else (np.nan,) * 2
    )
    return [
        trials.arrivals([run.result for run in runs]),
        sum(run.result.contacts for run in runs),
        f"{path:.1f}",
        f"{theirs:.1f}",
        f"{mine / theirs:.3f}",
        f"{1e3 * np.mean([run.step for run in runs]):.2f}",
        f"{1e3 * np.mean([run.law for run in runs]):.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tune", metavar="LAW", help="try its settings on development seeds of the densest stand"
    )
    parser.add_argument("--laws", nargs="+", choices=SETTINGS, default=list(SETTINGS), help="kr_nav first")
    running.add_arguments(parser, STANDS)
    arguments = parser.parse_args()
    entries = [(law, SETTINGS[law][0]) for law in arguments.laws]
    if arguments.tune:
        arguments.cases, arguments.first_seed = STANDS[-1:], 0
        entries[1:] = [(arguments.tune, settings) for settings in SETTINGS[arguments.tune]]
    row = running.table(
        "Stand", "Law", "Success", "Contacts", "Path, m", "Time, s", "Ours ÷ this", "Step, ms", "Law, ms"
    )
    for name in arguments.cases or STANDS:
        ours: list[Run] = []
        for law, settings in entries:
            runs = running.each_seed(partial(drive, name, law, settings), 20, arguments)
            for run in runs:
                ledger.enter(arguments, f"{name}, {law}", run.result)
            ours = ours or runs
            row(name, f"{law} {settings}" if arguments.tune else law, *cells(runs, ours))


if __name__ == "__main__":
    main()
