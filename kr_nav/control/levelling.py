"""One turn on the spot measures the IMU's mounting error, which turns with the robot as no slope does."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Observation
from kr_nav.geometry import unit
from kr_nav.objectives.estimate import Waypoint
from kr_nav.safety.walking import TOUCHING, WALKED, WALKS

DOUBTFUL_RUN = 4.0  # m driven on a slope that may be only that error, before measuring it
AGAIN = 10.0  # m from a turn, beyond which the top gets another
SPEED, OVERRUN = 1.5, 0.3  # rad/s, and the rad that stopping adds
CRAMPED = 0.3  # m; the turn is broken off if a gap shrinks to under this
STEADY = 6  # steps, and so three scans, over which the gap is averaged
ASIDE, MOST_ASIDE = 1.2, 3  # m that it then moves away before it turns again, and how often


class LevellingTurn:
    """It is put off until the slope is faint enough for the error to matter."""

    def __init__(self) -> None:
        self.place: complex | None = None  # of the last turn
        self.is_under_way = False
        self._yaw = 0.0  # at which it began
        self._gap = 0.0  # the widest that the gap to the nearest return has been since
        self._gaps: deque[float] = deque(maxlen=STEADY)
        self._asides: list[Waypoint] = []
        self._doubtful = 0.0
        self._last: complex | None = None

    def steer(self, observation: Observation, is_there: bool) -> Motion | Waypoint | None:
        """The turn, or a place with room for it, or None if it is not due or has just ended."""
        pose = observation.pose
        if observation.estimate.doubtful and self._last is not None:
            self._doubtful += abs(pose.position - self._last)
        self._last = pose.position
        if self._asides and not self._asides[-1].is_over:
            self._yaw, self._gap = pose.yaw, 0.0
            self._gaps.clear()
            return self._asides[-1]
        if self.place is None:
            is_due = is_there or self._doubtful > DOUBTFUL_RUN
        else:
            # Where the base walks, another turn would risk more than it could show.
            is_due = is_there and abs(pose.position - self.place) > AGAIN and observation.walk < 2 * WALKED
        if is_due:
            self.place, self.is_under_way, self._yaw, self._gap = pose.position, True, pose.yaw, 0.0
        if not self.is_under_way:
            self._gaps.clear()
            return None
        gap, away = _nearest(observation)
        self._gaps.append(gap)
        if self._is_walking(observation, gap := sum(self._gaps) / len(self._gaps)):
            if gap < TOUCHING and observation.walk <= WALKED:  # a walk that the pose sees is shunted out of
                return Motion(State.BLOCKED, WALKS)
            if len(self._asides) == MOST_ASIDE:
                self.is_under_way = False
                return None
            self._asides.append(Waypoint(pose.position + ASIDE * away, "moving to where it has room to turn"))
            return self.steer(observation, is_there)
        left = math.tau - abs(pose.yaw - self._yaw)
        self.is_under_way = left > OVERRUN
        speed = min(observation.parameters.max_angular_speed, SPEED)
        return (
            Motion(State.DRIVING, "turning once to level the IMU", angular=speed, turn=left)
            if self.is_under_way
            else None
        )

    def _is_walking(self, observation: Observation, gap: float) -> bool:
        """Is the turn carrying it into something? A skid-steer base walks downhill as it turns."""
        is_coasting = observation.linear > 0 or abs(observation.pose.yaw - self._yaw) < OVERRUN
        self._gap = gap if is_coasting else max(self._gap, gap)
        return gap < CRAMPED and self._gap - gap > (WALKED / 2 if gap < TOUCHING else WALKED)


def _nearest(observation: Observation) -> tuple[float, complex]:
    """The gap to the nearest return, and the way away from it."""
    offsets = observation.returns - observation.pose.position
    if not len(offsets):
        return CRAMPED + WALKED, 0j
    nearest = complex(offsets[np.abs(offsets).argmin()])
    return abs(nearest) - observation.parameters.robot_radius, -unit(nearest)
