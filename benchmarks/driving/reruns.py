"""Record field days, make each bag a scenario and rerun it: are the stems right, and the end the same?"""

from __future__ import annotations

import argparse
import contextlib
import io
import json
import sys
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import running, trials
from benchmarks.worlds.field_days import GROUNDS, field_day
from kr_nav.arrays import Array
from kr_nav.cli.main import main as kr_nav
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.neighbours import distances, pairs, tree_of
from kr_nav.replay.recording import Recorder
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import World, load_world

RUNS = 20
NEAR, PLACE, DIAMETER, SAME_END = 5.0, 0.2, 0.03, 1.0  # m
PAIRED = 1.0  # m within which a stem is taken for a trunk, to lay the one map on the other
TITLES = (
    "Ground", "Days", "Trunks within 5 m", "Mapped, laid by the best fit", "Laid by the start alone",
    "False stems", "Reruns that end within 1 m", "Within 0.1 m of the height", "On unseen ground",
    "In the true world, with other noise",
)  # fmt: skip


@dataclass(frozen=True)
class Day:
    ground: str
    recorded: Result
    rerun: Result
    trunks: int
    mapped: int
    anchored: int  # mapped, when the map is laid by its start pose
    false: int  # stems near the track with no trunk within 0.5 m
    apart: float  # m between the two ends
    lower: float  # m by which the true ground is lower at the rerun's end
    control: float  # m from the recorded end to that of another run in the true world, or NaN


def record(world: World, folder: Path) -> tuple[Result, Array]:
    """Its result and true path. A day that is in the folder already is not driven again."""
    if not (folder / "result.json").exists():
        climb = LocalClimb(world)
        simulator = climb.simulator
        folder.mkdir(parents=True)
        with contextlib.closing(Recorder(folder / "bag")) as bag:
            bag.describe(world.parameters, world.robot)
            result = trials.finish(climb, lambda f: bag.add(simulator.nanoseconds, f.readings, f.command))
        np.save(folder / "path.npy", simulator.score.places)
        (folder / "result.json").write_text(result.to_json())
    return Result(**json.loads((folder / "result.json").read_text())), np.load(folder / "path.npy")


def rebuilt(bag: Path, folder: Path) -> World:
    with contextlib.redirect_stdout(io.StringIO()):
        if kr_nav(["replay", str(bag), "--scenario", "--out", str(folder)]):
            raise RuntimeError(f"{bag} could not be replayed")
    return load_world(folder / "scenario.yaml")


def best_fit(stems: Array, trunks: Array, frame: Pose) -> Pose:
    """The rigid motion near `frame` that lays the stems on the trunks."""
    for _ in range(5):
        gaps, nearest = tree_of(trunks).query(pairs(frame.to_world(stems)))
        is_paired = gaps < min(3 * np.median(gaps), PAIRED)
        ours, theirs = stems[is_paired], trunks[nearest[is_paired]]
        turn = np.angle(((theirs - theirs.mean()) * (ours - ours.mean()).conj()).sum())
        frame = Pose(theirs.mean() - ours.mean() * np.exp(1j * turn), turn)
    return frame


def count_mapped(trunks: Ellipses, stems: Ellipses) -> int:
    is_there = np.abs(trunks.center[:, None] - stems.center) <= PLACE
    return int((is_there & (2 * np.abs(trunks.a[:, None] - stems.a) <= DIAMETER)).any(axis=1).sum())


def trial(arguments: argparse.Namespace, seed: int) -> Day:
    grounds = arguments.cases or list(GROUNDS)
    world = field_day(ground := grounds[seed % len(grounds)], arguments.lidar, seed)[0]
    world = replace(world, scenario=running.cut_short(world.scenario, arguments))
    name = f"{ground}-{arguments.lidar}-{seed}"
    with TemporaryDirectory() as scratch:
        recorded, path = record(world, folder := (arguments.keep or Path(scratch)) / name)
        copy = rebuilt(folder / "bag", Path(scratch, "replay"))
    climb = LocalClimb(replace(copy, scenario=running.cut_short(copy.scenario, arguments)))
    rerun, stems, trunks = trials.finish(climb), copy.bodies.trunks, world.bodies.trunks
    anchored = world.start @ copy.start.inverse()
    frame = best_fit(stems.center, trunks.center, anchored)
    near, laid = trunks[distances(trunks.center, path) < NEAR], stems.moved(frame)
    is_false = (distances(laid.center, path) < NEAR) & (distances(laid.center, trunks.center) > 0.5)
    end, control = frame.to_world(climb.simulator.pose.position), np.nan
    if arguments.control:  # the world is grown already, so the seed now draws only the sensors' errors
        trials.finish(
            other := LocalClimb(replace(world, scenario=replace(world.scenario, seed=seed + 10**6)))
        )
        control = abs(other.simulator.pose.position - path[-1])
    counts = (
        len(near),
        count_mapped(near, laid),
        count_mapped(near, stems.moved(anchored)),
        int(is_false.sum()),
    )
    lower = float(world.land.hill(path[-1]) - world.land.hill(end))
    day = Day(ground, recorded, rerun, *counts, abs(end - path[-1]), lower, control)
    print(
        f"{name}: {day.apart:.1f} m apart; recorded {recorded.verdict}; rerun {rerun.verdict}",
        file=sys.stderr,
    )
    return day


def cells(days: list[Day]) -> list[object]:
    trunks, controls = sum(day.trunks for day in days), np.array([day.control for day in days])
    return [
        len(days),
        trunks,
        f"{sum(day.mapped for day in days) / max(trunks, 1):.1%}",
        f"{sum(day.anchored for day in days) / max(trunks, 1):.1%}",
        sum(day.false for day in days),
        sum(bool(day.apart <= SAME_END) for day in days),
        sum(abs(day.lower) <= 0.1 for day in days),
        sum(day.rerun.unseen_m > 0 for day in days),
        "" if np.isnan(controls).any() else int((controls <= SAME_END).sum()),
    ]


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), GROUNDS)
    running.add_time_limit(parser)
    parser.add_argument("--lidar", choices=("plane", "rings16", "livox"), default="plane")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the bags here, and use any that are")
    parser.add_argument("--control", action="store_true", help="also drive each true world again")
    arguments = parser.parse_args()
    days, row = running.each_seed(partial(trial, arguments), RUNS, arguments), running.table(*TITLES)
    for ground in dict.fromkeys(day.ground for day in days):
        row(ground, *cells([day for day in days if day.ground == ground]))
    row("all", *cells(days))


if __name__ == "__main__":
    main()
