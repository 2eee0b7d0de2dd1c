"""What each simulated run came to, kept so that a later benchmark can be set against it, seed by seed."""

from __future__ import annotations

import json
import math
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kr_nav.sim.scoring.score import Result

Key = tuple[str, str, int]  # the table, the case and the seed
Runs = dict[Key, dict[str, Any]]

#: How much each figure may grow by chance: a share of it, and so much more in its own unit.
ALLOWED = {
    "contacts": (0.0, 0),
    "falls": (0.0, 0),
    "false_arrivals": (0.0, 0),
    "false_alarms": (0.0, 0),
    "path_m": (0.25, 1.0),
    "time_s": (0.25, 5.0),
    "left_m": (0.25, 1.0),
    "pose_error_m": (0.5, 0.3),
    "phantoms": (0.5, 5),
    "trunk_error_cm": (0.25, 0.2),
}


def enter(
    arguments: Namespace, case: str, result: Result, passed: bool | None = None, **figures: float
) -> None:
    """Add a run to the file that `--save` names, if any. It passed if it succeeded, unless told otherwise."""
    if arguments.save is None:
        return
    passed = bool(result.success if passed is None else passed)
    # A run that fails early is short and quick, so it is judged by how far off it ended instead.
    if passed:
        figures |= {"path_m": result.path_length_m, "time_s": result.duration_s}
    else:
        figures |= {"left_m": result.distance_to_summit_m}
    figures |= {"contacts": result.contacts}
    known = {name: round(float(value), 2) for name, value in figures.items() if math.isfinite(value)}
    run = {"table": arguments.table, "case": case, "seed": result.seed, "passed": passed, **known}
    with arguments.save.open("a") as file:
        print(json.dumps(run), file=file)


def read(path: Path) -> Runs:
    try:
        runs = [json.loads(line) for line in path.read_text().splitlines()]
        return {(run["table"], run["case"], run["seed"]): run for run in runs}
    except OSError as error:
        raise SystemExit(f"{path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise SystemExit(f"{path}: this is not a runs.jsonl that the quick benchmark saved") from None


def worse(before: Runs, after: Runs) -> list[str]:
    """A line for each run that is in both, and got worse."""
    lines = []
    for key in sorted(before.keys() & after.keys()):
        if losses := list(_losses(before[key], after[key])):
            lines.append(f"{key[0]}, {key[1]}, seed {key[2]}: {'; '.join(losses)}")
    return lines


def _losses(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    if old["passed"] and not new["passed"]:
        yield "it passed, and now fails"
    for name, (share, besides) in ALLOWED.items():
        if name in old and name in new and new[name] > old[name] * (1 + share) + besides:
            yield f"{name} rose from {old[name]:g} to {new[name]:g}"
