"""What an experiment hands back, how it is measured, and how it is shown."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from rich import box
from rich.console import Console
from rich.table import Table

from kr_nav.arrays import Array
from kr_nav.theory import validation
from kr_nav.theory.functions import dot, norm
from kr_nav.theory.obstacles import Obstacle
from kr_nav.theory.shapes import EllipsoidalWorkspace

ARRIVED = 0.05  # a run succeeds if it ends this near x*; the paper's successes end within 0.048
Row = dict[str, Any]


@dataclass(frozen=True)
class Result:
    title: str
    rows: list[Row]  # each has "collisions", and the paper's own numbers under "paper_…"
    figure: Figure | None = None


def collides(path: Array, obstacles: Sequence[Obstacle], workspace: EllipsoidalWorkspace | None) -> bool:
    """Whether a path leaves the free space, at or between its points. This asks the shapes, not φ_k."""
    dense = np.linspace(path[:-1], path[1:], 9)
    return any((part.value(dense) <= 0).any() for part in [*obstacles, workspace] if part)


def deviation(path: Array, reference: Array) -> float:
    """How far `path` ever strays from the line through the points of `reference`."""
    offsets, legs = path[:, None] - reference[:-1], np.diff(reference, axis=0)
    along = np.clip(dot(offsets, legs) / dot(legs, legs), 0, 1)
    return float(norm(offsets - along[..., None] * legs).min(axis=1).max())


@contextmanager
def progress(doing: str) -> Iterator[None]:
    """Say on standard error what is being done: with a spinner on a terminal, and as a line in a log."""
    console = Console(stderr=True, highlight=False)
    if console.is_terminal:
        with console.status(doing):
            yield
    else:
        console.print(doing)
        yield


def as_table(rows: Sequence[Row]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name in rows[0]:
        table.add_column(name.replace("_", "\n"), justify="right", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row.values()))
    return table


def as_json(data: Any) -> str:
    """Strict JSON, in which an infinity is null."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def _cell(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return validation.show(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _plain(data: Any) -> Any:
    if isinstance(data, dict):
        return {name: _plain(value) for name, value in data.items()}
    if isinstance(data, np.ndarray | np.generic):
        return _plain(data.tolist())
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
