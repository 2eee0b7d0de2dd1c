"""A skid-steer base walks downhill as it turns on the spot, which no limit on forward speed prevents."""

from __future__ import annotations

from kr_nav.geometry import dot
from kr_nav.inputs import Inputs

WALKS = "it slides towards something whenever it turns on the spot"
WALKED, JITTERS = 0.04, 5  # m, and times the landmarks' jitter; less than either may be noise
MOST, FADING = 0.4, 0.9998  # m of a walk that is believed; and the share of it remembered at each step
TOUCHING = 0.035  # m; the gap from which it dares turn no further


class Walk:
    """Judged by the robot's own place, since the gap stops shrinking once returns pass for its body."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._rest = 0.0  # when it will have braked from every speed sent
        self._pivot: complex | None = None  # where it was then
        self.farthest = 0.0  # m that a turn has lately carried it

    def is_closing(self, now: float, linear: float, offset: complex | None) -> bool:
        """With no forward speed sent, has it been carried up against the nearest return, at `offset`?"""
        parameters, ego = self.inputs.parameters, self.inputs.ego
        place, jitter = ego.track.pose.position, ego.estimator.lidar.jitter
        if linear:
            braking = parameters.reaction_time + abs(linear) / parameters.max_linear_acceleration
            self._rest = max(self._rest, now + braking)
        if self._pivot is None or now < self._rest:
            self._pivot = place
        walked = place - self._pivot
        has_walked = abs(walked) > max(WALKED, JITTERS * jitter)
        self.farthest = max(self.farthest * FADING, min(abs(walked), MOST) * has_walked)
        if offset is None or abs(offset) - parameters.robot_radius > TOUCHING:
            return False
        return has_walked and dot(walked, walked + offset) > 0
