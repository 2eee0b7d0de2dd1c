"""The first day on a real robot: wrong mounts, late sweeps, spoilt messages and a receiver that boasts."""

from __future__ import annotations

import argparse
import json
import math
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.driving.faults import HILL
from benchmarks.harness import ledger, quirks, running, trials
from kr_nav.geometry import quaternion, rotation
from kr_nav.safety.set_up import SetUpLimit
from kr_nav.sensing.readings import Cloud, Fix, Imu, Odometry, Scan
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Gps, Lidar, Noise, Scenario, Start
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

LIDARS = "plane", "rings16"
UPRIGHT = 0.0, 0.0, 0.5, 0.0, 0.0, 0.0
NEAR = Start(distance=7.0)
STOP, SQUARE = 0.5, 0.25  # m within which it must stop, and rad within which the mount that it gives is right
COST, OUT = 2.0, 2.5  # s that the check may cost a sound robot, over its first so many metres

Outcome = tuple[Result, bool, float]  # the run, whether it went as it must, and the figure that shows it


def climb_of(
    lidar: Lidar, seed: int, quirk: quirks.Quirk | None = None, told: dict | None = None, **parts: object
) -> LocalClimb:
    return quirks.quirky_climb(
        build_world(replace(HILL, seed=seed, lidar=lidar, **parts)), quirk, **told or {}
    )


def refusal(climb: LocalClimb, name: str) -> tuple[Result, list[float]]:
    """Run until it has stopped, and give the mount that its reason says to set."""
    given: list[str] = []

    def has_stopped(frame: Frame) -> bool:
        given.extend(re.findall(rf"set {name} to (\[.*?\])", frame.reason))
        return len(given) > 40

    return trials.finish(climb, has_stopped), json.loads(given[-1]) if given else []


def is_right(given: list[float], true: tuple[float, ...]) -> bool:
    return bool(given) and np.trace(rotation(*given[3:]).T @ rotation(*true[3:])) > 1 + 2 * math.cos(SQUARE)


def any_yaw(seed: int, least: float) -> float:
    return np.random.default_rng(seed).uniform(least, math.tau - least)


def wrong_lidar(angles: Callable[[int], tuple[float, ...]], model: str, seed: int) -> Outcome:
    true = *UPRIGHT[:3], *angles(seed)
    climb = climb_of(Lidar(model, pose=true), seed, told={"lidar_pose": UPRIGHT}, time_limit=20)
    result, given = refusal(climb, "lidar_pose")
    return result, is_right(given, true) and result.path_length_m < STOP, result.path_length_m


def turned_imu(model: str, seed: int) -> Outcome:
    told = {"imu_pose": (0.0, 0.0, 0.0, 0.0, 0.0, any_yaw(seed, math.pi / 4))}
    result, given = refusal(climb_of(Lidar(model), seed, told=told, time_limit=20), "imu_pose")
    return result, is_right(given, UPRIGHT), result.path_length_m


def low_lidar(model: str, seed: int) -> Outcome:
    true = build_world(replace(HILL, lidar=Lidar(model))).robot.lidar_pose
    climb = climb_of(
        Lidar(model), seed, told={"lidar_pose": (*true[:2], true[2] - 0.3, *true[3:])}, start=NEAR
    )
    result = trials.finish(climb)
    said = re.findall(
        r"height measures (\S+) m", " ".join(climb.pipeline.step(climb.simulator.clock).warnings)
    )
    error = abs(float(said[0]) - true[2]) if said else math.inf
    return result, result.success and error < 0.05, error


def arrives(quirk: Callable[[int], quirks.Quirk], model: str, seed: int, **parts: object) -> Outcome:
    result = trials.finish(climb_of(Lidar(model), seed, quirk(seed), **{"start": NEAR, **parts}))
    return result, result.success, result.distance_to_summit_m


def as_without_gps(model: str, seed: int) -> Outcome:
    usual = Scenario()
    parts = {"terrain": usual.terrain, "trees": usual.trees, "start": usual.start, "noise": Noise(gps=1.0)}
    result = trials.finish(climb_of(Lidar(model), seed, quirks.boastful(0.28 if seed % 2 else 0.1), **parts))
    # With the same receiver unheard, so that the other sensors draw the same noise.
    deaf = climb_of(
        Lidar(model), seed, lambda heard, now: [r for r in heard if not isinstance(r, Fix)], **parts
    )
    without = trials.finish(deaf)
    is_as_good = result.success >= without.success and result.duration_s < 1.25 * without.duration_s
    return result, is_as_good, result.distance_to_summit_m


def costs_little(model: str, seed: int) -> Outcome:
    """Against the same robot with no limit from its set-up."""

    def run(is_checked: bool) -> Result:
        climb = climb_of(Lidar(model), seed)
        if not is_checked:
            limit: SetUpLimit = climb.pipeline.controller._guard._set_up
            limit.speed = lambda nearest, sent: math.inf
        start = climb.simulator.pose.position
        return trials.finish(climb, lambda frame: abs(climb.simulator.pose.position - start) > OUT)

    result = run(is_checked=True)
    cost = result.duration_s - run(is_checked=False).duration_s
    return result, result.state == "driving" and cost <= COST, cost


def one_tilt(seed: int) -> quirks.Quirk:
    return quirks.once(Imu, seed % 10, lambda imu: replace(imu, orientation=quaternion(0, -0.75, 0)))


def any_message(seed: int) -> quirks.Quirk:
    random = np.random.default_rng(seed)
    kind = ((Scan, Cloud), Imu, Odometry, Fix)[seed % 4]
    return quirks.once(kind, random.uniform(0, 12), partial(quirks.spoilt, random=random))


def slow_clock(seed: int) -> quirks.Quirk:
    return quirks.each((Scan, Cloud), lambda sweep: replace(sweep, stamp=sweep.stamp - 0.7))


def unset_status(seed: int) -> quirks.Quirk:
    return quirks.each(Fix, lambda fix: replace(fix, status=-2))


BY_RTK = {"gps": Gps("rtk"), "parameters": replace(HILL.parameters, slope_from="gps"), "tolerance": 1.5}
DRIVEN, OFF = "m driven", "m from the top"
#: Each case's trial, the lidars that it is run with, and the unit of its figure.
KINDS: dict[str, tuple[Callable[[str, int], Outcome], tuple[str, ...], str]] = {
    "sound": (costs_little, LIDARS, "s lost"),
    "half_turn": (partial(wrong_lidar, lambda seed: (0.0, 0.0, math.pi)), LIDARS, DRIVEN),
    "any_turn": (partial(wrong_lidar, lambda seed: (0.0, 0.0, any_yaw(seed, 0.5))), LIDARS, DRIVEN),
    "upside_down": (partial(wrong_lidar, lambda seed: (math.pi, 0.0, 0.0)), LIDARS, DRIVEN),
    "turned_imu": (turned_imu, LIDARS, DRIVEN),
    "low_lidar": (low_lidar, ("rings16", "livox"), "m of error in the height"),
    "late": (partial(arrives, lambda seed: quirks.queued(lambda now: 0.7)), LIDARS, OFF),
    "slow_clock": (partial(arrives, slow_clock), LIDARS, OFF),
    "one_tilt": (partial(arrives, one_tilt), LIDARS, OFF),
    "any_message": (partial(arrives, any_message), LIDARS, OFF),
    "no_gravity": (partial(arrives, lambda seed: quirks.weightless(0.05 * (seed % 3 - 1))), LIDARS, OFF),
    "boastful_gps": (as_without_gps, LIDARS, OFF),
    "unset_status": (partial(arrives, unset_status, **BY_RTK), LIDARS, OFF),
}
CASES = {f"{kind}_{model}": (kind, model) for kind, (_, models, _) in KINDS.items() for model in models}


def trial(case: str, seed: int) -> Outcome:
    kind, model = CASES[case]
    result, passed, figure = KINDS[kind][0](model, seed)
    return result, bool(passed and not result.contacts), figure


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    arguments = parser.parse_args()
    row = running.table("Case", "As it must be", "Contacts", "Median", "At worst")
    for case in arguments.cases or CASES:
        runs = running.each_seed(partial(trial, case), 20, arguments)
        for result, passed, figure in runs:
            ledger.enter(arguments, case, result, passed)
            if not passed:
                print(
                    f"{case}, seed {result.seed}, {figure:.2f}:",
                    *result.summary().splitlines(),
                    file=sys.stderr,
                )
        results, passes, figures = zip(*runs)
        contacts, worst = sum(r.contacts for r in results), f"{max(figures):.2f} {KINDS[CASES[case][0]][2]}"
        row(case, f"{sum(passes)} of {len(runs)}", contacts, f"{np.median(figures):.2f}", worst)


if __name__ == "__main__":
    main()
