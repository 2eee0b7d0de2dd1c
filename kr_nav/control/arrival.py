"""The stopping rule: level the IMU, visit the waypoints, come to rest, and only then say `arrived`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Law, Observation
from kr_nav.estimation.estimate import Waypoint
from kr_nav.geometry import unit
from kr_nav.safety.geofence import AT_FENCE

SETTLING = 1.5  # s at rest before the slope is believed
DOUBTFUL_RUN = 4.0  # m driven on a slope that may be only the IMU's error, before measuring that error
WALKED, CRAMPED = 0.05, 0.3  # m that a gap shrinks in that turn, and to under how much, to break it off
TOUCHING = 0.035  # m; a gap from which half as much counts, and from which it dares turn no further
ASIDE, MOST_ASIDE = 1.2, 3  # m that it then moves away before it turns again, and how often
LEVELLED = 10.0  # m from a levelling turn, beyond which the top gets another
MOST_RESTS = 3  # returns to one place, each of which doubles what is allowed at rest
SHUT_OUT, STOPPED = 2.5, 0.5  # arrival tolerances allowed where stems bar the nearest place; more at rest
TURN_SPEED, OVERRUN = 1.5, 0.3  # rad/s of the levelling turn, and the rad that stopping it adds
PASSING = 0.3  # m within which a waypoint is reached
IN_SIGHT = 4.0  # m within which an obstacle on the minimum is known
NEAREST = 24  # discs round the minimum among which a place is sought
WORSE = 4.0  # m that it will drive round to end 1 m nearer
_RIM = np.exp(2j * np.pi * np.arange(32) / 32)


class Arrival:
    """Leaves the driving to a law until the minimum is near."""

    def __init__(self, make_law: Callable[[], Law], may_level: bool) -> None:
        self._make_law, self._may_level = make_law, may_level
        self.law = make_law()
        self._waypoint: Waypoint | None = None
        self._side_law = self.law  # for that, so that a way round that is half done is not forgotten
        self._turn_from: float | None = None  # the yaw at which the levelling turn began
        self._rest_from: float | None = None  # the time since which the robot has been stopping or stood
        self._turn_gap = 0.0  # the widest that the gap to the nearest return has been in that turn
        self._asides: list[Waypoint] = []
        self._levelled: complex | None = None  # where
        self._rested = complex(math.inf)  # where it last stopped to confirm
        self._rests = 0  # how often it had stopped there before
        self._is_shut_out = False
        self._doubtful = 0.0
        self._place: complex | None = None

    def steer(self, observation: Observation) -> Motion:
        estimate = observation.estimate
        if estimate.waypoint:
            # Whether ground is higher turns on the IMU's error, so that is measured before setting out.
            if turn := self._level(observation, is_there=self._levelled is None):
                return turn
            self._rest_from, self._is_shut_out, self.law = None, False, self._make_law()
            return self.visit(estimate.waypoint, observation)
        distance, is_occupied = remaining(observation)
        is_there = distance < observation.parameters.arrival_tolerance * self._lenience
        if manoeuvre := self._level(observation, is_there) or self._settle(observation, is_there):
            return manoeuvre
        if not is_there:
            motion = self.law.steer(observation)
            if motion.state is State.BLOCKED and is_occupied and not self._is_shut_out:
                # Stems may enclose the nearest place, so look again for the nearest that can be reached.
                self._is_shut_out, self.law = True, self._make_law()
                return self.steer(observation)
            return motion
        if estimate.no_gradient:
            return Motion(State.NO_GRADIENT, estimate.no_gradient)
        if estimate.unreached:
            return Motion(State.BLOCKED, estimate.unreached)
        where = "as near as the obstacle that stands on the minimum allows"
        return Motion(State.ARRIVED, (where if is_occupied else "at rest on the minimum") + estimate.remark)

    def visit(self, waypoint: Waypoint, observation: Observation) -> Motion:
        """Descend φ_k with f0 the distance to the waypoint, and mark it over once it is reached or barred."""
        if waypoint is not self._waypoint:
            self._waypoint, self._side_law = waypoint, self._make_law()
        offset = waypoint.place - observation.pose.position
        cone = replace(
            observation.estimate, gradient=-unit(offset), level=abs(offset), to_minimum=offset, farthest=0.0
        )
        observation = replace(observation, estimate=cone)
        motion = self._side_law.steer(observation)
        waypoint.is_barred = motion.state is State.BLOCKED
        # A waypoint among stems is not worth the way round them.
        is_beside = motion.state is not State.DRIVING and abs(offset) < IN_SIGHT / 2
        waypoint.is_over = waypoint.is_barred or is_beside or remaining(observation)[0] < PASSING
        if waypoint.is_barred and (
            waypoint.is_final or (observation.fence.gap < AT_FENCE and waypoint.is_the_way)
        ):
            return motion
        if motion.state is State.ESCAPING:
            return motion
        return replace(motion, state=State.DRIVING, reason=waypoint.purpose)

    @property
    def _lenience(self) -> float:
        """How many arrival tolerances are near enough. Once stopped, noise must not restart the robot.

        On a sharp top the slope never reads as level, but each try leads back to the same place.
        """
        stops = 0 if self._rest_from is None else 2 ** min(self._rests, MOST_RESTS)
        return (SHUT_OUT if self._is_shut_out else 1.0) + STOPPED * stops

    def _level(self, observation: Observation, is_there: bool) -> Motion | None:
        """One turn on the spot, put off until the slope is faint enough for the mounting error to matter."""
        pose = observation.pose
        if observation.estimate.doubtful and self._place is not None:
            self._doubtful += abs(pose.position - self._place)
        self._place = pose.position
        if self._asides and not self._asides[-1].is_over:
            motion = self.visit(self._asides[-1], observation)
            self._turn_from, self._turn_gap = pose.yaw, 0.0
            return motion
        if self._levelled is None:
            is_due = is_there or self._doubtful > DOUBTFUL_RUN
        else:
            is_due = is_there and abs(pose.position - self._levelled) > LEVELLED
        if self._may_level and is_due:
            self._levelled, self._turn_from, self._turn_gap = pose.position, pose.yaw, 0.0
        if self._turn_from is None:
            return None
        gap, away = _nearest(observation)
        if self._is_walking(observation, gap):
            if gap < TOUCHING or len(self._asides) == MOST_ASIDE:
                return Motion(State.BLOCKED, "it slides towards something whenever it turns on the spot")
            self._asides.append(Waypoint(pose.position + ASIDE * away, "moving to where it has room to turn"))
            return self._level(observation, is_there)
        if abs(pose.yaw - self._turn_from) < math.tau - OVERRUN:
            speed = min(observation.parameters.max_angular_speed, TURN_SPEED)
            return Motion(State.DRIVING, "turning once to level the IMU", angular=speed)
        self._turn_from, self._rest_from = None, observation.now
        return None

    def _is_walking(self, observation: Observation, gap: float) -> bool:
        """Is the turn carrying it into something? A skid-steer base walks downhill as it turns."""
        is_coasting = observation.linear > 0 or abs(observation.pose.yaw - (self._turn_from or 0.0)) < OVERRUN
        self._turn_gap = gap if is_coasting else max(self._turn_gap, gap)
        return gap < CRAMPED and self._turn_gap - gap > (WALKED / 2 if gap < TOUCHING else WALKED)

    def _settle(self, observation: Observation, is_there: bool) -> Motion | None:
        if self._rest_from is None and not is_there:
            return None
        if self._rest_from is None:
            place = observation.pose.position
            is_back = abs(place - self._rested) < observation.parameters.arrival_tolerance
            self._rested, self._rests = (self._rested, self._rests + 1) if is_back else (place, 0)
        if self._rest_from is None or observation.linear or observation.angular:
            self._rest_from = observation.now
        if observation.now - self._rest_from < SETTLING:
            return Motion(State.DRIVING, "stopping to confirm the minimum")
        self._rest_from = None
        return None


def _nearest(observation: Observation) -> tuple[float, complex]:
    """The gap to the nearest return, as far as that matters to a turn, and the way away from it."""
    offsets = observation.returns - observation.pose.position
    if not len(offsets):
        return CRAMPED + WALKED, 0j
    nearest = complex(offsets[np.abs(offsets).argmin()])
    return abs(nearest) - observation.parameters.robot_radius, -unit(nearest)


def remaining(observation: Observation) -> tuple[float, bool]:
    """How far to the minimum or to the nearest place that the robot fits; and whether those differ."""
    parameters, obstacles, estimate = observation.parameters, observation.obstacles, observation.estimate
    offset, grown = estimate.to_minimum, observation.inflation
    in_the_open = max(abs(offset), estimate.farthest), False
    if abs(offset) > IN_SIGHT:
        return in_the_open
    centers, radii = observation.offsets, obstacles.radii + grown
    gaps = np.abs(centers - offset) - radii
    if not (gaps < parameters.safety_margin).any():
        return in_the_open
    clearance = max(float(observation.gaps.min()), 0.0)
    near = np.argsort(gaps)[:NEAREST]
    rim = (centers[near, None] + (radii[near, None] + 1e-6) * _RIM).ravel()
    rim = rim[(np.abs(rim[:, None] - centers) > radii).all(axis=1)]
    nearest = rim[np.abs(rim - offset).argmin()] if len(rim) else offset
    # Round a trunk on the very summit every side is as good as the nearest.
    worse = max(abs(offset) - abs(nearest - offset) - clearance, 0.0)
    return min(abs(offset) - max(grown - clearance, 0.0), abs(nearest), clearance + WORSE * worse), True
