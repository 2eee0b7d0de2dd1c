"""Everything at once, each part mild: does the robot reach the true top, and what goes wrong on the way?"""

from __future__ import annotations

import argparse
import math
import sys
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from benchmarks.harness import ledger, running, trials
from benchmarks.harness.phantoms import EverKnown, are_phantoms
from benchmarks.harness.shortest import shortest_way
from benchmarks.worlds.field_days import GROUNDS, field_day
from kr_nav.files.output import output_folder
from kr_nav.report.picture import Picture
from kr_nav.report.truth import Truth
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result, resting_places
from kr_nav.sim.world import World

LIDARS = "rings16", "livox", "plane"
RUNS = 6  # on each ground, with each lidar
LONG = 2.0  # times the usual path, from which a success is a fault
TITLES = (
    "Lidar", "Ground", "On the summit, untouched", "Of those, by a long way", "With a contact", "Falls",
    "False `arrived`", "Path over the shortest", "Pose error, m: median, worst", "Phantoms in 100 m",
)  # fmt: skip


@dataclass(frozen=True)
class Run:
    result: Result
    has_fallen: bool  # into a ditch, off the terrain, or over
    is_false: bool  # it said `arrived` away from the summit
    ratio: float  # of the path, with what was left of it, to the shortest; NaN if it did not succeed
    pose_error: float  # m, at the end
    phantoms: int


def trial(ground: str, lidar: str, arguments: argparse.Namespace, seed: int) -> Run:
    world, shortest = field_day(ground, lidar, seed)
    climb = LocalClimb(replace(world, scenario=running.cut_short(world.scenario, arguments)))
    score, known = climb.simulator.score, EverKnown(climb.simulator.overlay)
    result = trials.finish(climb, lambda frame: frame.obstacles and known.take(frame.obstacles))
    end, ratio = score.places[-1], math.nan
    if result.success:
        top = world.top(end)
        left = np.abs(resting_places(world, top) - end).min()
        ratio = (result.path_length_m + left) / (
            shortest if top == world.summit else shortest_way(world, top)
        )
    if arguments.out:
        _save(world, climb, result, arguments.out / f"{ground}-{lidar}-{seed}")
    return Run(
        result,
        bool(score.mishap),
        result.state == "arrived" and not score.is_there(),
        ratio,
        trials.pose_error(climb),
        int(are_phantoms(known.shapes(), world).sum()),
    )


def _save(world: World, climb: LocalClimb, result: Result, stem: Path) -> None:
    """Its picture, and a scenario from which `kr-nav hill --no-ros` repeats it."""
    path = np.array(climb.simulator.score.places)
    target = world.target(path[-1])
    picture = Picture(world, Truth(world, np.append(path, target)), target)
    picture.draw(result.summary(), path, climb.simulator.overlay.shapes).save(stem.with_suffix(".png"))
    stem.with_suffix(".yaml").write_text(yaml.safe_dump(asdict(world.scenario), default_flow_style=None))


def long_ways(runs: list[Run], usual: float) -> list[Run]:
    return [run for run in runs if run.ratio > LONG * usual]


def cells(runs: list[Run], usual: float) -> list[object]:
    ratios, errors = [run.ratio for run in runs if run.result.success], [run.pose_error for run in runs]
    return [
        trials.arrivals([run.result for run in runs]),
        len(long_ways(runs, usual)),
        sum(run.result.contacts > 0 for run in runs),
        sum(run.has_fallen for run in runs),
        sum(run.is_false for run in runs),
        f"{np.mean(ratios):.2f}" if ratios else "",
        f"{np.median(errors):.2f}, {max(errors):.2f}",
        f"{100 * sum(run.phantoms for run in runs) / sum(run.result.path_length_m for run in runs):.0f}",
    ]


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), GROUNDS)
    running.add_time_limit(parser)
    parser.add_argument("--lidars", nargs="+", choices=LIDARS, default=LIDARS)
    parser.add_argument("--pictures", action="store_true", help="save each run's, with its scenario")
    arguments = parser.parse_args()
    arguments.out = output_folder(None, "field_day", ()) if arguments.pictures else None
    row = running.table(*TITLES)
    for lidar in arguments.lidars:
        by_ground = {
            ground: running.each_seed(partial(trial, ground, lidar, arguments), RUNS, arguments)
            for ground in arguments.cases or GROUNDS
        }
        every = [run for runs in by_ground.values() for run in runs]
        usual = float(np.median([run.ratio for run in every if run.result.success] or [math.nan]))
        for ground, runs in by_ground.items():
            row(lidar, ground, *cells(runs, usual))
            _tell(f"{ground}, {lidar}", runs, usual, arguments)
        row(lidar, "all", *cells(every, usual))
    if arguments.out:
        print(f"The pictures are in {arguments.out}", file=sys.stderr)


def _tell(case: str, runs: list[Run], usual: float, arguments: argparse.Namespace) -> None:
    for run in runs:
        figures = {"pose_error_m": run.pose_error, "phantoms": run.phantoms}
        ledger.enter(
            arguments, case, run.result, falls=run.has_fallen, false_arrivals=run.is_false, **figures
        )
    trials.tell_failures(case, [run.result for run in runs])
    for run in long_ways(runs, usual):
        print(f"{case}, seed {run.result.seed}: {run.ratio:.1f} times the shortest way", file=sys.stderr)


if __name__ == "__main__":
    main()
