"""`objective: goal`: f0 = ‖x − goal‖², the classical case."""

from __future__ import annotations

from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.sensing.readings import Goal

STANDSTILL = 0.2  # s, once the base has obeyed, for the odometry and the lidar to show where it stopped


class Target:
    """The goal is fixed to the ground when it comes, so wheels that slip afterwards do not carry it along."""

    topic = Goal.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def begin(self) -> None:
        """It keeps nothing from one attempt to the next."""

    def estimate(self, dt: float) -> Estimate:
        offset = self.inputs.goals.place - self.inputs.ego.track.pose.position
        settling = self.inputs.parameters.reaction_time + STANDSTILL
        return Estimate(abs(offset) ** 2, -2 * offset, abs(offset) ** 2, offset, settling=settling)
