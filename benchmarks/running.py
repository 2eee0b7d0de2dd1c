"""What the closed-loop benchmarks share: their arguments, their seeds and their tables."""

from __future__ import annotations

import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

FIRST_SEED = 10_000  # lower seeds are for development
T = TypeVar("T")


def add_arguments(parser: ArgumentParser, cases: Iterable[str]) -> None:
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(cases)}; else all")
    parser.add_argument("--runs", type=int, help="of each case, in place of its full number")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())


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


def table(*titles: str) -> Callable[..., None]:
    """Print the head of a Markdown table, and give the function that prints a row."""

    def row(*cells: object) -> None:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)

    row(*titles)
    print("|---" * len(titles) + "|")
    return row
