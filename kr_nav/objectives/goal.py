"""`objective: goal`: f0 = ‖x − goal‖², the classical case."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

from kr_nav.inputs import Inputs
from kr_nav.localization.earth import Whereabouts
from kr_nav.objectives.estimate import Estimate, Waypoint
from kr_nav.objectives.locator import Locator
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.readings import Fix, Odometry

STANDSTILL = 0.2  # s, once the base has obeyed, for the odometry and the lidar to show where it stopped
NOTABLE = 1.0  # m of doubt in the position that an arrival owns up to
FARTHEST = 20_000.0  # m; a goal beyond is a mistake
BASELINES, SHORTEST = 3.0, 3.0  # times the least way that could show north, and m, that it drives for that
TRIES = 3  # ways that it sets out on for that, evenly spread
FINDING_NORTH = "driving straight on, until its fixes show where north is"


def towards(inputs: Inputs, place: complex, doubt: float) -> Estimate:
    """For a minimum at a known place of the track frame."""
    offset = place - inputs.ego.track.pose.position
    f0, settling = abs(offset) ** 2, inputs.parameters.reaction_time + STANDSTILL
    remark = f", but its position is in doubt by {doubt:.1f} m" if doubt > NOTABLE else ""
    return Estimate(f0, -2 * offset, f0, offset, is_placed=True, remark=remark, settling=settling)


class Target:
    """The goal is fixed to the ground when it comes, so wheels that slip afterwards do not carry it along."""

    topic = Odometry.topic

    def __init__(self, inputs: Inputs, locator: Locator) -> None:
        self.inputs, self._locator = inputs, locator
        self.begin()

    def begin(self) -> None:
        self._legs: list[Waypoint] = []

    def estimate(self, dt: float) -> Estimate | str:
        inputs, goals = self.inputs, self.inputs.goals
        if goals.current is None:
            return "; ".join(inputs.problems([goals.topic], inputs.streams.now, math.inf))
        if isinstance(goals.current, GpsGoal):
            return self._by_gps(goals.current)
        return replace(towards(inputs, goals.place, inputs.ego.estimator.doubt), facing=goals.facing)

    def _by_gps(self, goal: GpsGoal) -> Estimate | str:
        inputs, here, lost = self.inputs, self._locator.locate(), self._locator.outage
        # The pose bridges a gap under the canopy, for as long as it is nearly as good as a fix.
        if here is None or (lost and here.doubt > here.error + NOTABLE):
            why = lost or f"{Fix.topic}: it has no latitude and longitude"
            return f"{why} (a goal by latitude needs a fix)"
        place = complex(here.of(goal.position))
        if (distance := abs(place - here.place)) > FARTHEST:
            return f"{goal.topic}: it is {distance / 1000:,.0f} km off; are latitude and longitude swapped?"
        if here.frame is None:
            return self._find_north(here)
        return towards(inputs, here.frame.to_world(place), math.sqrt(2) * here.doubt)

    def _find_north(self, here: Whereabouts) -> Estimate | str:
        legs, pose = self._legs, self.inputs.ego.track.pose
        if not legs or legs[-1].is_over:
            if len(legs) == TRIES:
                return (
                    f"{Fix.topic}: its fixes do not follow the robot, so north is unknown; check the receiver"
                )
            way = cmath.rect(max(BASELINES * here.baseline, SHORTEST), math.tau / TRIES * bool(legs))
            legs.append(Waypoint(pose.to_world(way), FINDING_NORTH, is_final=len(legs) == TRIES - 1))
        assert legs[-1].place is not None
        return replace(towards(self.inputs, legs[-1].place, 0.0), waypoint=legs[-1])
