"""A skid-steer base walks as it turns on the spot, which no limit on forward speed prevents.

It slides down a slope, and on bumps it pivots about whichever wheels bear its weight.
"""

from __future__ import annotations

import math

from kr_nav.geometry import Pose, slope_of
from kr_nav.inputs import Inputs
from kr_nav.safety.stopping import CREEP

WALKS = "it slides towards something whenever it turns on the spot"
WALKED, JITTERS = 0.04, 5  # m, and times the landmarks' jitter; less than either may be noise
MOST, FADING = 0.4, 0.9998  # m of a walk that is believed; and the share of it remembered at each step
TOUCHING = 0.035  # m; the least gap that a turn is planned to leave
FORESEEN = 0.8  # rad that a turn is taken to go on, if its end is not known; and that experience counts for
SLOWEST = 0.3  # rad/s that it may always turn at
ROOMY, CRAWL = 0.5, 0.3  # m of gap under which it slows; and the share of its top speed that it keeps


class Walk:
    """Judged by the robot's own place, since the gap stops shrinking once returns pass for its body."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._rest = 0.0  # when it will have braked from every speed sent
        self._pivot: Pose | None = None  # where it was then
        self.farthest = 0.0  # m that a turn has lately carried it, or a quarter turn would have
        self.slide = 0j  # m that a radian's turn is expected to carry it, in the track frame

    def start_again(self) -> None:
        """Count from here. How far this base may walk is still known."""
        self._pivot = None

    def follow(self, now: float, linear: float) -> None:
        """Call every step, with the last speed sent."""
        parameters, ego = self.inputs.parameters, self.inputs.ego
        pose, jitter = ego.track.pose, ego.estimator.lidar.jitter
        if linear:
            braking = parameters.reaction_time + abs(linear) / parameters.max_linear_acceleration
            self._rest = max(self._rest, now + braking)
        if self._pivot is None or now < self._rest:
            self._pivot = pose
        walked, turned = pose.position - self._pivot.position, abs(pose.yaw - self._pivot.yaw)
        has_walked = abs(walked) > max(WALKED, JITTERS * jitter)
        # The pose has learnt how far this base slides downhill. Bumps add what only the turn itself shows.
        self.slide = -ego.estimator.walk * slope_of(*ego.tilt()) * pose.heading
        foretold = (abs(self.slide) + WALKED) * math.pi / 2 if ego.estimator.walk else 0.0
        self.farthest = min(max(self.farthest * FADING, foretold, abs(walked) * has_walked), MOST)
        if has_walked:
            self.slide = (FORESEEN * self.slide + walked) / (FORESEEN + turned)

    @property
    def slowest_turn(self) -> float:
        """The rad/s to which it may be held for long."""
        return SLOWEST if self.farthest > WALKED else math.inf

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
