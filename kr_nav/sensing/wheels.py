"""The odometry as strides: what the wheels counted, without the steps and leaps of its frame."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from kr_nav.geometry import Pose, wrap, yaw_of
from kr_nav.sensing.odometry_steps import JITTER, OdometrySteps
from kr_nav.sensing.readings import Odometry, Unusable, require_finite
from kr_nav.sensing.repeats import Repeats

LEAP, LEAP_TURN = 2.5, 20.0  # m, rad/s: more than any correction, so the odometry frame is a new one
FIRST_TURN = 2.0  # rad/s
AT_ZERO, FAR = 0.02, 0.3  # m; a driver that is back at its origin from afar has restarted
SILENCE = 0.3  # s that a restart takes
SPEED_TIME, PUSH_TIME = 0.1, 0.05  # s over which speed and acceleration are smoothed
STANDING, STILL = 0.005, 0.01  # m/s and rad/s
FOLLOWING = 10.0  # s over which odometry that keeps being corrected is followed, so that its noise cancels


@dataclass(frozen=True, slots=True)
class Stride:
    """From one message to the next. Vectors are forward + i·left, in level metres."""

    dt: float = 0.0
    move: complex = 0j
    turn: float = 0.0
    nudge: complex = 0j  # this stride's share of the corrections that a filter has fused into the odometry
    has_leapt: bool = False


class Wheels:
    def __init__(self) -> None:
        self.odometry = Pose()  # as published, with its yaw unwrapped
        self.stepped = 0j  # the sum of its steps
        self.travelled = self.advanced = 0.0  # m: in any direction, and forward less back
        self.speed = self.turn_rate = 0.0  # m/s and rad/s
        self.push = 0j  # m/s², forward + i·left
        self.standing = False
        self.steps, self.repeats = OdometrySteps(), Repeats()
        self.unreported = 0.0  # m forward that other sensors have shown since the odometry last moved
        self._owed = 0j  # the recent steps that have yet to be followed, in the odometry frame
        self._height: float | None = None
        self._has_strode = False

    @property
    def is_heard(self) -> bool:
        return self._height is not None

    def take(self, reading: Odometry, stamp: float, since: float | None, pitch: float) -> Stride:
        """`since` is the stamp before, or None if the clock has begun again."""
        require_finite("pose.position", *reading.position)
        require_finite("pose.orientation", *reading.orientation)
        if not 0.9 < math.hypot(*reading.orientation) < 1.1:
            raise Unusable("pose.orientation is not a unit quaternion; publish the heading in it")
        (x, y, z), before, height = reading.position, self.odometry, self._height
        turn = wrap(yaw_of(reading.orientation) - before.yaw)
        self.odometry, self._height = Pose(complex(x, y), before.yaw + turn), z
        self.repeats.take(x + math.pi * y + reading.orientation[2], stamp)
        if height is None:
            return Stride()

        dt = 2 * JITTER if since is None else max(stamp - since, 0.0)
        heading = cmath.rect(1.0, before.yaw + turn / 2)
        move = (self.odometry.position - before.position) / heading
        step = self.steps.step_in(move, dt, reading.linear if abs(reading.linear) < 100 else 0.0)
        is_anew = math.hypot(x, y) < AT_ZERO and abs(move) > FAR and (bool(step) or dt > SILENCE)
        is_far = abs(step) > (FAR if since is None else LEAP)
        # Nothing has borne out the very first heading, so any surprise in the next is laid on it.
        fastest, self._has_strode = LEAP_TURN if self._has_strode else FIRST_TURN, True
        if is_anew or is_far or abs(turn) > fastest * (dt + JITTER):
            return Stride(dt, has_leapt=True)
        self.stepped += step * heading
        # Planar odometry measures along the slope.
        move = self._uncounted((move - step) * (math.cos(pitch) if z == height else 1.0))
        self._count(move, turn, dt)
        return Stride(dt, move, turn, self._follow(step * heading, dt) / heading)

    def _follow(self, step: complex, dt: float) -> complex:
        """One step is ignored. A run of them is GPS being fused in, and is followed slowly."""
        steps = self.steps
        self._owed = 0j if steps.is_quiet or steps.has_rival else self._owed + step
        paid = self._owed * dt / (dt + FOLLOWING) if steps.is_fused else 0j
        self._owed -= paid
        return paid

    def _uncounted(self, move: complex) -> complex:
        """When held odometry catches up, what the lidar showed meanwhile must not count twice."""
        if not move:
            return move
        shown = min(max(self.unreported / move.real, 0.0), 1.0) if abs(move.real) > FAR / 2 else 0.0
        self.unreported = 0.0
        return move * (1 - shown)

    def _count(self, move: complex, turn: float, dt: float) -> None:
        self.travelled, self.advanced = self.travelled + abs(move), self.advanced + move.real
        if dt > 1e-3:
            share = dt / (dt + SPEED_TIME)
            change = (move.real / dt - self.speed) * share
            self.speed += change
            self.turn_rate += (turn / dt - self.turn_rate) * share
            self.push += (complex(change, self.speed * turn) / dt - self.push) * dt / (dt + PUSH_TIME)
            self.standing = abs(self.speed) < STANDING and abs(self.turn_rate) < STILL
