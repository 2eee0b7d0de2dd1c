"""The stopping rule: level the IMU, make sure of the summit, come to rest, and only then say `arrived`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kr_nav.control.decision import MOVING, Motion, State
from kr_nav.control.lap import RADIUS as LAP_RADIUS
from kr_nav.control.lap import Lap
from kr_nav.control.law import Law, Observation

SETTLING = 1.5  # s at rest before the slope is believed
DOUBTFUL_RUN = 4.0  # m driven on a slope that may be only the IMU's error, before measuring that error
VAGUE = 2.0  # arrival tolerances of doubt about the summit's place that call for a lap
MOST_LAPS = 3
SHUT_OUT, STOPPED = (
    2.5,
    0.5,
)  # arrival tolerances allowed where stems bar the nearest place; more once at rest
TURN_SPEED, OVERRUN = 1.5, 0.3  # rad/s of the levelling turn, and the rad that stopping it adds
IN_SIGHT = 4.0  # m within which an obstacle on the minimum is known
NEAREST = 24  # discs round the minimum among which a place is sought
WORSE = 4.0  # m that it will drive round to end 1 m nearer
_RIM = np.exp(2j * np.pi * np.arange(32) / 32)


class Arrival:
    """Leaves the driving to a law until the minimum is near."""

    def __init__(self, make_law: Callable[[], Law], may_level: bool) -> None:
        self._make_law, self._may_level = make_law, may_level
        self.law = make_law()
        self._turn_from: float | None = None  # the yaw at which the levelling turn began
        self._rest_from: float | None = None  # the time since which the robot has been stopping or stood
        self._lap: Lap | None = None
        self._lapped: list[complex] = []
        self._is_shut_out = False
        self._doubtful = 0.0
        self._place: complex | None = None

    def steer(self, observation: Observation) -> Motion:
        if self._lap:
            motion = self.law.steer(self._lap.guide(observation))
            if motion.state in MOVING and not self._lap.is_over:
                return replace(
                    motion, reason="circling the top, since the ground is too rough to be sure of it"
                )
            self._lap, self.law = None, self._make_law()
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
        if not observation.estimate.has_sloped:
            return Motion(State.NO_GRADIENT, "flat here, and no slope was ever seen; start on the slope")
        if self._needs_lap(observation):
            self._lap, self.law = Lap(observation), self._make_law()
            self._lapped.append(self._lap.center)
            return self.steer(observation)
        if is_occupied:
            return Motion(State.ARRIVED, "as near as the obstacle that stands on the minimum allows")
        return Motion(State.ARRIVED, "at rest on the minimum")

    @property
    def _lenience(self) -> float:
        """How many arrival tolerances are near enough. Once stopped, noise must not restart the robot."""
        return (SHUT_OUT if self._is_shut_out else 1.0) + (0.0 if self._rest_from is None else STOPPED)

    def _level(self, observation: Observation, is_there: bool) -> Motion | None:
        """One turn on the spot, put off until the slope is faint enough for the mounting error to matter."""
        pose = observation.pose
        if observation.estimate.doubtful and self._place is not None:
            self._doubtful += abs(pose.position - self._place)
        self._place = pose.position
        if self._may_level and (is_there or self._doubtful > DOUBTFUL_RUN):
            self._may_level, self._turn_from = False, pose.yaw
        if self._turn_from is None:
            return None
        if abs(pose.yaw - self._turn_from) < math.tau - OVERRUN:
            speed = min(observation.parameters.max_angular_speed, TURN_SPEED)
            return Motion(State.DRIVING, "turning once to level the IMU", angular=speed)
        self._turn_from, self._rest_from = None, observation.now
        return None

    def _settle(self, observation: Observation, is_there: bool) -> Motion | None:
        if self._rest_from is None and not is_there:
            return None
        if self._rest_from is None or observation.linear or observation.angular:
            self._rest_from = observation.now
        if observation.now - self._rest_from < SETTLING:
            return Motion(State.DRIVING, "stopping to confirm the minimum")
        self._rest_from = None
        return None

    def _needs_lap(self, observation: Observation) -> bool:
        is_vague = observation.estimate.spread > VAGUE * observation.parameters.arrival_tolerance
        is_new = all(abs(center - observation.pose.position) > LAP_RADIUS for center in self._lapped)
        return is_vague and is_new and len(self._lapped) < MOST_LAPS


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
