"""Climbs with scans as common drivers send them, and how well the robot's turning is taken out of them."""

from __future__ import annotations

import argparse
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import ledger, running, trials
from kr_nav.files.parameter_file import read_parameters
from kr_nav.inputs import Inputs
from kr_nav.sensing.readings import Scan
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Lidar, Scenario, Start, Terrain
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

TURTLEBOT = Path(__file__).parents[2] / "config" / "turtlebot3.yaml"
_LDS = Lidar(rate=5, duration=0.2, backwards=True, stamp="end", first_angle=0.0)
DRIVERS = {
    "standard": Lidar(duration=0.1),
    "rplidar": Lidar(duration=0.1, backwards=True),
    "ld19": Lidar(duration=0.1, backwards=True, stamp="end", first_angle=0.0, no_return="nan", range_max=25),
    "lds01": replace(_LDS, range=3.5, no_return="zero"),
    "lds02": replace(_LDS, range=8.0, no_return="nan", range_max=100.0, cropped=True),
}
COMPARED = 8.0  # s from the start, in which the robot turns to face uphill
WORSE = 0.5  # degrees, half a beam


@dataclass(frozen=True)
class Trial:
    result: Result
    errors: np.ndarray  # a row a scan, in degrees at worst: uncorrected, by default, and with the order given
    found: dict[str, str]
    has_warned: bool


def scenario_of(driver: str, seed: int) -> Scenario:
    """A gentle hill, which a TurtleBot3 can climb."""
    scenario = Scenario(
        seed=seed, terrain=Terrain(height=3.0), start=Start(distance=8.0), lidar=DRIVERS[driver]
    )
    if not driver.startswith("lds"):
        return scenario
    return replace(scenario, parameters=replace(read_parameters(TURTLEBOT), lidar_pose=(), imu_pose=()))


def trial(driver: str, seed: int) -> Trial:
    world, lidar = build_world(scenario_of(driver, seed)), DRIVERS[driver]
    climb, truth = LocalClimb(world), {"scan_order": "backward" if lidar.backwards else "forward"}
    simulator, inputs = climb.simulator, climb.pipeline.inputs
    plain, told = Inputs(world.parameters), Inputs(replace(world.parameters, **truth, scan_stamp=lidar.stamp))
    times, poses, errors, skews = [0.0], [world.start], [], [0.0]

    def watch(frame: Frame) -> None:
        skews.append(inputs.streams[Scan.topic].skew)
        if simulator.now > COMPARED:
            return
        times.append(simulator.now)
        poses.append(simulator.pose)
        for reading in frame.readings:
            is_scan = isinstance(reading, Scan)
            plain.take(replace(reading, time_increment=0.0) if is_scan else reading, simulator.now)
            if told.take(reading, simulator.now) and is_scan and plain.sweep.hit.any():
                shares = np.arange(360)[:: -1 if lidar.backwards else 1] / 360
                moments = np.append(simulator.now - lidar.duration * (1 - shares), reading.stamp)
                yaws = np.interp(moments, times, np.unwrap([pose.yaw for pose in poses]))
                places = np.interp(moments, times, [pose.position for pose in poses])
                world_points = places[:-1] + plain.sweep.points * np.exp(1j * yaws[:-1])
                true = (world_points - places[-1]) * np.exp(-1j * yaws[-1])
                far = plain.sweep.hit & (np.abs(true) > 1)
                errors.append(
                    [
                        np.abs(np.angle(each.sweep.points / true))[far].max(initial=0)
                        for each in (plain, inputs, told)
                    ]
                )

    result = trials.finish(climb, watch)
    return Trial(result, np.degrees(errors), inputs.lidar.timing.found(), np.abs(skews).max() > 0.15)


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), DRIVERS)
    arguments = parser.parse_args()
    row = running.table(
        "Driver",
        "Arrived",
        "Contacts",
        "Order and stamp right",
        "Wrong",
        "Clock warnings",
        "Worst error, °: uncorrected",
        "Default",
        "Given",
        "Scans made worse",
    )
    for driver in arguments.cases or DRIVERS:
        runs, lidar = running.each_seed(partial(trial, driver), 20, arguments), DRIVERS[driver]
        right = {"scan_order": "backward" if lidar.backwards else "forward", "scan_stamp": lidar.stamp}
        for run in runs:
            passed = run.result.success and run.found == right
            ledger.enter(arguments, driver, run.result, passed, false_alarms=run.has_warned)
        errors, results = np.concatenate([run.errors for run in runs]), [run.result for run in runs]
        row(
            driver,
            trials.arrivals(results),
            sum(result.contacts for result in results),
            sum(run.found == right for run in runs),
            sum(not run.found.items() <= right.items() for run in runs),
            sum(run.has_warned for run in runs),
            *(f"{worst:.1f}" for worst in errors.max(axis=0)),
            f"{(errors[:, 1] > errors[:, 0] + WORSE).sum()} of {len(errors)}",
        )
        trials.tell_failures(driver, results)


if __name__ == "__main__":
    main()
