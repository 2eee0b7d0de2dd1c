"""How far is the robot from where it takes itself to be, and does it know how far that may be?"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.driving.outings import degrees
from benchmarks.harness import ledger, running, trials
from benchmarks.worlds import tours
from kr_nav.control.decision import FINAL
from kr_nav.geometry import quaternion, yaw_of
from kr_nav.objectives.locator import Locator
from kr_nav.sensing.readings import Goal, Imu, Odometry, Reading
from kr_nav.sim import robot
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.simulator import Simulator
from kr_nav.sim.world import build_world

JITTER = 3e-4  # rad in the heading of odometry that comes from a filter
SPOILT, EVERY = 14.0, 5 * robot.MOTION_RATE  # rad/s, and frames
NEAR = 0.6  # m from one stop at which the next is sent
Quirk = Callable[[Reading, Simulator], Reading]


def sound(reading: Reading, simulator: Simulator) -> Reading:
    return reading


def jittering(reading: Reading, simulator: Simulator) -> Reading:
    if not isinstance(reading, Odometry):
        return reading
    error = np.random.default_rng([simulator.world.scenario.seed, simulator.frames]).normal(0, JITTER)
    return replace(reading, orientation=quaternion(0, 0, yaw_of(reading.orientation) + error))


def spoilt(most: float, reading: Reading, simulator: Simulator) -> Reading:
    count, rest = divmod(simulator.frames, EVERY)
    is_spoilt = isinstance(reading, Imu) and not rest and count <= most
    return replace(reading, angular_velocity=(0.0, 0.0, SPOILT)) if is_spoilt else reading


_SHORT = partial(tours.through_a_wood, 15.0)
#: Each case's tour, what happens to its readings, and the metres within which its pose must end.
CASES: dict[str, tuple[Callable[[int], tours.Tour], Quirk, float]] = {
    "far_goal": (partial(tours.through_a_wood, 80.0), jittering, 0.5),
    "near_goal": (_SHORT, sound, 0.3),
    "one_spoilt": (_SHORT, partial(spoilt, 1), 0.3),
    "many_spoilt": (_SHORT, partial(spoilt, np.inf), 0.3),
    "maze": (tours.round_a_maze, sound, 0.3),
    "bare": (tours.over_bare_ground, sound, 4.5),
    **{
        f"forest_{lidar}": (partial(tours.round_a_forest, lidar), sound, 2.5)
        for lidar in ("plane", "rings16", "livox")
    },
}


@dataclass(frozen=True)
class Run:
    result: Result
    errors: np.ndarray  # m, at each second
    doubts: np.ndarray
    on_earth: float  # m of error in its latitude and longitude at the end; NaN with no GPS


def trial(case: str, arguments: argparse.Namespace, seed: int) -> Run:
    make, quirk, _ = CASES[case]
    tour = make(seed)
    climb = LocalClimb(world := build_world(running.cut_short(tour.scenario, arguments)))
    simulator, sense, score = climb.simulator, climb.simulator.step, climb.simulator.score
    simulator.step = lambda: [quirk(reading, simulator) for reading in sense()]
    estimator, locator = climb.pipeline.inputs.ego.estimator, Locator(climb.pipeline.inputs)
    goal, stops, driven, samples, on_earth = world.goal, list(tour.stops), 0.0, [], np.nan
    while driven < tour.length and not score.is_over():
        frame = climb.step()
        driven += abs(score.places[-1] - score.places[-2])
        if simulator.is_due(1):
            samples.append((trials.pose_error(climb), estimator.doubt))
            if here := locator.locate():
                on_earth = abs(here.place - here.of(degrees(score.places[-1])))
        if frame.state in FINAL and not stops:
            break
        if stops and simulator.is_due(2) and (frame.state in FINAL or abs(goal - score.places[-1]) < NEAR):
            goal = stops.pop(0)  # sent as the operator sees it from the robot, whatever the robot believes
            climb.pipeline.take(
                Goal(simulator.clock, simulator.pose.to_local(goal), robot.BASE), simulator.clock
            )
    return Run(score.result(frame.state.value, frame.reason), *np.transpose(samples), on_earth)


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    running.add_time_limit(parser)
    arguments = parser.parse_args()
    row = running.table(
        "Case", "Within its limit", "Driven, m", "Contacts", "Error at the end, m: median, worst",
        "From the goal, m: median, worst", "Time within three doubts", "Doubt over error",
    )  # fmt: skip
    for case in arguments.cases or CASES:
        runs = running.each_seed(partial(trial, case, arguments), 20, arguments)
        ends, misses = [run.errors[-1] for run in runs], [run.result.distance_to_summit_m for run in runs]
        errors, doubts = (
            np.concatenate([run.errors for run in runs]),
            np.concatenate([run.doubts for run in runs]),
        )
        has_goal = CASES[case][0](0).length == np.inf
        row(
            case,
            f"{sum(end <= CASES[case][2] for end in ends)} of {len(runs)}",
            f"{np.mean([run.result.path_length_m for run in runs]):.0f}",
            sum(run.result.contacts for run in runs),
            f"{np.median(ends):.2f}, {max(ends):.2f}",
            f"{np.median(misses):.2f}, {max(misses):.2f}" if has_goal else "",
            f"{np.mean(errors <= 3 * doubts):.1%}",
            f"{np.median(doubts) / np.median(errors):.1f}",
        )
        if np.isfinite(on_earth := [run.on_earth for run in runs]).all():
            row(
                f"{case}, on the Earth",
                f"{sum(error <= CASES[case][2] for error in on_earth)} of {len(runs)}",
                "",
                "",
                f"{np.median(on_earth):.2f}, {max(on_earth):.2f}",
                "",
                "",
                "",
            )
        for run, end in zip(runs, ends):
            passed = end <= CASES[case][2] and not run.result.contacts
            ledger.enter(arguments, case, run.result, passed, pose_error_m=end)
            if not passed:
                summary = run.result.summary("goal").splitlines()
                print(f"{case}, seed {run.result.seed}, {end:.2f} m out:", *summary, file=sys.stderr)


if __name__ == "__main__":
    main()
