"""What keeps the robot waiting, and what is only worth a warning."""

from __future__ import annotations

import math

from kr_nav.inputs import Inputs
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Sample

SLOW_TIMEOUT = 2.0  # s, for GPS and the user's own sensor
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
    if topic == Imu.topic and not of_objective and inputs.ego.attitude.is_settling:
        others.append("imu: orientation is absent, so linear_acceleration is being averaged; wait a second")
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
        if abs(skew) > NOTABLE_SKEW:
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
    return tuple(found)
