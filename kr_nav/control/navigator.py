"""The default law: descend φ_k, with a nudge where that runs into something. It tells of a false minimum."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.free_space import FreeSpace
from kr_nav.control.law import Observation
from kr_nav.control.potential import descent
from kr_nav.control.shadow import BERTH, LOOK
from kr_nav.control.tanner import tanner
from kr_nav.geometry import dot
from kr_nav.safety import stopping
from kr_nav.safety.geofence import AT_FENCE

NUDGED = 0.3  # m; a shorter free run along −∇φ_k draws a nudge
LOYALTY = 0.2  # weight of the present heading, against dithering between two equal ways
LEAST_PROGRESS = 0.15  # m; less is a stall
OUTWARD = 0.5  # cosine between downhill and outward beyond which sliding along the geofence gains too little
BESIDE = 0.5  # m within which an obstacle can be what stalls the robot
TURNED = math.cos(math.radians(10))  # from downhill, by which a farther one can
INTERRUPTED = 0.5  # s without steering, after which progress is counted afresh
TURNING = 0.1  # rad/s; less is no turn
# Every direction within a right angle of −∇φ_k descends φ_k.
_NUDGES = np.exp(1j * np.radians(np.arange(-84, 85, 3)))


class Navigator:
    reach, is_routed = 4.0, True

    def __init__(self) -> None:
        self._progress = Progress()

    def steer(self, observation: Observation) -> Motion:
        downhill, k = descent(observation)
        direction = _nudge(observation, downhill)
        at_fence = observation.fence.gap < AT_FENCE
        if at_fence and dot(observation.estimate.downhill, observation.fence.outward) > OUTWARD:
            return fenced(observation)
        is_stuck = self._progress.has_stopped(observation) and _is_hindered(observation, direction)
        if direction and not (is_stuck or observation.is_cramped):
            return _follow(observation, direction, k)
        if at_fence:
            return fenced(observation)
        is_stalled = len(FreeSpace(observation, LOOK).gaps) > 0
        self._progress = Progress() if is_stalled else self._progress
        return Motion(State.DRIVING, "at a critical point", k=k, is_stalled=is_stalled)


class Progress:
    """Notices a robot that moves, or dithers, without getting down the gradient."""

    def __init__(self) -> None:
        self._advance = 0.0
        self._since = self._last = -math.inf
        self._place = 0j
        self._turned = self._turning = self._longest = 0.0  # rad and s of this turn; s of the longest

    def has_stopped(self, observation: Observation) -> bool:
        place, now, parameters = observation.pose.position, observation.now, observation.parameters
        self._advance += dot(place - self._place, observation.estimate.downhill)
        if self._advance > LEAST_PROGRESS or now - self._last > INTERRUPTED:
            self._advance, self._since = 0.0, now
            self._turned = self._turning = self._longest = 0.0
        else:
            self._time_turn(observation.angular, now - self._last)
        self._place, self._last = place, now
        half_turn = max(math.pi / parameters.max_angular_speed, self._longest)
        return now - self._since > 1 + half_turn + 2 * LEAST_PROGRESS / parameters.max_linear_speed

    def _time_turn(self, angular: float, dt: float) -> None:
        """Close to things it may turn only slowly. Half a turn one way is no stall, however long it takes."""
        if angular * self._turned < 0 or abs(angular) < TURNING:
            self._turned = self._turning = 0.0
        elif abs(self._turned) < math.pi:
            self._turned, self._turning = self._turned + angular * dt, self._turning + dt
        self._longest = max(self._longest, self._turning)


def _is_hindered(observation: Observation, direction: complex) -> bool:
    """By what is close, or by a shadow. Each way round that may look the worse once the robot takes it."""
    is_turned = dot(direction, observation.estimate.downhill) < TURNED
    return is_turned or len(FreeSpace(observation, BESIDE).gaps) > 0


def _nudge(observation: Observation, downhill: complex) -> complex:
    """−∇φ_k if that is free. Otherwise the descent direction that goes furthest along it; zero at a stall.

    Algorithm 1 nudges at random once it rests on a saddle; this nudge comes just before, to the open side.
    """
    look = min(max(abs(observation.estimate.to_minimum), NUDGED), LOOK)
    space = FreeSpace(observation, NUDGED, BERTH)
    if (
        not (len(space.gaps) or observation.fence.gap < AT_FENCE)
        or space.runs(np.array([downhill]))[0] >= NUDGED
    ):
        return downhill
    directions = downhill * _NUDGES
    for berth in BERTH, 0.0:  # a berth may shut a gap that the robot fits
        progress = FreeSpace(observation, look, berth).runs(directions) * _NUDGES.real
        best = (progress * (1 + LOYALTY * (directions / observation.pose.heading).real)).argmax()
        if progress[best] > LEAST_PROGRESS:
            return complex(directions[best])
    return 0j


def _follow(observation: Observation, direction: complex, k: float) -> Motion:
    pose, ahead = observation.pose, math.inf
    # The guard knows only what the lidar sees, so memory must mind what has passed out of its view.
    if (near := observation.gaps < stopping.reach(observation.parameters)).any():
        radii = observation.obstacles.radii[near] + observation.parameters.robot_radius + observation.room
        ahead = max(stopping.straight_run(observation.offsets[near] / pose.heading, radii), stopping.MARGIN)
    if (closing := dot(pose.heading, observation.fence.outward)) > 0:
        ahead = min(ahead, (observation.fence.gap - AT_FENCE / 4) / closing)
    linear, angular = tanner(observation, direction, min(ahead, abs(observation.estimate.to_minimum)))
    return Motion(State.DRIVING, "following the navigation function", linear, angular, direction, k)


def fenced(observation: Observation) -> Motion:
    return Motion(
        State.BLOCKED, f"the geofence, {observation.parameters.fence_radius:g} m from the start, bars the way"
    )
