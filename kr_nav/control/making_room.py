"""A base that walks makes no turn on the spot that would carry it up to something. It first drives clear."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.decision import MOVING, Motion, State
from kr_nav.control.law import Observation
from kr_nav.control.shunt import SAFE, STEP, Room
from kr_nav.control.tanner import tanner
from kr_nav.objectives.estimate import Estimate
from kr_nav.safety.walking import FORESEEN, SLOWEST, TOUCHING, WALKED, WALKS

SLIGHT, MOST_ROOM = 0.05, 0.15  # m of a walk that the usual margin covers; and the most that is added
RUN, PATIENCE = 0.5, 15.0  # m that it backs, and s for a shunt besides the driving
COASTING = 0.5  # s for which it is taken to drive on as it turns
ASTERN = math.radians(60)  # within which its own track must lie, for it to back along that
ALIGNED = math.radians(15)  # with a run that has room to spare, for that to begin
GRAZING, DOUBTED = 0.01, 1.0  # m of gap in which it dares not turn; s for which that may be noise
TRIES, APART = 3, 1.5  # in one place, of so many m in radius
TURNING, DRIVING = "turning to where it has room to turn", "driving on to where it has room to turn"


def room_to_turn(walk: float, estimate: Estimate) -> float:
    """The margin that a base keeps besides, if a turn has carried it so far. At a goal it keeps none."""
    is_at_goal = estimate.is_placed and abs(estimate.to_minimum) < APART
    return 0.0 if is_at_goal else min(max(walk - SLIGHT, 0.0), MOST_ROOM)


class MakingRoom:
    """It shunts forwards. If that is tight or needs a wide turn, it backs along its track where it may."""

    def __init__(self) -> None:
        self.is_cramped = False  # shunts have not got it past here, so the law is to stall
        self._tries: list[complex] = []
        self._until = -math.inf
        self._moved = 0.0  # when it last could
        self._back: complex | None = None  # the place on its track that it backs to

    @property
    def is_under_way(self) -> bool:
        return self._until > -math.inf

    def vet(self, motion: Motion, observation: Observation, gap: float, trail: Array) -> Motion:
        """The motion, unless it is a turn with too little room. `trail` is the track, oldest first."""
        self.is_cramped, place = False, observation.pose.position
        if motion.linear and _lacks_room(motion, observation):
            motion = replace(motion, linear=0.0)
        if motion.linear or not _lacks_room(motion, observation):
            return motion
        self._tries = [tried for tried in self._tries if abs(tried - place) < APART]
        if len(self._tries) == TRIES:
            self.is_cramped, self._tries = True, self._tries[-1:]
            return Motion(State.ESCAPING, "looking for a way with room to turn")
        self._tries.append(place)
        self._moved, self._until = observation.now, observation.now + PATIENCE + RUN / _creep(observation)
        self._back = _way_back(observation, trail)
        return self.steer(observation, gap)

    def steer(self, observation: Observation, gap: float) -> Motion:
        """Call while it is under way. `gap` is to the nearest return."""
        gone = abs(observation.pose.position - self._tries[-1])
        if observation.now > self._until or gone > (APART if self._back is None else RUN):
            self._until = -math.inf
        if self._back is not None:
            return _back_to(self._back, observation)
        shunt = Room(observation).best_shunt()
        if gap < GRAZING and shunt.turn and _slides_in(observation):
            is_sure = observation.now - self._moved > DOUBTED
            return Motion(State.BLOCKED, WALKS) if is_sure else Motion(State.ESCAPING, TURNING)
        self._moved = observation.now
        linear, angular = tanner(observation, observation.pose.heading * cmath.rect(1, shunt.turn), shunt.run)
        if abs(shunt.turn) > ALIGNED * (shunt.least >= SAFE):
            return Motion(State.ESCAPING, TURNING, 0.0, angular)
        if gone > STEP and shunt.run == STEP:
            self._until = -math.inf
        return Motion(State.ESCAPING, DRIVING, min(linear, _creep(observation)), angular)


def _lacks_room(motion: Motion, observation: Observation) -> bool:
    """Would the rest of this turn carry it up to something, from where its speed will have brought it?"""
    if motion.state not in MOVING or abs(motion.angular) < SLOWEST or observation.walk <= WALKED:
        return False
    heading = observation.pose.heading
    angle = min(motion.turn or FORESEEN, math.pi)  # a shunt finds room for a half turn
    if motion.direction:
        angle = abs(cmath.phase(motion.direction / heading))
    gaps = Room(observation).after_turning(np.linspace(0.0, angle, 7)[1:], COASTING * motion.linear * heading)
    return bool(gaps.min() < TOUCHING)


def _slides_in(observation: Observation) -> bool:
    now, after = Room(observation).gaps(np.array([0, FORESEEN / 4 * observation.slide]))
    return bool(after < now)


def _way_back(observation: Observation, trail: Array) -> complex | None:
    pose = observation.pose
    behind = trail[np.abs(trail - pose.position) > 1.5 * RUN]
    if not (len(behind) and observation.parameters.max_reverse_speed):
        return None
    shunt, is_astern = Room(observation).best_shunt(), abs(cmath.phase(-pose.to_local(behind[-1]))) < ASTERN
    is_easy = shunt.least >= SAFE and abs(shunt.turn) < ASTERN
    return complex(behind[-1]) if is_astern and not is_easy else None


def _back_to(place: complex, observation: Observation) -> Motion:
    speed = min(observation.parameters.max_reverse_speed, _creep(observation))
    error = cmath.phase((observation.pose.position - place) / observation.pose.heading)
    return Motion(State.ESCAPING, "backing out along its own track", -speed, 2 * speed * error / RUN)


def _creep(observation: Observation) -> float:
    return observation.parameters.max_linear_speed / 2
