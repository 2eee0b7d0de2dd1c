"""What the closed-loop benchmarks share: their arguments, their seeds and their tables."""

from __future__ import annotations

import copyreg
import io
import math
import os
import pickle
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import GeneratorType
from typing import Any, TypeVar

from kr_nav.sim.scenario import Scenario

FIRST_SEED = 10_000  # lower seeds are for development
T = TypeVar("T")


def command(name: str, *words: str) -> list[str]:
    """What runs the benchmark of this name, whichever folder it is in."""
    (file,) = Path(__file__).parents[1].glob(f"*/{name}.py")
    return [sys.executable, "-m", f"benchmarks.{file.parent.name}.{name}", *words]


def add_arguments(parser: ArgumentParser, cases: Iterable[str]) -> None:
    names = ", ".join(cases).replace("%", "%%")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {names}; else all")
    parser.add_argument("--runs", type=int, help="of each case, in place of its full number")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--save", type=Path, metavar="FILE", help="add each run to this file, as JSON")
    parser.set_defaults(table=Path(sys.argv[0]).stem)


def add_time_limit(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, default=math.inf, metavar="S", help="cut long runs short")


def cut_short(scenario: Scenario, arguments: Namespace) -> Scenario:
    return replace(scenario, time_limit=min(scenario.time_limit, arguments.time_limit))


def each_seed(trial: Callable[[int], T], runs: int, arguments: Namespace) -> list[T]:
    with ProcessPoolExecutor(arguments.jobs) as pool:
        return list(
            pool.map(trial, range(arguments.first_seed, arguments.first_seed + (arguments.runs or runs)))
        )


def timed(function: Callable[..., T], times: list[float]) -> Callable[..., T]:
    """The same function, which adds the CPU seconds of each call to `times`."""

    def wrapper(*arguments: Any) -> T:
        start = time.thread_time()
        value = function(*arguments)
        times.append(time.thread_time() - start)
        return value

    return wrapper


def megabytes(state: object) -> float:
    """Its size when pickled, without any search that is under way."""
    pickler = pickle.Pickler(file := io.BytesIO())
    pickler.dispatch_table = copyreg.dispatch_table | {GeneratorType: lambda search: (tuple, ())}
    pickler.dump(state)
    return file.tell() / 1e6


def table(*titles: str) -> Callable[..., None]:
    """Print the head of a Markdown table, and give the function that prints a row."""

    def row(*cells: object) -> None:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)

    row(*titles)
    print("|---" * len(titles) + "|")
    return row
