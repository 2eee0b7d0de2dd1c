"""report.html: one file that needs no network."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple
from importlib.resources import files
from pathlib import Path
from typing import Any

from kr_nav.control.controller import PERIOD
from kr_nav.mapping.cover import CELL
from kr_nav.report.journal import PLOTTED, STATES, Journal, Row
from kr_nav.report.thinning import UNIT

REPORT = "report.html"
_SCRIPTS = ("data.js", "map.js", "plots.js", "page.js")


def write_report(
    file: Path,
    journal: Journal,
    title: str,
    facts: Mapping[str, str],
    notes: Sequence[str] = (),
    topics: Mapping[str, str] | None = None,
    world: Mapping[str, Any] | None = None,
) -> None:
    """`world` is a simulator's truth, from `Truth.for_page`."""
    unlisted = [
        f"{count} later '{kind}' events are not listed." for kind, count in journal.events.unlisted.items()
    ]
    data = {
        "title": title,
        "facts": facts,
        "notes": [*notes, *unlisted],
        "topics": topics or {},
        "world": world,
    }
    # With no "<" in it, nothing from a bag can end the script element or begin another.
    text = json.dumps(data | _account(journal), separators=(",", ":"), allow_nan=False).replace(
        "<", "\\u003c"
    )
    page = _asset("page.html").replace("/*STYLE*/", _asset("page.css"))
    page = page.replace("/*SCRIPT*/", "\n".join(map(_asset, _SCRIPTS))).replace("/*DATA*/", text)
    file.write_text(page, encoding="utf-8")


def _account(journal: Journal) -> dict[str, Any]:
    envelope, steps, moments = journal.envelope, journal.events.step, journal.shown()
    low, high = (table[: envelope.used].T.tolist() for table in (envelope.low, envelope.high))
    return {
        "parameters": asdict(journal.inputs.parameters),
        "frame": journal.inputs.frames.odometry,
        "heightSource": journal.height_source,
        "period": PERIOD,
        "unit": UNIT,
        "cell": CELL,
        "steps": steps,
        "stride": envelope.stride,
        "states": [state.value for state in STATES],
        "signals": {name: _short(pair) for name, *pair in zip((*PLOTTED, "state"), low, high)},
        "fields": Row._fields,
        "moments": [[m.step, _short(m.figures), *m.pictures] for m in moments],
        "events": [astuple(event) for event in journal.events.listed],
    }


def _short(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return [_short(item) for item in value] if isinstance(value, list | tuple) else value


def _asset(name: str) -> str:
    return (files("kr_nav.report") / "assets" / name).read_text(encoding="utf-8")
