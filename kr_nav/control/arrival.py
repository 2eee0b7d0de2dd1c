"""The stopping rule: level the IMU, visit the waypoints, come to rest, and only then say `arrived`."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from kr_nav.control.decision import MOVING, Motion, State
from kr_nav.control.law import BOUNDARY_ID, Law, Observation
from kr_nav.control.levelling import LevellingTurn
from kr_nav.control.navigator import fenced
from kr_nav.control.tanner import tanner
from kr_nav.control.wayfinder import IN_SIGHT, Wayfinder
from kr_nav.geometry import unit
from kr_nav.objectives.estimate import Waypoint
from kr_nav.routing.wishes import WORSE
from kr_nav.safety.boundary import BARRED
from kr_nav.safety.geofence import AT_FENCE

SPOT, MOST_TRIES = 1.5, 3  # m within which tries are at one place; and how many of those count
REVERSED = math.radians(148)  # between two ways down f0, from which one leads back
SHUT_OUT, STOPPED = 2.5, 0.5  # arrival tolerances allowed where stems bar the nearest place; more at rest
PASSING = 0.3  # m within which a waypoint is reached
NEAREST = 24  # discs round the minimum among which a place is sought
ALIGNED, FACING = 0.05, "turning to the goal's heading"  # rad
_RIM = np.exp(2j * np.pi * np.arange(32) / 32)


class Circling:
    """On a sharp or bumpy top the slope never reads as level, and leads the robot to and fro."""

    def __init__(self) -> None:
        self._place, self._downhill = complex(math.inf), 0j
        self._swings = 0.0, 0.0  # rad that the way down has swung to the left, and to the right
        self.stops = self._reversals = 0
        self.is_led = False  # the slope steered it in the last step, by itself or by way of the map

    def follow(self, place: complex, downhill: complex) -> None:
        """Call every step."""
        if abs(place - self._place) > SPOT:
            self._place, self._downhill, self._swings = place, downhill, (0.0, 0.0)
            self.stops = self._reversals = 0
        elif self.is_led and downhill:
            turn, (left, right) = cmath.phase(downhill * self._downhill.conjugate()), self._swings
            self._downhill, self._swings = downhill, (max(left + turn, 0.0), max(right - turn, 0.0))
            if max(self._swings) > REVERSED:
                self._swings, self._reversals = (0.0, 0.0), self._reversals + 1
        self.is_led = False

    @property
    def tries(self) -> int:
        """How often it has stopped or been led back here, after the once that any place may need."""
        return min(max(self.stops, self._reversals, 1) - 1, MOST_TRIES)

    @property
    def is_on_a_top(self) -> bool:
        """However far off the top may seem. On a flank obstacles can turn the robot, but not the slope."""
        return self._reversals > MOST_TRIES


class Arrival:
    """Leaves the driving to a law until the minimum is near."""

    def __init__(self, law: Law, wayfinder: Wayfinder, may_level: bool) -> None:
        self._may_level, self._turn = may_level, LevellingTurn()
        self.law, self._wayfinder = law, wayfinder
        self._rest_from: float | None = None  # the time since which the robot has been stopping or stood
        self._circling = Circling()
        self._is_shut_out = False
        self._arrived: Motion | None = None  # what it will say, once it faces as the goal asks

    def steer(self, observation: Observation) -> Motion:
        estimate = observation.estimate
        self._circling.follow(observation.pose.position, estimate.downhill)
        if self._arrived and (turn := self._face(observation)):
            return turn
        if estimate.waypoint:
            # Whether ground is higher turns on the IMU's error, so that is measured before setting out.
            if turn := self._level(observation, is_there=self._turn.place is None):
                return turn
            self._rest_from, self._is_shut_out = None, False
            return self.visit(estimate.waypoint, observation)
        distance, is_occupied = remaining(observation)
        is_there = distance < observation.parameters.arrival_tolerance * self._lenience
        # A stall with nothing better to make for is a top too, if the map can be asked to bear that out.
        if estimate.confirm and self._wayfinder.is_at_best(observation):
            is_there = is_occupied = True
        is_there |= self._circling.is_on_a_top
        if manoeuvre := self._level(observation, is_there) or self._settle(observation, is_there):
            return manoeuvre
        if not is_there:
            return self._approach(observation, is_occupied)
        return self._conclude(observation, is_occupied)

    def _approach(self, observation: Observation, is_occupied: bool) -> Motion:
        estimate, motion = observation.estimate, self._wayfinder.steer(self.law, observation)
        self._circling.is_led = motion.state in MOVING and estimate.confirm is not None
        if motion.state is not State.BLOCKED:
            return motion
        if is_occupied and not self._is_shut_out:
            # Stems may enclose the nearest place, so look again for the nearest that can be reached.
            self._is_shut_out = True
            return self.steer(observation)
        if estimate.confirm and abs(estimate.to_minimum) < IN_SIGHT and not estimate.confirm():
            return Motion(State.DRIVING, "stopping to look beyond a top that it cannot reach")
        return motion

    def _conclude(self, observation: Observation, is_occupied: bool) -> Motion:
        """What it says, at rest on the minimum."""
        estimate = observation.estimate
        if estimate.no_gradient:
            return Motion(State.NO_GRADIENT, estimate.no_gradient)
        if estimate.unreached:
            return Motion(State.BLOCKED, estimate.unreached)
        if _is_on_the_boundary(observation):
            return Motion(State.BLOCKED, BARRED)
        where = "as near as the obstacle that stands on the minimum allows"
        arrived = Motion(
            State.ARRIVED, (where if is_occupied else "at rest on the minimum") + estimate.remark
        )
        self._arrived = arrived if estimate.facing else None
        return Motion(State.DRIVING, FACING) if estimate.facing else arrived

    def visit(self, waypoint: Waypoint, observation: Observation) -> Motion:
        """Descend φ_k with f0 the distance to the waypoint, and mark it over once it is reached or barred."""
        offset = complex(math.inf)
        if waypoint.place is not None:
            offset = waypoint.place - observation.pose.position
            cone = replace(observation.estimate, gradient=-unit(offset), level=abs(offset), to_minimum=offset)
            observation = replace(observation, estimate=replace(cone, is_placed=True, farthest=0.0))
        motion = self._wayfinder.steer(self.law, observation, waypoint)
        waypoint.is_barred = motion.state is State.BLOCKED
        waypoint.is_fenced = waypoint.is_barred and motion.reason == fenced(observation).reason
        # A waypoint among stems is not worth the way round them.
        is_beside = motion.state is not State.DRIVING and abs(offset) < IN_SIGHT / 2
        is_reached = waypoint.place is not None and remaining(observation)[0] < PASSING
        waypoint.is_over = waypoint.is_barred or is_beside or is_reached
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

        Each further try on one spot shows that the top is there, and doubles that allowance.
        """
        stops = 2**self._circling.tries - (self._rest_from is None)
        return (SHUT_OUT if self._is_shut_out else 1.0) + STOPPED * stops

    def _face(self, observation: Observation) -> Motion | None:
        """None if the turn has carried it off the goal."""
        facing = observation.estimate.facing
        if abs(cmath.phase(facing / observation.pose.heading)) > ALIGNED:
            return Motion(State.DRIVING, FACING, angular=tanner(observation, facing, 0.0)[1])
        if observation.angular:
            return Motion(State.DRIVING, FACING)
        arrived, self._arrived = self._arrived, None
        return (
            arrived
            if remaining(observation)[0] < SHUT_OUT * observation.parameters.arrival_tolerance
            else None
        )

    def _level(self, observation: Observation, is_there: bool) -> Motion | None:
        was_turning = self._turn.is_under_way
        step = self._turn.steer(observation, is_there) if self._may_level else None
        if was_turning and not step:
            self._rest_from = observation.now
        return self.visit(step, observation) if isinstance(step, Waypoint) else step

    def _settle(self, observation: Observation, is_there: bool) -> Motion | None:
        if self._rest_from is None and not is_there:
            return None
        self._circling.stops += self._rest_from is None
        if self._rest_from is None or observation.linear or observation.angular:
            self._rest_from = observation.now
        estimate = observation.estimate
        is_settled = observation.now - self._rest_from >= estimate.settling
        if not is_settled or (is_there and estimate.confirm and not estimate.confirm()):
            return Motion(State.DRIVING, "stopping to confirm the minimum")
        self._rest_from = None
        return None


def _is_on_the_boundary(observation: Observation) -> bool:
    """Does its margin, and no obstacle, keep the robot from the minimum?"""
    obstacles, offset = observation.obstacles, observation.estimate.to_minimum
    is_covering = np.abs(observation.offsets - offset) < obstacles.radii + observation.inflation
    is_short = abs(offset) > SHUT_OUT * observation.parameters.arrival_tolerance
    return is_short and BOUNDARY_ID in obstacles.ellipses.id[obstacles.owners[is_covering]]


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
    may_cover = gaps <= np.abs(rim - offset).max()  # of what may be a thousand discs
    rim = rim[(np.abs(rim[:, None] - centers[may_cover]) > radii[may_cover]).all(axis=1)]
    nearest = rim[np.abs(rim - offset).argmin()] if len(rim) else offset
    # Round a trunk on the very summit every side is as good as the nearest.
    worse = max(abs(offset) - abs(nearest - offset) - clearance, 0.0)
    return min(abs(offset) - max(grown - clearance, 0.0), abs(nearest), clearance + WORSE * worse), True
