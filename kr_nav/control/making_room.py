"""A base that has walked up against something, by turning on the spot, drives clear before it turns again."""

from __future__ import annotations

import cmath
import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Observation
from kr_nav.safety import stopping
from kr_nav.safety.walking import WALKS

RUN, PATIENCE = 0.5, 10.0  # m that it drives clear, and s for that
ASTERN = math.radians(60)  # within which its own track must lie, for it to back along that
TRIES, APART = 3, 1.5  # in one place, of so many m in radius


class MakingRoom:
    def __init__(self) -> None:
        self._tries: list[complex] = []
        self._until = -math.inf
        self._back: complex | None = None  # the place on its track that it backs to

    def steer(self, observation: Observation, is_cramped: bool, trail: Array) -> Motion | None:
        """None while it has room. `trail` is its track, oldest first."""
        pose, parameters = observation.pose, observation.parameters
        if self._until == -math.inf:
            if not is_cramped:
                return None
            if not self._set_out(observation, trail):
                return Motion(State.BLOCKED, WALKS)
        if observation.now > self._until:
            return Motion(State.BLOCKED, WALKS)
        if abs(pose.position - self._tries[-1]) > RUN:
            self._until = -math.inf
            return None
        if self._back is None:
            return Motion(State.ESCAPING, "driving on to where it has room to turn", _creep(observation))
        speed = min(parameters.max_reverse_speed, _creep(observation))
        error = cmath.phase((pose.position - self._back) / pose.heading)
        return Motion(State.ESCAPING, "backing out along its own track", -speed, 2 * speed * error / RUN)

    def _set_out(self, observation: Observation, trail: Array) -> bool:
        pose, parameters = observation.pose, observation.parameters
        self._tries = [*(place for place in self._tries if abs(place - pose.position) < APART), pose.position]
        self._until, self._back = observation.now + PATIENCE + RUN / _creep(observation), None
        if len(self._tries) > TRIES or observation.fence.gap < 2 * RUN:
            return False
        solid = np.append(observation.returns, pose.position + observation.offsets)
        radii = np.append(np.zeros(len(observation.returns)), observation.obstacles.radii)
        if stopping.straight_run(pose.to_local(solid), radii + parameters.robot_radius) > 1.5 * RUN:
            return True
        behind = trail[np.abs(trail - pose.position) > 1.5 * RUN]
        self._back = complex(behind[-1]) if len(behind) and parameters.max_reverse_speed else None
        return self._back is not None and abs(cmath.phase(-pose.to_local(self._back))) < ASTERN


def _creep(observation: Observation) -> float:
    return observation.parameters.max_linear_speed / 2
