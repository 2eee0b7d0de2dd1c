"""What the robot may do until its first moves have borne out its set-up, and what it says if they do not."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kr_nav.inputs import Inputs
from kr_nav.safety import stopping
from kr_nav.sensing.latency import USUAL
from kr_nav.sensing.mounts import turned
from kr_nav.sensing.readings import Cloud

TRIAL_SPEED = 0.2  # m/s
INCHING = 0.05  # m/s at which it may leave a place where it began too near something
VAGUE = 0.15  # rad of σ in a yaw that is worth owning to
SCAN_PERIOD = 0.1  # s, as is usual


class SetUpLimit:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._gap: float | None = None  # m to the nearest return
        self._lost = 0.0  # m of that which driving on has cost

    def speed(self, nearest: float, sent: Sequence[float]) -> float:
        """`nearest` is the least distance at which the nearest return can now be, whichever way it lies."""
        parameters, check = self.inputs.parameters, self.inputs.lidar.check
        limit = TRIAL_SPEED if check.is_on_trial and check.could_tell else math.inf
        if (late := self.inputs.lidar.latency.delay - USUAL) > 0:
            # So that what steps into its way needs no more room than with a prompt lidar.
            room = stopping.stopping_distance(parameters, SCAN_PERIOD) - stopping.MARGIN
            slower = replace(parameters, reaction_time=parameters.reaction_time + 2 * SCAN_PERIOD + late)
            limit = min(limit, stopping.stopping_speed(room, slower))
        if nearest < math.inf and not check.is_settled and (check.is_on_trial or check.is_contradicted):
            before, self._gap = self._gap, nearest - parameters.robot_radius
            if before is not None and max(sent) > 0:
                self._lost += before - self._gap
            as_if_ahead = stopping.speed_limit(np.array([complex(max(nearest, 0.01))]), sent, 0.0, parameters)
            is_closing = self._lost > max(self._gap, parameters.range_noise)
            limit = min(limit, as_if_ahead if is_closing else max(as_if_ahead, INCHING))
        return limit


def lidar_mount(inputs: Inputs) -> tuple[float, ...]:
    """As its motion shows it."""
    assert inputs.sweep is not None
    check = inputs.lidar.check
    yaw, sigma = check.yaw() if check.is_turned else (0.0, 0.0)
    return turned(inputs.sweep.mount.tolist(), yaw, sigma, check.is_mirrored)


def lidar_fault(inputs: Inputs) -> str:
    check = inputs.lidar.check
    if inputs.sweep is None or not (check.is_mirrored or check.is_turned):
        return ""
    cure = f"set lidar_pose to {list(lidar_mount(inputs))}"
    if not check.is_mirrored:
        yaw, sigma = check.yaw()
        if sigma > VAGUE:
            cure += f", give or take {2 * sigma:.1f} rad, and try it where it has more room"
        return f"it moves {_askew(yaw)} the wheels, so it is turned from its mount; {cure}"
    if inputs.lidar.topic == Cloud.topic:  # it sees the ground beneath it, so it is not upside down
        cure = "have its driver publish right-handed axes"
    return f"it turns the other way from the wheels, so it is mirrored or upside down; {cure}"


def imu_mount(inputs: Inputs) -> tuple[float, ...]:
    """As the robot's changes of speed show it."""
    check = inputs.ego.imu_check
    return turned(inputs.ego.attitude.mount, check.yaw, check.sigma)


def imu_fault(inputs: Inputs) -> str:
    check = inputs.ego.imu_check
    if not check.is_turned:
        return ""
    cure = f"set imu_pose to {list(imu_mount(inputs))}"
    return f"it speeds up {_askew(check.yaw)} the wheels, so it is turned from its mount; {cure}"


def _askew(yaw: float) -> str:
    return f"at {5 * round(abs(math.degrees(yaw)) / 5)}° to"
