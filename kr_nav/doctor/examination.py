"""Pass what was heard through the nodes' own `Inputs`, and say what they would make of it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from kr_nav.doctor.capture import Capture
from kr_nav.doctor.findings import FAIL, OK, WARN, Finding, Report
from kr_nav.doctor.self_returns import blocked_sectors, range_noise
from kr_nav.doctor.traffic import TWISTS, clock, command, traffic
from kr_nav.geometry import tilt_of, up_of
from kr_nav.parameters import Parameters
from kr_nav.safety.guard import BLIND
from kr_nav.safety.stopping import blind_ahead
from kr_nav.sensing.attitude import GRAVITY
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.readings import Fix, Imu, Odometry, Scan

FRINGE = 0.1  # m outside robot_radius, within which a steady return may be the robot
DISAGREEMENT = math.radians(4)  # between the orientation and the accelerometer, at rest


class Trial:
    """The readings, sorted by `Inputs` into those that it used and those that it refused."""

    def __init__(self, capture: Capture, parameters: Parameters) -> None:
        self.inputs = Inputs(parameters, capture.lookup)
        self.used: dict[str, list[Any]] = defaultdict(list)
        self.faults: dict[str, list[str]] = defaultdict(list)
        for now, reading in capture.readings:
            self.inputs.take(reading, now)
            if fault := self.inputs.streams[reading.topic].fault:
                self.faults[reading.topic].append(fault)
            else:
                self.used[reading.topic].append(reading)
        places = [complex(*reading.position[:2]) for reading in self.used[Odometry.topic]]
        self.has_moved = bool(places) and max(abs(place - places[0]) for place in places) > 0.05

    def refusals(self, topic: str, level: str) -> Iterator[Finding]:
        if faults := self.faults[topic]:
            total = len(faults) + len(self.used[topic])
            text = f"{len(faults)} of {total} refused: {Counter(faults).most_common(1)[0][0]}"
            yield Finding(level if 2 * len(faults) > total else WARN, topic, text)

    def mount(self, name: str, topic: str) -> Iterator[Finding]:
        inputs = self.inputs
        if name in inputs.frames.unmounted:
            text = f"TF does not place '{inputs.frames.unmounted[name]}' on '{inputs.frames.base}'"
            yield Finding(
                WARN, topic, f"{text}; set {name}, unless it sits upright and forward at the origin"
            )
        elif self.used[topic] and not getattr(inputs.parameters, name):
            pose = inputs.frames.lookup(inputs.frames.base, self.used[topic][-1].frame)
            if pose is not None:
                yield Finding(OK, topic, f"TF mounts it at {[round(value, 3) + 0.0 for value in pose]}")


def examine(capture: Capture, given: Parameters) -> Report:
    body, parameters = _body(Trial(capture, given))
    wanted = set(TWISTS).intersection(capture.command.types)
    if len(wanted) == 1:
        parameters = replace(parameters, enable_stamped_cmd_vel="TwistStamped" in wanted)
    trial, findings = Trial(capture, parameters), []
    for kind, level, details in (
        (Scan, FAIL, [*trial.mount("lidar_pose", Scan.topic), *_view(trial)]),
        (
            Imu,
            FAIL if given.objective == "hill" else WARN,
            [*trial.mount("imu_pose", Imu.topic), *_tilt(trial), *_lie(capture, trial)],
        ),
        (Odometry, FAIL, []),
        (Fix, WARN, []),
    ):
        findings += [*traffic(capture, kind, level, parameters), *trial.refusals(kind.topic, level), *details]
    return Report(parameters, [*findings, *body, *command(capture), *clock(capture)])


def _body(trial: Trial) -> tuple[list[Finding], Parameters]:
    """Returns from the robot itself, and the parameters with those and the lidar's noise in them."""
    scans, parameters = trial.used[Scan.topic], trial.inputs.parameters
    if len(scans) < 3:
        return [], parameters
    if trial.has_moved:
        return [
            Finding(WARN, "body", "the robot moved; stand it still in the open, and try again")
        ], parameters
    mount, radius = (
        trial.inputs.frames.mount("lidar_pose", parameters.lidar_pose, scans[-1].frame),
        parameters.robot_radius,
    )
    sectors, findings = blocked_sectors(scans, mount, radius), []
    if not sectors:
        findings.append(Finding(OK, "body", "the lidar does not see the robot"))
    elif parameters.ignored_sectors:
        findings.append(Finding(OK, "body", f"seen at {_degrees(sectors)}; your ignored_sectors are kept"))
    else:
        findings.append(Finding(OK, "body", f"seen at {_degrees(sectors)}, now in ignored_sectors"))
        parameters = replace(parameters, ignored_sectors=tuple(edge for sector in sectors for edge in sector))
    if fringe := [s for s in blocked_sectors(scans, mount, radius + FRINGE) if s not in sectors]:
        text = f"steady returns just outside robot_radius at {_degrees(fringe)}"
        findings.append(Finding(WARN, "body", f"{text}; if that is the robot, raise robot_radius"))
    noise = range_noise(scans)
    if noise is not None and noise > parameters.range_noise:
        findings.append(Finding(OK, "scan", f"ranges scatter by {noise:.3f} m, so range_noise is raised"))
        parameters = replace(parameters, range_noise=min(round(noise, 3), 0.2))
    return findings, parameters


def _view(trial: Trial) -> Iterator[Finding]:
    sweep = trial.inputs.sweep
    if sweep is None:
        return
    seen = math.degrees(min(sweep.spacing * len(sweep.points), math.tau))
    counts = f"{sweep.hit.sum()} returns, {(~sweep.known & ~sweep.masked).sum()} unknown"
    yield Finding(OK, Scan.topic, f"{len(sweep.points)} beams over {seen:.0f}°: {counts}")
    if blind_ahead(sweep):
        yield Finding(FAIL, Scan.topic, BLIND)


def _tilt(trial: Trial) -> Iterator[Finding]:
    used, attitude = trial.used[Imu.topic], trial.inputs.ego.attitude
    if not attitude.history:
        return
    roll, pitch, _ = (round(math.degrees(angle), 1) + 0.0 for angle in attitude.history.rows[-1])
    text = f"roll {roll}°, pitch {pitch}°, from {attitude.source}; nose up must give a negative pitch"
    yield Finding(OK, Imu.topic, text)
    if not any(imu.angular_velocity and any(imu.angular_velocity) for imu in used):
        yield Finding(WARN, Imu.topic, "angular_velocity is absent or zero; a skid-steer base needs it")
    both = [imu for imu in used if imu.orientation and imu.linear_acceleration]
    if not both or trial.has_moved or attitude.source != "orientation":
        return
    up = np.mean([up_of(imu.orientation) for imu in both], axis=0)
    force = np.mean([imu.linear_acceleration for imu in both], axis=0)
    if 0.5 < np.linalg.norm(force) / GRAVITY < 1.5:
        angle = math.atan2(np.linalg.norm(np.cross(up, force)), abs(up @ force))
        if angle > DISAGREEMENT:
            text = (
                f"orientation and linear_acceleration disagree on the vertical by {math.degrees(angle):.0f}°"
            )
            yield Finding(FAIL, Imu.topic, f"{text}; have the driver refer to gravity, not to its first pose")


def _lie(capture: Capture, trial: Trial) -> Iterator[Finding]:
    """How a refused IMU seems to be mounted, to the nearest right angle."""
    forces = [
        r.linear_acceleration for _, r in capture.readings if isinstance(r, Imu) and r.linear_acceleration
    ]
    if trial.used[Imu.topic] or not forces or not 0.5 < math.hypot(*forces[-1]) / GRAVITY < 1.5:
        return
    axis = int(np.abs(forces[-1]).argmax())
    roll, pitch = tilt_of([math.copysign(i == axis, forces[-1][i]) + 0.0 for i in range(3)])
    if roll or pitch:
        pose = f"[0.0, 0.0, 0.0, {roll + 0.0:.4f}, {pitch + 0.0:.4f}, YAW]"
        yield Finding(WARN, Imu.topic, f"gravity suggests imu_pose {pose}; tip the robot to find its YAW")


def _degrees(sectors: list[tuple[float, float]]) -> str:
    return ", ".join(f"{math.degrees(start):.0f}° to {math.degrees(end):.0f}°" for start, end in sectors)
