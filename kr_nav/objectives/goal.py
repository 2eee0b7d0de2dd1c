"""`objective: goal`: f0 = ‖x − goal‖², the classical case."""

from __future__ import annotations

from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.sensing.readings import Goal

STANDSTILL = 0.2  # s, once the base has obeyed, for the odometry and the lidar to show where it stopped
NOTABLE = 1.0  # m of doubt in the position that an arrival owns up to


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
        f0, doubt = abs(offset) ** 2, self.inputs.ego.estimator.doubt
        remark = f", but its position is in doubt by {doubt:.1f} m" if doubt > NOTABLE else ""
        return Estimate(f0, -2 * offset, f0, offset, is_placed=True, remark=remark, settling=settling)
