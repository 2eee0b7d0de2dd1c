"""Ground segmentation beside Patchwork++ on real clouds, and the time and memory that a cloud costs."""

from __future__ import annotations

import argparse
import math
import os
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.driving.floors import forest_floor
from benchmarks.harness import data, running
from benchmarks.worlds.pitfalls import to_the_east
from kr_nav.geometry import Pose, quaternion
from kr_nav.inputs import Inputs
from kr_nav.mapping import ground, returns
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.replay.recording import blank
from kr_nav.sensing.messages import TYPES, fill
from kr_nav.sensing.readings import Cloud, Imu, Odometry
from kr_nav.sensing.sweep import Stance
from kr_nav.sim.scenario import Lidar, Scenario
from kr_nav.sim.simulator import Simulator
from kr_nav.sim.world import build_world

HEIGHTS = {"rellis_ouster64": 1.3, "kitti_hdl64": 1.73}  # m, of each lidar
GROUND_LABELS = 3, 23, 31, 33  # RELLIS-3D's grass, concrete, puddle and mud
SPEED = 4.0  # m/s, of the long run
JUDGED = 15.0  # m


def points_of(name: str) -> np.ndarray:
    """Rows of x, y, z and intensity."""
    return np.fromfile(data.folder() / "clouds" / f"{name}.bin", "<f4").reshape(-1, 4)


def rellis_labels() -> np.ndarray:
    return np.fromfile(data.folder() / "clouds" / "rellis_ouster64.label", "<u4") & 0xFFFF


def mounted_at(height: float) -> Parameters:
    return Parameters(lidar_input="points", lidar_pose=(0.0, 0.0, height, 0.0, 0.0, 0.0))


def our_ground(points: np.ndarray, height: float) -> np.ndarray:
    parameters = mounted_at(height)
    found = returns.level(
        Cloud(0.0, points[:, :3]), parameters.lidar_pose, Stance(Pose(), Pose()), returns.Twist(), parameters
    )
    return np.delete(found.kept, ground.standing(found, ground.segment(found, parameters), parameters))


def patchwork(height: float) -> Callable[[np.ndarray], np.ndarray]:
    import pypatchworkpp

    settings = pypatchworkpp.Parameters()
    settings.sensor_height = height
    estimator = pypatchworkpp.patchworkpp(settings)

    def find(points: np.ndarray) -> np.ndarray:
        estimator.estimateGround(points)
        return estimator.getGroundIndices()

    return find


def f1_on_rellis(found: np.ndarray) -> float:
    points, labels = points_of("rellis_ouster64"), rellis_labels()
    is_judged = (labels > 0) & points[:, :3].any(axis=1) & (np.hypot(*points.T[:2]) < JUDGED)
    said, true = np.isin(np.arange(len(labels)), found)[is_judged], np.isin(labels, GROUND_LABELS)[is_judged]
    return 2 * (said & true).sum() / (said.sum() + true.sum())


def milliseconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return 1e3 * (time.process_time() - start)


def segmentation() -> None:
    row = running.table("Cloud", "Returns", "Method", "F1 of ground", "Median, ms")
    for name, height in HEIGHTS.items():
        usable = np.flatnonzero(points_of(name)[:, :3].any(axis=1))
        points = points_of(name)[usable]
        methods = {"kr_nav": partial(our_ground, height=height), "Patchwork++": patchwork(height)}
        times = [[milliseconds(partial(find, points)) for find in methods.values()] for _ in range(20)]
        for (method, find), median in zip(methods.items(), np.median(times, axis=0)):
            score = f"{f1_on_rellis(usable[find(points)]):.3f}" if name.startswith("rellis") else ""
            row(name, len(points), method, score, f"{median:.1f}")


def dense_floor(count: int) -> Scenario:
    """With so many beams that about `count` of them return."""
    return replace(forest_floor(running.FIRST_SEED), lidar=Lidar("rings16", min(count // 11, 10_000)))


def latencies(count: int, real: str = "") -> list[float]:
    """CPU milliseconds from each message to the command, while driving up the forest floor."""
    simulator = Simulator(world := build_world(dense_floor(count)))
    parameters = mounted_at(HEIGHTS[real]) if real else world.parameters
    pipeline, times, random = Pipeline(Inputs(parameters)), [], np.random.default_rng(0)
    pipeline.controller.enable(True)

    def answer(message: object) -> None:
        assert pipeline.take(Cloud.of(message), simulator.now)
        decision = pipeline.step(simulator.now)
        assert simulator.now < 1 or decision.state != "waiting", decision.reason
        simulator.command = (0.0, 0.0) if real else (decision.linear, decision.angular)

    while simulator.now < 4:
        for reading in simulator.step():
            if not isinstance(reading, Cloud):
                pipeline.take(reading, simulator.now)
                continue
            points = points_of(real)[:, :3] if real else reading.points
            points = points[np.linspace(0, len(points) - 1, count).astype(int)]
            points = points * random.normal(1, 1e-4, (count, 1))  # or it would seem frozen
            times.append(
                milliseconds(partial(answer, fill(blank(TYPES[Cloud]), Cloud(reading.stamp, points))))
            )
    return times[10:]


def speed() -> None:
    row = running.table("Cloud", "Points", "Median, ms", "Worst, ms")
    for count, real in (
        (13_000, ""),
        (30_000, ""),
        (130_000, ""),
        (300_000, ""),
        (131_072, "rellis_ouster64"),
        (124_668, "kitti_hdl64"),
    ):
        times = latencies(count, real)
        row(real or "forest_floor", count, f"{np.median(times):.1f}", f"{max(times):.1f}")


def long_run() -> None:
    """Straight across a bare plain, all of which it sees, so that the map grows as fast as it can."""
    simulator = Simulator(world := build_world(to_the_east(running.FIRST_SEED)))
    cloud = next(one for _ in range(9) for one in simulator.step() if isinstance(one, Cloud))
    pipeline, random = Pipeline(Inputs(replace(world.parameters, objective="hill"))), np.random.default_rng(0)
    pipeline.take(Imu(0.0, quaternion(0.0, 0.0, 0.0)), 0.0)  # a first message is not believed alone

    def answer(now: float) -> None:
        level = quaternion(*random.normal(0, 1e-3, 2), 0.0)
        points = cloud.points * random.normal(1, 1e-3, (len(cloud.points), 1))
        for reading in Imu(now, level), Odometry(now, (SPEED * now, 0.0, 0.0), level), Cloud(now, points):
            assert pipeline.take(reading, now)
        assert math.isfinite(pipeline.step(now).f0)

    row = running.table("Driven, m", "Mean ms a cloud", "The core's state, MB")
    for leg in np.split(0.1 * np.arange(1, 20_000 / SPEED + 1), 4):
        mean = np.mean([milliseconds(partial(answer, now)) for now in leg.tolist()])
        row(f"{SPEED * leg[-1]:.0f}", f"{mean:.1f}", f"{running.megabytes(pipeline):.1f}")


def memory() -> None:
    from benchmarks.cost.nodes import peak_megabytes
    from kr_nav.files.parameter_file import parameter_text
    from kr_nav.launching.isolation import confined
    from kr_nav.launching.processes import running_nodes
    from kr_nav.sim.ros.embedded import RosClimb

    world, largest = build_world(dense_floor(130_000)), 0
    text = parameter_text(world.parameters, use_sim_time=True)
    with confined() as domain, open(os.devnull, "w") as log, running_nodes(text, log=log) as nodes:
        with closing(RosClimb(world, domain, nodes.check)) as climb:
            while climb.simulator.now < 10:
                frame = climb.step()
                largest = max(
                    [largest, *(len(one.points) for one in frame.readings if isinstance(one, Cloud))]
                )
        assert frame.state in ("driving", "escaping"), frame.reason
        row = running.table("Node", f"Peak memory with clouds of {largest} points, MB")
        for name, process in nodes.processes.items():
            row(name, f"{peak_megabytes(process):.0f}")


def main() -> None:
    parts = {part.__name__: part for part in (segmentation, speed, long_run, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; else all")
    for name in parser.parse_args().parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
