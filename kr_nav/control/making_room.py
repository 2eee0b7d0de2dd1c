"""A base that has walked up against something, by turning on the spot, drives clear before it turns again."""

from __future__ import annotations

import cmath
import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Observation
from kr_nav.objectives.estimate import Estimate
from kr_nav.safety import stopping
from kr_nav.safety.walking import TOUCHING, WALKS

SLIGHT, MOST_ROOM = 0.05, 0.15  # m of a walk that the usual margin covers; and the most that is added
RUN, PATIENCE = 0.5, 15.0  # m that it drives clear, and s for that
ASTERN = math.radians(60)  # within which its own track must lie, for it to back along that
GRAZING, DOUBTED = 0.01, 1.0  # m of gap in which it dares not even turn away; s for which that may be noise
TRIES, APART = 4, 1.5  # in one place, of so many m in radius


def room_to_turn(walk: float, estimate: Estimate) -> float:
    """The margin that a base keeps besides, if a turn has carried it so far. At a goal it keeps none."""
    is_at_goal = estimate.is_placed and abs(estimate.to_minimum) < APART
    return 0.0 if is_at_goal else min(max(walk - SLIGHT, 0.0), MOST_ROOM)


class MakingRoom:
    """It drives on if it can, and else backs if it may. Failing both, it turns away until it can drive on."""

    def __init__(self) -> None:
        self._tries: list[complex] = []
        self._until = -math.inf
        self._clear = 0.0  # when it last had a gap to turn in
        self._back: complex | None = None  # the place on its track that it backs to
        self._turn = 0.0  # rad/s at which it is turning away

    def steer(self, observation: Observation, is_cramped: bool, gap: float, trail: Array) -> Motion | None:
        """None while it has room. `gap` is to the nearest return, and `trail` is its track, oldest first."""
        pose, parameters = observation.pose, observation.parameters
        if gap >= GRAZING or self._until == -math.inf:
            self._clear = observation.now
        if self._until == -math.inf:
            if not is_cramped:
                return None
            if not self._set_out(observation, trail):
                return Motion(State.BLOCKED, WALKS) if gap < TOUCHING else None
        if observation.now > self._until:
            return Motion(State.BLOCKED, WALKS)
        if (left := RUN - abs(pose.position - self._tries[-1])) < 0:
            self._until = -math.inf
            return None
        if self._back is not None:
            speed = min(parameters.max_reverse_speed, _creep(observation))
            error = cmath.phase((pose.position - self._back) / pose.heading)
            return Motion(State.ESCAPING, "backing out along its own track", -speed, 2 * speed * error / RUN)
        bearing = _bearing(observation)
        turn = -math.copysign(parameters.max_angular_speed / 3, bearing)
        if _free_run(observation) > min(left + RUN / 4, RUN / 2):
            turn *= abs(bearing) < math.pi / 2
            return Motion(
                State.ESCAPING, "driving on to where it has room to turn", _creep(observation), turn
            )
        if observation.now - self._clear > DOUBTED:
            return Motion(State.BLOCKED, WALKS)
        self._turn = self._turn or turn
        angular = self._turn * (gap >= GRAZING)
        return Motion(State.ESCAPING, "turning away, as its turn slid it towards something", 0.0, angular)

    def _set_out(self, observation: Observation, trail: Array) -> bool:
        pose, parameters = observation.pose, observation.parameters
        self._tries = [place for place in self._tries if abs(place - pose.position) < APART]
        if len(self._tries) == TRIES or observation.fence.gap < 2 * RUN:
            return False
        self._tries.append(pose.position)
        self._until, self._back = observation.now + PATIENCE + RUN / _creep(observation), None
        self._turn = 0.0
        behind = trail[np.abs(trail - pose.position) > 1.5 * RUN]
        may_back = len(behind) and parameters.max_reverse_speed and _free_run(observation) < 1.5 * RUN
        if may_back and abs(cmath.phase(-pose.to_local(behind[-1]))) < ASTERN:
            self._back = complex(behind[-1])
        return True


def _bearing(observation: Observation) -> float:
    """Of the nearest return, once the turn that is under way could have stopped."""
    parameters, offsets = observation.parameters, observation.pose.to_local(observation.returns)
    braking = parameters.reaction_time + abs(observation.angular) / (2 * parameters.max_angular_acceleration)
    nearest = offsets[np.abs(offsets).argmin()] if len(offsets) else -1
    return cmath.phase(nearest * cmath.rect(1.0, -observation.angular * braking))


def _free_run(observation: Observation) -> float:
    pose = observation.pose
    solid = np.append(observation.returns, pose.position + observation.offsets)
    radii = np.append(np.zeros(len(observation.returns)), observation.obstacles.radii)
    return stopping.straight_run(pose.to_local(solid), radii + observation.parameters.robot_radius)


def _creep(observation: Observation) -> float:
    return observation.parameters.max_linear_speed / 2
