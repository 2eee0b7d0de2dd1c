"""The BARN challenge's own score at 2 m/s. A run within twice the optimal time earns the most, 0.5."""

from __future__ import annotations

import argparse
from dataclasses import replace

import numpy as np

from benchmarks.harness import data, ledger, running
from benchmarks.worlds import cases
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.robot import Robot
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

SPEED = 2.0  # m/s
STARTED, REACHED = 0.1, 1.0  # m from the start at which its clock starts, and from the goal at which it stops
#: The simulated base's true limits. It obeys within one control step.
RACING = Parameters(
    robot_radius=0.27,
    max_linear_speed=SPEED,
    max_angular_speed=3.0,
    max_linear_acceleration=Robot.acceleration,
    max_angular_acceleration=Robot.angular_acceleration,
    reaction_time=0.1,
)


def trial(seed: int) -> tuple[float, float, Result]:
    """The score, the time and the result. Contacts count until the robot has stopped."""
    world = build_world(replace(cases.barn(seed), parameters=RACING))
    climb = LocalClimb(world)
    result, places = climb.run(), np.array(climb.simulator.score.places)
    is_there = np.abs(places - world.goal) < REACHED
    if result.contacts or not is_there.any():
        return 0.0, np.nan, result
    frames = is_there.argmax() - (np.abs(places - places[0]) > STARTED).argmax()
    lengths = np.load(data.folder() / "barn" / "barn_worlds.npz")["reference_path_length_m"]
    taken, optimal = frames * result.duration_s / (len(places) - 1), lengths[seed % len(lengths)] / SPEED
    return optimal / np.clip(taken, 2 * optimal, 8 * optimal), taken, result


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), ())
    arguments = parser.parse_args()
    scores, times, results = zip(*running.each_seed(trial, 50, arguments))
    for score, result in zip(scores, results):
        ledger.enter(arguments, "racing", result, score > 0)
    running.table("Reached", "Contacts", "Mean s", "Score")(
        f"{np.count_nonzero(scores)} of {len(scores)}",
        sum(result.contacts for result in results),
        f"{np.nanmean(times):.1f}",
        f"{np.mean(scores):.3f}",
    )


if __name__ == "__main__":
    main()
