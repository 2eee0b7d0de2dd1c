"""Figures that the nodes find for themselves on the way, measured here for people to read."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from kr_nav.doctor.findings import OK, WARN, Finding
from kr_nav.doctor.self_returns import returns_of
from kr_nav.doctor.trial import Trial
from kr_nav.geometry import rotation
from kr_nav.localization.filter import BIAS, PRIOR
from kr_nav.mapping.least_range import SUPPOSED
from kr_nav.sensing.latency import DOUBTED
from kr_nav.sensing.readings import Imu, Scan
from kr_nav.sensing.sweep import LEAST_RANGE

FEWEST = 10  # messages at rest that show a bias


def measures(trial: Trial) -> Iterator[Finding]:
    if trial.used[trial.inputs.lidar.topic]:
        yield from _least_range(trial)
        yield _latency(trial)
    yield from _gyro_bias(trial)


def _least_range(trial: Trial) -> Iterator[Finding]:
    """Only something that comes near can show how near the lidar sees."""
    inputs, topic = trial.inputs, trial.inputs.lidar.topic
    nearest = math.inf
    for sweep in trial.used[topic]:
        with np.errstate(over="ignore", invalid="ignore"):
            ranges = returns_of(sweep) if topic == Scan.topic else np.linalg.norm(sweep.points, axis=1)
            nearest = min(nearest, float(ranges[ranges > LEAST_RANGE].min(initial=math.inf)))
    if inputs.lidar.range_min > 2 * inputs.parameters.robot_radius:
        text = f"its least range is {inputs.lidar.range_min:.2f} m, so what steps nearer is never seen"
        yield Finding(WARN, topic, f"{text}; lower it in the driver")
    elif nearest < math.inf:
        advice = "; bring a hand up to it to find how much less" if nearest > SUPPOSED / 2 else ""
        yield Finding(OK, topic, f"its least range is {nearest:.2f} m or less{advice}")


def _latency(trial: Trial) -> Finding:
    topic, latency = trial.inputs.lidar.topic, trial.inputs.lidar.latency
    if latency.is_in_doubt:
        text = f"its stamps trail the odometry's by {-latency.lead:.2f} s, as latency or on another clock"
        return Finding(WARN, topic, f"{text}; turning the robot will tell which")
    if latency.known:
        return Finding(
            OK, topic, f"its clock is {latency.known:+.2f} s from the odometry's, which hides latency"
        )
    text = f"its latency is {latency.delay:.3f} s more than the odometry's"
    if latency.delay > DOUBTED:
        return Finding(WARN, topic, f"{text}, which slows the robot; shorten the driver's queue")
    return Finding(OK, topic, text)


def _gyro_bias(trial: Trial) -> Iterator[Finding]:
    rates = np.array([imu.angular_velocity or (0.0,) * 3 for imu in trial.at_rest[Imu.topic]])
    if len(rates) < FEWEST or not rates.any() or not np.isfinite(rates).all():
        return
    mount = trial.inputs.ego.attitude.mount
    bias = round(float(rotation(*mount[3:])[2] @ np.median(rates, axis=0)), 4) + 0.0
    text = f"its gyro's bias is {bias:.4f} rad/s"
    if abs(bias) > 2 * PRIOR[BIAS]:
        yield Finding(WARN, Imu.topic, f"{text}, which the nodes are slow to learn; calibrate it")
    else:
        yield Finding(OK, Imu.topic, text)
