"""`objective: goal`: f0 = ‖x − goal‖², the classical case."""

from __future__ import annotations

from kr_nav.estimation.estimate import Estimate
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.readings import Goal


class Target:
    topic = Goal.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def estimate(self, dt: float) -> Estimate:
        track, goal = self.inputs.ego.track, self.inputs.goals.current
        assert goal is not None
        offset = track.odometry.to_local(goal.position) * track.pose.heading
        return Estimate(abs(offset) ** 2, -2 * offset, abs(offset) ** 2, offset)
