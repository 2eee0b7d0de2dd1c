"""`kr-nav replay`: run a bag through the core and explain what the robot did."""

from __future__ import annotations

import math
import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from kr_nav.errors import InputError
from kr_nav.files import shipped
from kr_nav.files.output import output_folder
from kr_nav.replay import tables
from kr_nav.replay.bag import open_bag
from kr_nav.replay.outing import scenario_files
from kr_nav.replay.outing.geojson import GEOJSON, write_geojson
from kr_nav.replay.outing.outing import Outing, Surveyor
from kr_nav.replay.run import Options, Replay
from kr_nav.replay.summary import Mapped, Summary
from kr_nav.replay.topics import CHOOSABLE, NONE, ROLES
from kr_nav.report.page import REPORT, write_report


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a ROS 2 bag's folder, or a .mcap, .db3 or ROS 1 .bag file")
    for role in CHOOSABLE:
        kind = ROLES[role].types[-1].rpartition("/")[2]
        add(f"--{role}-topic", metavar="T", help=f"the {kind} topic, or '{NONE}'; else the likeliest")
    add("--params-file", type=Path, metavar="YAML", help=f"the robot's parameters: {shipped.choice('robot')}")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change one parameter; repeatable")
    add("--goal", type=number, nargs=2, metavar=("X", "Y"), help="steer for this point of the odometry frame")
    add("--start", type=number, default=0.0, metavar="S", help="begin this many seconds into the bag")
    add("--end", type=number, metavar="S", help="stop this many seconds into the bag")
    add(
        "--scenario",
        action="store_true",
        help="also write the world that it saw, to rerun; with GPS, as GeoJSON",
    )
    add("--out", type=Path, metavar="DIR", help="where results go; else a new folder in kr_nav_runs")
    add("--json", action="store_true", help="print the summary as one JSON object")


def number(text: str) -> float:
    if not abs(float(text)) < 9e9:
        raise ArgumentTypeError(f"{text} is out of range")
    return float(text)


def run(arguments: Namespace) -> int:
    console = Console(stderr=True)
    with open_bag(arguments.bag) as bag:
        replay = Replay(bag, _options(arguments))
        surveyor = Surveyor(replay) if arguments.scenario else None
        mapped = (*scenario_files.NAMES, GEOJSON) if surveyor else ()
        folder = output_folder(arguments.out, "replay", (REPORT, *tables.NAMES, *mapped))
        try:
            with ExitStack() as stack:
                bar = stack.enter_context(
                    Progress(console=console, transient=True, disable=not console.is_terminal)
                )
                task = bar.add_task("replaying", total=1)
                replay.run(
                    tables.Tables(folder, stack),
                    lambda share: bar.update(task, completed=share),
                    surveyor.take if surveyor else lambda reading, now: None,
                )
            summary, title = Summary.of(replay), "/".join(arguments.bag.resolve().parts[1:][-2:])
            if surveyor:
                summary = _write_outing(surveyor.outing(), folder, summary)
            write_report(
                folder / REPORT,
                replay.journal,
                title,
                summary.verdict,
                summary.facts(),
                summary.notes,
                summary.topics,
            )
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}; choose another output folder") from None
    advice = f"Open {folder / REPORT}"
    if surveyor:
        advice += f"\nRerun it with: kr-nav hill {shlex.quote(str(folder / scenario_files.SCENARIO))}"
    print(summary.to_json() if arguments.json else f"{summary.to_text()}\n{advice}")
    return 0


def _write_outing(outing: Outing, folder: Path, summary: Summary) -> Summary:
    notes, earth = [*outing.notes, *scenario_files.write_scenario(outing, folder)], outing.earth
    if earth.origin is None:
        notes.append("No fix gives a latitude and a longitude, so there is no GeoJSON.")
    else:
        write_geojson(outing, folder / GEOJSON)
        if not earth.knows_north:
            doubt = f"{math.degrees(earth.north_doubt):.0f}°"
            notes.append(
                f"The track is too short for GPS to show north, so {GEOJSON} may be turned by {doubt}."
            )
    end = complex(outing.track[-1])
    scenario = Mapped(len(outing.stems), (round(end.real, 3), round(end.imag, 3)), earth.origin is not None)
    return replace(summary, notes=[*summary.notes, *notes], scenario=scenario)


def _options(arguments: Namespace) -> Options:
    topics = {role: name for role in CHOOSABLE if (name := getattr(arguments, f"{role}_topic"))}
    goal = complex(*arguments.goal) if arguments.goal else None
    return Options(
        topics, arguments.params_file, arguments.set, max(arguments.start, 0.0), arguments.end, goal
    )
