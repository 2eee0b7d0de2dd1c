"""What the lidar's closed-loop benchmarks share: their flags, and a climb that does not wait for ever."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor

from benchmarks.forests import FIRST_SEED
from kr_nav.control.decision import FINAL, State
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.score import Result

PATIENCE = 10.0  # s of waiting that end a run


def parser_for(description: str | None, cases: Iterable[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="*", metavar="CASE", default=list(cases), help="of %(default)s")
    parser.add_argument("--runs", type=int, help="of each row, in place of its full number")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser


def over_seeds(trial: Callable[[int], object], runs: int, arguments: argparse.Namespace) -> list:
    with ProcessPoolExecutor(arguments.jobs) as pool:
        return list(
            pool.map(trial, range(arguments.first_seed, arguments.first_seed + (arguments.runs or runs)))
        )


def finish(climb: LocalClimb, watch: Callable[[Frame], object] = lambda frame: None) -> Result:
    """`watch` sees each frame, and ends the run by returning True."""
    simulator, active = climb.simulator, 0.0
    while True:
        frame = climb.step()
        active = active if frame.state == State.WAITING else simulator.now
        is_over = frame.state in FINAL or simulator.score.is_over() or simulator.now - active > PATIENCE
        if watch(frame) is True or is_over:
            return simulator.score.result(frame.state.value, frame.reason)


def print_heading(*titles: str) -> None:
    print_row(*titles)
    print("|---" * len(titles) + "|")


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def arrivals(results: Sequence[Result]) -> str:
    return f"{sum(result.success for result in results)} of {len(results)}"


def tell_failures(case: str, results: Iterable[Result]) -> None:
    for result in results:
        if not result.success:
            print(f"{case}, seed {result.seed}:", *result.summary().splitlines(), file=sys.stderr, flush=True)
