"""On real scans: where the robot comes back to a place, how far apart do the two views of it lie?"""

from __future__ import annotations

import argparse
import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.spatial import cKDTree

from benchmarks.harness import data, running
from kr_nav.geometry import Pose, quaternion
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.replay.bag import open_bag
from kr_nav.replay.run import Options, Replay
from kr_nav.replay.topics import ROLES
from kr_nav.sensing.readings import Odometry, Reading, Scan

#: The size of each place, in metres. A revisit is within a fifth of it, after driving all of it.
BAGS = {"tb3_gazebo": 1.0, "neato_real": 3.0, "epuck_webots": 0.5}
PARK = 50.0
WHEELBASE, ENCODER, LASER = 2.83, 0.76, (3.78, 0.5, 1.0, 0, 0, 0)  # m, of Victoria Park's truck
PAIRS, POINTS, OVERLAP = 40, 120, 0.5


@dataclass(frozen=True)
class View:
    driven: float
    pose: Pose
    odometry: Pose
    points: np.ndarray
    is_registered: bool


def views(inputs: Inputs, readings: Iterator[tuple[Reading, float]]) -> Iterator[View]:
    for reading, now in readings:
        if inputs.take(reading, now) and isinstance(reading, Scan) and inputs.ego.track.history:
            sweep, estimator = inputs.sweep, inputs.ego.estimator
            pose = estimator.pose @ inputs.ego.track.pose.inverse() @ sweep.pose
            points, driven = sweep.points[sweep.hit], inputs.ego.wheels.travelled
            yield View(driven, pose, sweep.odometry, points, estimator.has_landmarks)


def of_bag(name: str) -> list[View]:
    with open_bag(data.folder() / "bags" / name) as bag:
        replay = Replay(bag, Options(overrides=["objective=goal"]))
        kinds = {
            topic: ROLES[role].reading
            for role, topic in replay.topics.items()
            if role in ("scan", "odom", "imu")
        }
        readings = ((kinds[each.topic].of(each.decode()), each.time / 1e9) for each in bag.messages(kinds))
        return list(views(replay.journal.inputs, readings))


def of_park(wheels: Path) -> list[View]:
    park, counts = np.load(data.folder() / "scans" / "victoria_park.npz"), loadmat(wheels)
    speeds, steering, times = (counts[name].ravel() for name in ("speed", "steering", "time"))
    times = (times - times[0]) / 1000 + 0.973  # on the scans' clock, as in the data set's first release
    first, step = park["angles_rad"][0], np.diff(park["angles_rad"])[0]
    readings: list[Reading] = [
        Scan(time, row / 100, first, step, 1.2, 80.0)
        for time, row in zip(park["scan_t_s"], park["ranges_cm"])
    ]
    pose, end = Pose(), readings[-1].stamp
    for time, dt, speed, angle in zip(times[times < end], np.diff(times, prepend=times[0]), speeds, steering):
        run = dt * speed / (1 - np.tan(angle) * ENCODER / WHEELBASE)  # the encoder is on the left wheel
        turn = run * np.tan(angle) / WHEELBASE
        pose @= Pose(cmath.rect(run, turn / 2), turn)
        place = pose.position.real, pose.position.imag, 0.0
        readings.append(Odometry(time, place, quaternion(0, 0, pose.yaw), run / (dt or 1)))
    inputs = Inputs(Parameters(objective="goal", lidar_pose=LASER, range_noise=0.02))
    return list(views(inputs, ((each, each.stamp) for each in sorted(readings, key=lambda each: each.stamp))))


def align(old: np.ndarray, new: np.ndarray, guess: Pose, size: float) -> Pose | None:
    """Where the new view was taken, in the old one's frame, by a search that shares nothing with the robot's:
    votes over ±30° and a quarter of the place's size, then ICP. None if too little overlaps."""
    cell = size / 100
    old, new = (points[np.unique(np.round(points / cell), return_index=True)[1]] for points in (old, new))
    if min(len(old), len(new)) < 10:
        return None
    few, best = new[:: 1 + len(new) // POINTS], (0, guess)
    for yaw in guess.yaw + np.radians(np.arange(-30, 31)):
        shifts = (old[:, None] - few * cmath.rect(1, yaw)).ravel()
        shifts = np.round(shifts[np.abs(shifts - guess.position) < size / 4] / (2 * cell))
        cells, votes = np.unique(np.append(shifts, 0), return_counts=True)
        best = max(best, (votes.max(), Pose(2 * cell * cells[votes.argmax()], yaw)), key=lambda each: each[0])
    pose, tree = best[1], cKDTree(old.view(float).reshape(-1, 2))
    for gate in np.linspace(3 * cell, cell, 20):
        distances, partners = tree.query(pose.to_world(new).view(float).reshape(-1, 2))
        if (is_near := distances < gate).sum() < 3:
            return None
        ours, theirs = new[is_near], old[partners[is_near]]
        yaw = cmath.phase(np.vdot(ours - ours.mean(), theirs - theirs.mean()))
        pose = Pose(theirs.mean() - ours.mean() * cmath.rect(1, yaw), yaw)
    return pose if is_near.mean() > OVERLAP else None


def gaps(seen: list[View], size: float) -> Iterator[tuple[float, float, float]]:
    """For each revisit: the metres driven meanwhile, and the gap by the pose and by the odometry."""
    places, driven = np.array([view.pose.position for view in seen]), np.array([view.driven for view in seen])
    headings, pairs = np.array([view.pose.heading for view in seen]), []
    for index in np.unique(np.searchsorted(driven, np.arange(size, driven[-1], size / 20))):
        apart = np.abs(places - places[index]) + size / 10 * np.abs(headings - headings[index])
        apart[driven > driven[index] - size] = np.inf
        pairs += [(seen[apart.argmin()], seen[index])] * bool(apart.min() < size / 5)
    for old, new in pairs[:: 1 + len(pairs) // PAIRS]:
        by_pose, by_wheels = old.pose.inverse() @ new.pose, old.odometry.inverse() @ new.odometry
        if true := align(old.points, new.points, by_pose, size):
            yield (
                new.driven - old.driven,
                abs(by_pose.position - true.position),
                abs(by_wheels.position - true.position),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--wheels", type=Path, metavar="MAT", help="Victoria Park's aa3_dr.mat, to include it"
    )
    wheels = parser.parse_args().wheels
    row = running.table(
        "Recording", "Driven, m", "Sweeps registered", "Revisits", "Driven between, m",
        "Gap, m: median, worst", "By odometry",
    )  # fmt: skip
    for name, size in (BAGS | ({"victoria_park": PARK} if wheels else {})).items():
        seen = of_bag(name) if name in BAGS else of_park(wheels)
        found = np.array(list(gaps(seen, size))).reshape(-1, 3).T
        figures = [f"{np.median(each):.2f}, {each.max():.2f}" if len(each) else "" for each in found[1:]]
        between = f"{np.median(found[0]):.0f}" if len(found[0]) else ""
        share = np.mean([view.is_registered for view in seen])
        row(name, f"{seen[-1].driven:.0f}", f"{share:.0%}", len(found[0]), between, *figures)


if __name__ == "__main__":
    main()
