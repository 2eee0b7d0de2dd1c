"""A skid-steer base walks as it turns on the spot, which no limit on forward speed prevents.

It slides down a slope, and on bumps it pivots about whichever wheels bear its weight.
"""

from __future__ import annotations

import math

from kr_nav.geometry import Pose, dot
from kr_nav.inputs import Inputs
from kr_nav.safety.stopping import CREEP

WALKS = "it slides towards something whenever it turns on the spot"
WALKED, JITTERS = 0.04, 5  # m, and times the landmarks' jitter; less than either may be noise
MOST, FADING = 0.4, 0.9998  # m of a walk that is believed; and the share of it remembered at each step
TOUCHING = 0.035  # m; the gap from which it dares turn no further
FORESEEN = 0.8  # rad more of a turn, over which a walk is taken to go on as it has
SLOWEST = 0.3  # rad/s that it may always turn at
ROOMY, CRAWL = 0.5, 0.3  # m of gap under which it slows; and the share of its top speed that it keeps


class Walk:
    """Judged by the robot's own place, since the gap stops shrinking once returns pass for its body."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._rest = 0.0  # when it will have braked from every speed sent
        self._pivot: Pose | None = None  # where it was then
        self.farthest = 0.0  # m that a turn has lately carried it

    def start_again(self) -> None:
        """Count from here. How far this base may walk is still known."""
        self._pivot = None

    def is_closing(self, now: float, command: tuple[float, float], offset: complex | None) -> bool:
        """With no forward speed sent, is it being carried up to the nearest return, at `offset`?"""
        parameters, ego = self.inputs.parameters, self.inputs.ego
        pose, jitter = ego.track.pose, ego.estimator.lidar.jitter
        linear, is_turning = command[0], abs(command[0]) < CREEP and abs(command[1]) >= SLOWEST
        if linear:
            braking = parameters.reaction_time + abs(linear) / parameters.max_linear_acceleration
            self._rest = max(self._rest, now + braking)
        if self._pivot is None or now < self._rest:
            self._pivot = pose
        walked = pose.position - self._pivot.position
        has_walked = abs(walked) > max(WALKED, JITTERS * jitter)
        self.farthest = max(self.farthest * FADING, min(abs(walked), MOST) * has_walked)
        if offset is None:
            return False
        near = parameters.robot_radius + TOUCHING + WALKED
        if not has_walked:  # a base that is known to walk does not wait to see it again
            return self.farthest > WALKED and is_turning and abs(offset) < near
        turned = abs(pose.yaw - self._pivot.yaw)
        coming = walked * FORESEEN / max(turned, FORESEEN) * (turned > 0)
        return dot(walked, walked + offset) > 0 and min(abs(offset), abs(offset - coming)) < near

    def speed_limit(self, gap: float) -> float:
        """A base that walks also overshoots its headings, which at speed would swing it across a gap."""
        if self.farthest < WALKED:
            return math.inf
        return self.inputs.parameters.max_linear_speed * max(gap / ROOMY, CRAWL)

    def turn_limit(self, gap: float, linear: float) -> float:
        """The rad/s from which it stops within a gap, if a radian may carry it as far as a turn has.

        Any base may walk as far as would go unnoticed, and the first time may be beside a trunk.
        """
        if not (walk := max(self.farthest, WALKED * (abs(linear) < CREEP))):
            return math.inf
        parameters = self.inputs.parameters
        braking, delay = parameters.max_angular_acceleration, parameters.reaction_time
        angle = max(gap - TOUCHING, 0.0) / min(walk, parameters.robot_radius)
        return max(braking * (math.sqrt(delay**2 + 2 * angle / braking) - delay), SLOWEST)
