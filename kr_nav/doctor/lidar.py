"""Findings on the lidar, and the parameters that suit it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kr_nav.doctor.capture import Capture
from kr_nav.doctor.findings import FAIL, OK, WARN, Finding, Learnt
from kr_nav.doctor.self_returns import blocked_sectors, range_noise, returns_of
from kr_nav.doctor.traffic import ONE_RING, clouds_beside
from kr_nav.doctor.trial import Trial
from kr_nav.parameters import Parameters
from kr_nav.safety.guard import blindness
from kr_nav.sensing.readings import Cloud, Scan
from kr_nav.sensing.sweep import duration_of

FRINGE = 0.1  # m outside robot_radius, within which a steady return may be the robot
STILL_SCANS = 5  # before a robot moves, that are enough to show its body
WANDER = 10  # beams by which scans differ in length, and no motor's jitter explains
LDS_02_RANGE_MAX = 100.0  # m that its driver claims
DIRTY = 0.1  # share of the returns discarded that is worth a warning


def driver(capture: Capture, given: Parameters, is_chosen: bool) -> Learnt:
    """Which topic the lidar speaks on, unless the user has chosen; and whether it crops its scans."""
    scans = [reading for _, reading in capture.readings if isinstance(reading, Scan) and len(reading.ranges)]
    clouds = [reading for _, reading in capture.readings if isinstance(reading, Cloud)]
    if given.lidar_input == Scan.topic and clouds and not scans:
        text = "there are clouds and no scans, so lidar_input is points"
        return [Finding(OK, Cloud.topic, text)], replace(given, lidar_input=Cloud.topic)
    if given.lidar_input == Scan.topic and scans and not is_chosen:
        if clouds and clouds[-1].frame == scans[-1].frame:
            text = f"the same lidar's scan is {ONE_RING}, so lidar_input is points"
            return [Finding(OK, Cloud.topic, text)], replace(given, lidar_input=Cloud.topic)
        if not clouds and (beside := clouds_beside(capture, capture.topics[Scan.topic].name)):
            text = f"if one lidar gives both, the scan is {ONE_RING}; try --remap points:={beside}"
            return [Finding(WARN, Scan.topic, text)], given
    if (
        given.lidar_input == Scan.topic
        and len(scans) > 2
        and not given.scan_is_cropped
        and _are_cropped(scans)
    ):
        text = "it runs only from its first return to its last, so scan_is_cropped is set"
        return [Finding(OK, Scan.topic, text)], replace(given, scan_is_cropped=True)
    return [], given


def _are_cropped(scans: list[Scan]) -> bool:
    """Among steady surroundings the length may not wander, but an LDS-02 has other marks."""
    is_lds_02 = all(scan.range_max == LDS_02_RANGE_MAX and scan.angle_min >= 0 for scan in scans)
    wanders = np.ptp([len(scan.ranges) for scan in scans]) > WANDER
    return bool(
        (is_lds_02 or wanders) and all(np.isfinite(returns_of(scan)[[0, -1]]).all() for scan in scans)
    )


def timing(trial: Trial, parameters: Parameters) -> Learnt:
    scans = trial.used[Scan.topic]
    if not scans or duration_of(scans[-1]) <= 0:
        return [], parameters
    found = trial.inputs.lidar.timing.found()
    order, stamp = found.get("scan_order", "auto"), found.get("scan_stamp", "auto")
    if order == "auto":
        cure = "stand the robot still for 2 s of --seconds 20, then turn it to and fro near something"
        text = f"the nodes will find the order of its sweep as the robot turns. To have it here, {cure}"
    else:
        text = f"it sweeps {order} through ranges, and is stamped at the {stamp}"
    return [Finding(OK, Scan.topic, text)], replace(parameters, scan_order=order, scan_stamp=stamp)


def body(trial: Trial) -> Learnt:
    """Returns from the robot itself, and the lidar's noise."""
    scans, parameters = trial.at_rest[Scan.topic], trial.inputs.parameters
    if len(trial.used[Scan.topic]) < 3:
        return [], parameters
    if trial.has_moved and len(scans) < STILL_SCANS:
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


def view(trial: Trial) -> Iterator[Finding]:
    sweep, topic = trial.inputs.sweep, trial.inputs.lidar.topic
    if sweep is None or not trial.used[topic]:
        return
    if topic == Cloud.topic:
        counts = (
            f"{len(trial.used[topic][-1].points):,} points; obstacles on {sweep.hit.sum()} of 360 bearings"
        )
        yield Finding(OK, topic, counts)
        if trial.used[topic][-1].times is None:
            cure = "have the driver add them, as rslidar_sdk does when built with POINT_TYPE XYZIRT"
            yield Finding(WARN, topic, f"its points have no times, so a turn smears each sweep; {cure}")
        if not len(sweep.ground):
            yield Finding(
                WARN, topic, "it sees no ground, and so no ditch; check lidar_pose, or tilt it down"
            )
    else:
        seen = math.degrees(min(sweep.spacing * len(sweep.points), math.tau))
        counts = f"{sweep.hit.sum()} returns, {(~sweep.known & ~sweep.masked).sum()} unknown"
        yield Finding(OK, topic, f"{len(sweep.points)} beams over {seen:.0f}°: {counts}")
    share = f"{sweep.discarded:.1%} of its returns are discarded as false"
    if sweep.is_blinded:
        yield Finding(FAIL, topic, f"{share}, too many to see through; clean it, or wait for clearer air")
    elif sweep.discarded > DIRTY:
        yield Finding(WARN, topic, f"{share}, which slows the robot; clean it, or shade it from the sun")
    else:
        yield Finding(OK, topic, share)
    if why := blindness(sweep):
        yield Finding(FAIL, topic, why)


def _degrees(sectors: list[tuple[float, float]]) -> str:
    return ", ".join(f"{math.degrees(start):.0f}° to {math.degrees(end):.0f}°" for start, end in sectors)
