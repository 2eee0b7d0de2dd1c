"""Say what the nodes would make of what was heard."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kr_nav.doctor import lidar, mounts
from kr_nav.doctor.capture import Capture
from kr_nav.doctor.findings import FAIL, OK, WARN, Finding, Report
from kr_nav.doctor.measures import measures
from kr_nav.doctor.traffic import TWISTS, Input, clock, command, orders, traffic
from kr_nav.doctor.trial import Trial
from kr_nav.geometry import tilt_of, up_of
from kr_nav.localization.gps_heights import POOREST, too_coarse
from kr_nav.parameters import Parameters
from kr_nav.sensing.attitude import GRAVITY
from kr_nav.sensing.gps import UNSET
from kr_nav.sensing.readings import Cloud, Fix, Imu, Odometry, Scan

DISAGREEMENT = math.radians(4)  # between the orientation and the accelerometer, at rest


def examine(capture: Capture, given: Parameters, is_input_chosen: bool = False) -> Report:
    of_driver, parameters = lidar.driver(capture, given, is_input_chosen)
    of_ground, parameters = mounts.by_ground(capture, parameters)
    first = Trial(capture, parameters)
    of_lidar, mounted = mounts.of_lidar(first, parameters)
    of_imu, mounted = mounts.of_imu(first, mounted)
    first = first if mounted == parameters else Trial(capture, mounted)
    of_body, parameters = lidar.body(first)
    of_timing, parameters = lidar.timing(first, parameters)
    wanted = set(TWISTS).intersection(capture.command.types)
    if len(wanted) == 1:
        parameters = replace(parameters, enable_stamped_cmd_vel="TwistStamped" in wanted)

    trial, findings = Trial(capture, parameters), list[Finding]()
    climbs_by = {"gps": Fix}.get(given.slope_from, Imu) if given.objective == "hill" else None
    sweeps: Input = Cloud if parameters.lidar_input == Cloud.topic else Scan
    details: dict[Input, list[Finding]] = {
        sweeps: [
            *of_driver,
            *trial.mount("lidar_pose", sweeps.topic),
            *of_ground,
            *of_lidar,
            *lidar.view(trial),
            *of_timing,
        ],
        Imu: [*trial.mount("imu_pose", Imu.topic), *of_imu, *_tilt(trial), *_lie(capture, trial)],
        Odometry: [],
        Fix: [*trial.mount("gps_pose", Fix.topic), *_receiver(trial, climbs_by is Fix)],
    }
    if climbs_by is Fix and not any(isinstance(reading, Imu) for _, reading in capture.readings):
        del details[Imu]
        findings.append(Finding(WARN, Imu.topic, "there is none, so max_tilt cannot stop the robot"))
    measured = list(measures(trial))
    for kind in details:
        level = FAIL if kind in (sweeps, Odometry, climbs_by) else WARN
        findings += traffic(capture, kind, level, parameters, trial.inputs.lidar.lag * (kind is sweeps))
        findings += [*trial.refusals(kind.topic, level), *details[kind]]
        findings += [finding for finding in measured if finding.subject == kind.topic]
    findings += [Finding(FAIL, topic, why) for topic, why in trial.verdicts.items()]
    findings += [*of_body, *orders(capture, parameters), *command(capture), *clock(capture)]
    return Report(parameters, findings, measured)


def _receiver(trial: Trial, is_needed: bool) -> Iterator[Finding]:
    """Whether its heights could show the hill without an IMU."""
    fix = trial.inputs.antenna
    if fix is None:
        return
    if trial.used[Fix.topic][-1].status == UNSET:
        yield Finding(
            OK, Fix.topic, "its status is unset, but it has a place and a covariance, and so is used"
        )
    sigma = fix.height_sigma
    quality = f"its heights count as good to {sigma:.2g} m"
    if sigma <= POOREST:
        advice = (
            "" if is_needed or trial.used[Imu.topic] else "; --set slope_from=gps would climb with no IMU"
        )
        yield Finding(OK, Fix.topic, f"{quality}, which can show a slope{advice}")
    elif is_needed:
        yield Finding(FAIL, Fix.topic, too_coarse(sigma, fix))
    else:
        yield Finding(OK, Fix.topic, f"{quality}, too coarse to show a slope")


def _tilt(trial: Trial) -> Iterator[Finding]:
    used, attitude = trial.used[Imu.topic], trial.inputs.ego.attitude
    if not attitude.history:
        return
    roll, pitch, _ = (round(math.degrees(angle), 1) + 0.0 for angle in attitude.history.rows[-1])
    text = f"roll {roll}°, pitch {pitch}°, from {attitude.source}; nose up must give a negative pitch"
    yield Finding(OK, Imu.topic, text)
    if attitude.is_weightless and any(imu.linear_acceleration for imu in used):
        yield Finding(OK, Imu.topic, "linear_acceleration has no gravity in it; the nodes allow for it")
    if attitude.is_in_g:
        yield Finding(OK, Imu.topic, "linear_acceleration is in g, not m/s²; the nodes allow for it")
    if not any(imu.angular_velocity and any(imu.angular_velocity) for imu in used):
        yield Finding(WARN, Imu.topic, "angular_velocity is absent or zero; a skid-steer base needs it")
    both = [imu for imu in used if imu.orientation and imu.linear_acceleration]
    if not both or trial.has_moved or attitude.source != "orientation":
        return
    up = np.mean([up_of(imu.orientation) for imu in both], axis=0)
    force = np.mean([imu.linear_acceleration for imu in both], axis=0)
    if _is_gravity(float(np.linalg.norm(force))):
        angle = math.atan2(np.linalg.norm(np.cross(up, force)), abs(up @ force))
        if angle > DISAGREEMENT:
            text = (
                f"orientation and linear_acceleration disagree on the vertical by {math.degrees(angle):.0f}°"
            )
            yield Finding(FAIL, Imu.topic, f"{text}; have the driver refer to gravity, not to its first pose")


def _is_gravity(size: float) -> bool:
    return 0.5 < size / GRAVITY < 1.5 or 0.5 < size < 1.5


def _lie(capture: Capture, trial: Trial) -> Iterator[Finding]:
    """How a refused IMU seems to be mounted, to the nearest right angle."""
    forces = [
        r.linear_acceleration for _, r in capture.readings if isinstance(r, Imu) and r.linear_acceleration
    ]
    if trial.used[Imu.topic] or not forces or not _is_gravity(math.hypot(*forces[-1])):
        return
    axis = int(np.abs(forces[-1]).argmax())
    roll, pitch = tilt_of([math.copysign(i == axis, forces[-1][i]) + 0.0 for i in range(3)])
    if roll or pitch:
        pose = f"[0.0, 0.0, 0.0, {roll + 0.0:.4f}, {pitch + 0.0:.4f}, YAW]"
        yield Finding(WARN, Imu.topic, f"gravity suggests imu_pose {pose}; tip the robot to find its YAW")
