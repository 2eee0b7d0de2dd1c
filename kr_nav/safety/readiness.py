"""What keeps the robot waiting, and what is only worth a warning."""

from __future__ import annotations

import math
from collections.abc import Iterator

from kr_nav.inputs import Inputs
from kr_nav.safety.set_up import imu_fault
from kr_nav.sensing.latency import DOUBTED
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Sample
from kr_nav.sensing.stream import SLOW_TIMEOUT

NOTABLE_SKEW = 0.15  # s


def hindrances(
    inputs: Inputs, of_guard: list[str], topic: str, obstacles_arrival: float, now: float
) -> tuple[list[str], list[str]]:
    """Why f0, which comes from `topic`, cannot be estimated; and why else the robot cannot drive."""
    timeout = {Goal.topic: math.inf, Sample.topic: SLOW_TIMEOUT, Fix.topic: SLOW_TIMEOUT}.get(topic)
    of_objective = inputs.problems([Odometry.topic], now) + inputs.problems([topic], now, timeout)
    others = inputs.problems([inputs.lidar.topic], now)
    if others and inputs.is_relayed and not inputs.streams[Cloud.topic].fault:
        others[0] += ", and that lidar_node is running"
    if not others and inputs.sweep is not None:
        others += of_guard
        if abs(now - obstacles_arrival) > inputs.parameters.input_timeout:
            others.append(
                "kr_nav/obstacles: stale or absent; check that lidar_node and awareness_node are running"
            )
    attitude = inputs.ego.attitude
    if attitude.history and not attitude.is_confirmed and inputs.streams.is_fresh(Imu.topic):
        of_objective.append("imu: its first message has yet to be borne out; wait for the next")
    if topic == Imu.topic and not of_objective:
        if attitude.is_settling:
            others.append(
                "imu: orientation is absent, so linear_acceleration is being averaged; wait a second"
            )
        if fault := imu_fault(inputs):
            others.append(f"imu: {fault}")
    return of_objective, others


def warnings(inputs: Inputs, now: float) -> tuple[str, ...]:
    found = []
    if inputs.parameters.objective == "hill" and inputs.parameters.slope_from == "both":
        found += [
            f"{why} (height comes from slope alone)"
            for why in inputs.problems([Fix.topic], now, SLOW_TIMEOUT)
        ]
    for topic in (inputs.lidar.topic, Imu.topic, Odometry.topic):
        skew = min(inputs.streams[topic].skews, key=abs)
        if topic == inputs.lidar.topic and (delay := inputs.lidar.latency.delay) > DOUBTED:
            found.append(f"{topic}: it comes {delay:.1f} s late, so the robot drives slower")
        elif abs(skew) > NOTABLE_SKEW:
            side = "behind" if skew > 0 else "ahead of"
            found.append(f"{topic}: header.stamp is {abs(skew):.1f} s {side} this computer's clock")
    if (least := inputs.lidar.range_min) > 2 * inputs.parameters.robot_radius:
        found.append(
            f"{inputs.lidar.topic}: range_min is {least:.2g} m, so what starts or steps nearer is never seen;"
            " lower it in the driver"
        )
    for name, frame in inputs.frames.unmounted.items():
        found.append(
            f"{name} is unset and TF does not place '{frame}'; taking it to sit at the base's origin"
        )
    return (*found, *_of_set_up(inputs))


def _of_set_up(inputs: Inputs) -> Iterator[str]:
    topic, check, sweep = inputs.lidar.topic, inputs.lidar.check, inputs.sweep
    if check.is_untested and not (check.is_turned or check.is_mirrored):
        claim = "its stamps" if check.is_facing else "lidar_pose"
        yield f"{topic}: too little has been in view to check {claim} against the wheels"
    if sweep is not None and sweep.lift:
        height, given = sweep.lidar_height, sweep.lidar_height - sweep.lift
        yield (
            f"{topic}: the lidar's height measures {height:.2f} m, and its mount says {given:.2f} m;"
            " set it in lidar_pose"
        )
    if inputs.parameters.objective != "hill" and (fault := imu_fault(inputs)):
        yield f"imu: {fault}"
