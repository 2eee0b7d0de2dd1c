"""report.html: one file that needs no network."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.controller import PERIOD
from kr_nav.geometry import Pose
from kr_nav.mapping.cover import CELL
from kr_nav.report.journal import PLOTTED, STATES, Journal, Row
from kr_nav.report.thinning import UNIT, Envelope, Moment

REPORT = "report.html"
_SCRIPTS = ("data.js", "map.js", "plots.js", "page.js")


@dataclass(frozen=True)
class Backdrop:
    """What a simulator knows and the robot does not."""

    world: Mapping[str, Any]  # from `Truth.for_page`
    poses: Sequence[Pose]  # the robot's true ones, at the journal's moments
    signals: Mapping[str, Array]  # at each of the journal's steps
    success: bool


def write_report(
    file: Path,
    journal: Journal,
    title: str,
    verdict: str,
    facts: Mapping[str, str],
    notes: Sequence[str] = (),
    topics: Mapping[str, str] | None = None,
    backdrop: Backdrop | None = None,
) -> None:
    unlisted = [
        f"{count} later '{kind}' events are not listed." for kind, count in journal.events.unlisted.items()
    ]
    data = {
        "title": title,
        "verdict": verdict,
        "success": backdrop and backdrop.success,
        "facts": facts,
        "notes": [*notes, *unlisted],
        "topics": topics or {},
        "world": backdrop and backdrop.world,
    }
    # With no "<" in it, nothing from a bag can end the script element or begin another.
    text = json.dumps(data | _account(journal, backdrop), separators=(",", ":"), allow_nan=False).replace(
        "<", "\\u003c"
    )
    page = _asset("page.html").replace("/*STYLE*/", _asset("page.css"))
    page = page.replace("/*SCRIPT*/", "\n".join(map(_asset, _SCRIPTS))).replace("/*DATA*/", text)
    file.write_text(page, encoding="utf-8")


def _account(journal: Journal, backdrop: Backdrop | None) -> dict[str, Any]:
    steps, moments = journal.events.step, journal.shown()
    signals = _signals((*PLOTTED, "state"), journal.envelope)
    names, truths = list[str](), np.zeros((steps, 0))
    if backdrop:
        names, truths = list(backdrop.signals), np.array(list(backdrop.signals.values())).T
        truths, envelope = truths[np.minimum(np.arange(steps), len(truths) - 1)], Envelope(len(names))
        for step, values in enumerate(truths.tolist()):
            envelope.add(step, values)
        signals |= _signals(names, envelope)
    poses = backdrop.poses if backdrop else _north_up(journal, moments)
    return {
        "parameters": asdict(journal.inputs.parameters),
        "frame": journal.inputs.frames.odometry,
        "poses": poses and [_short([pose.position.real, pose.position.imag, pose.yaw]) for pose in poses],
        "heightSource": journal.height_source,
        "period": PERIOD,
        "unit": UNIT,
        "cell": CELL,
        "steps": steps,
        "stride": journal.envelope.stride,
        "states": [state.value for state in STATES],
        "signals": signals,
        "fields": [*Row._fields, *names],
        "moments": [[m.step, _short([*m.figures, *truths[m.step].tolist()]), *m.pictures] for m in moments],
        "events": [astuple(event) for event in journal.events.listed],
    }


def _signals(names: Sequence[str], envelope: Envelope) -> dict[str, Any]:
    low, high = (table[: envelope.used].T.tolist() for table in (envelope.low, envelope.high))
    return {name: _short(pair) for name, *pair in zip(names, low, high)}


def _north_up(journal: Journal, moments: Sequence[Moment]) -> list[Pose] | None:
    """The corrected poses, east and north of the first fix, if GPS shows where north is."""
    if not (journal.georeference.knows_north and journal.is_one_frame):
        return None
    frame = journal.georeference.frame
    return [frame @ moment.pose for moment in moments]


def _short(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return [_short(item) for item in value] if isinstance(value, list | tuple) else value


def _asset(name: str) -> str:
    return (files("kr_nav.report") / "assets" / name).read_text(encoding="utf-8")
