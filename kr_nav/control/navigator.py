"""The default law: descend φ_k, with a nudge where that runs into something, and go round a false minimum."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.control.boundary_following import BoundaryFollower
from kr_nav.control.decision import Motion, State
from kr_nav.control.free_space import FreeSpace
from kr_nav.control.law import Observation
from kr_nav.control.potential import descent
from kr_nav.control.shadow import BERTH, LOOK, merged
from kr_nav.control.tanner import tanner
from kr_nav.geometry import dot
from kr_nav.safety import stopping
from kr_nav.safety.geofence import AT_FENCE

NUDGED = 0.3  # m; a shorter free run along −∇φ_k draws a nudge
LOYALTY = 0.2  # weight of the present heading, against dithering between two equal ways
LEAST_PROGRESS = 0.15  # m; less is a stall
SAME_PLACE = 1.0  # m within which two stalls are one
SAME_BOUNDARY, PERSISTENCE = 3.0, 0.1  # m from where it left a boundary; the weight of the side it kept there
SURVEYED = 3.0  # m within which it looks for the end of an obstruction
FORGOTTEN, ASIDE = 4.0, 2.0  # m down f0 in which a way across it fades; and m of that which set the side
TRIES = 6  # stalls in one place before giving up
OUTWARD = 0.5  # cosine between downhill and outward beyond which sliding along the geofence gains too little
BESIDE = 0.5  # m within which an obstacle can be what stalls the robot
INTERRUPTED = 0.5  # s without steering, after which progress is counted afresh
# Every direction within a right angle of −∇φ_k descends φ_k.
_NUDGES = np.exp(1j * np.radians(np.arange(-84, 85, 3)))
_AROUND = np.exp(1j * np.radians(np.arange(0, 180, 5)))


class Navigator:
    reach = SURVEYED + 1.0  # so that it knows what runs on beyond

    def __init__(self) -> None:
        self._follower: BoundaryFollower | None = None
        self._following = False
        self._stalls: list[tuple[complex, int]] = []  # where, and which side was taken
        self._shut_in = complex(math.inf)  # the stall from which a way round last closed on itself
        self._progress, self._deflection = Progress(), Deflection()

    def steer(self, observation: Observation) -> Motion:
        self._deflection.follow(observation)
        downhill, k = descent(observation)
        direction = _nudge(observation, downhill)
        follower = self._follower
        if follower and self._following and direction and follower.is_better_off(observation):
            self._following, self._progress = False, Progress()
        if not self._following:
            at_fence = observation.fence.gap < AT_FENCE
            if at_fence and dot(observation.estimate.downhill, observation.fence.outward) > OUTWARD:
                return _fenced(observation)
            is_stuck = (
                self._progress.has_stopped(observation) and len(FreeSpace(observation, BESIDE).gaps) > 0
            )
            if direction and not is_stuck:
                return _follow(observation, direction, State.DRIVING, "following the navigation function", k)
            if at_fence:
                return _fenced(observation)
            if not len(FreeSpace(observation, LOOK).gaps):
                return Motion(State.DRIVING, "at a critical point", k=k)
            if not self._begin_following(observation):
                return Motion(State.BLOCKED, "every way round leads back to the same stall")
        return self._go_round(observation, k)

    def _begin_following(self, observation: Observation) -> bool:
        place, follower = observation.pose.position, self._follower
        if follower and not follower.lost and abs(place - follower.stall) < SAME_PLACE:
            follower.resume(observation)
        else:
            tried = [side for stall, side in self._stalls if abs(place - stall) < SAME_PLACE]
            if len(tried) >= TRIES:
                return False
            kept = follower.side if follower and abs(place - follower.place) < SAME_BOUNDARY else 0
            side = -tried[-1] if tried else self._deflection.side
            side = side or _seen_end(observation) or _opener(observation, kept)
            self._stalls = [*self._stalls[-200:], (place, side)]
            self._follower = BoundaryFollower(observation, side, stricter=len(tried))
        self._following = True
        return True

    def _go_round(self, observation: Observation, k: float) -> Motion:
        follower = self._follower
        assert follower is not None
        direction = follower.direction(observation)
        if follower.closed and follower.fenced:
            return _fenced(observation)
        if follower.closed and abs(follower.stall - self._shut_in) < SAME_BOUNDARY:
            return Motion(State.BLOCKED, "the way round the obstruction closes on itself")
        if follower.closed:  # a gap may have looked shut from one side, or for a moment
            self._shut_in, follower.lost = follower.stall, True
        if follower.length > observation.parameters.max_detour:
            return Motion(
                State.BLOCKED, f"no way round within max_detour, {observation.parameters.max_detour:g} m"
            )
        if follower.lost:
            self._following, self._progress = False, Progress()
        if not direction:
            return Motion(State.ESCAPING, "hemmed in on all sides", k=k)
        hand = "right" if follower.side > 0 else "left"
        return _follow(observation, direction, State.ESCAPING, f"following the boundary on its {hand}", k)


class Deflection:
    """How far the robot has lately been turned aside. A wall that it has come along has no way through."""

    def __init__(self) -> None:
        self._left, self._place = 0.0, complex(math.nan)

    def follow(self, observation: Observation) -> None:
        step = (observation.pose.position - self._place) * observation.estimate.downhill.conjugate()
        if abs(step) < FORGOTTEN:
            self._left = self._left * math.exp(-abs(step.real) / FORGOTTEN) + step.imag
        self._place = observation.pose.position

    @property
    def side(self) -> int:
        """+1 for the left or −1, once it has gone far; else 0."""
        return (self._left > ASIDE) - (self._left < -ASIDE)


class Progress:
    """Notices a robot that moves, or dithers, without getting down the gradient."""

    def __init__(self) -> None:
        self._advance = 0.0
        self._since = self._last = -math.inf
        self._place = 0j

    def has_stopped(self, observation: Observation) -> bool:
        place, now, parameters = observation.pose.position, observation.now, observation.parameters
        self._advance += dot(place - self._place, observation.estimate.downhill)
        if self._advance > LEAST_PROGRESS or now - self._last > INTERRUPTED:
            self._advance, self._since = 0.0, now
        self._place, self._last = place, now
        patience = (
            1 + math.pi / parameters.max_angular_speed + 2 * LEAST_PROGRESS / parameters.max_linear_speed
        )
        return now - self._since > patience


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


def _seen_end(observation: Observation) -> int:
    """The side on which the obstruction ends, if on the other it runs on out of sight; else 0."""
    centers, gaps = observation.offsets * observation.estimate.downhill.conjugate(), observation.gaps
    if not (is_ahead := centers.real > 0).any():
        return 0
    group = merged(centers, np.abs(centers) - gaps, int(np.where(is_ahead, gaps, np.inf).argmin()))
    far = centers[group & (gaps > SURVEYED)]
    return int((far.imag < 0).any()) - int((far.imag > 0).any())


def _opener(observation: Observation, kept: int) -> int:
    """The side with more free space, most of all ahead; or the one `kept` to so far, if it is close."""
    space, downhill = FreeSpace(observation, SURVEYED), observation.estimate.downhill
    left, right = (space.runs(downhill * fan) @ (1 + _AROUND.real) for fan in (_AROUND, _AROUND.conj()))
    return 1 if left * (1 + PERSISTENCE * kept) >= right * (1 - PERSISTENCE * kept) else -1


def _follow(observation: Observation, direction: complex, state: State, reason: str, k: float) -> Motion:
    pose, ahead = observation.pose, math.inf
    # The guard knows only what the lidar sees, so memory must mind what has passed out of its view.
    if (near := observation.gaps < stopping.reach(observation.parameters)).any():
        radii = observation.obstacles.radii[near] + observation.parameters.robot_radius
        ahead = max(stopping.straight_run(observation.offsets[near] / pose.heading, radii), stopping.MARGIN)
    if (closing := dot(pose.heading, observation.fence.outward)) > 0:
        ahead = min(ahead, (observation.fence.gap - AT_FENCE / 4) / closing)
    linear, angular = tanner(observation, direction, min(ahead, abs(observation.estimate.to_minimum)))
    return Motion(state, reason, linear, angular, direction, k)


def _fenced(observation: Observation) -> Motion:
    return Motion(
        State.BLOCKED, f"the geofence, {observation.parameters.fence_radius:g} m from the start, bars the way"
    )
