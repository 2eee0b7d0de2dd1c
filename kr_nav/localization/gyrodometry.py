"""Dead reckoning by gyrodometry: the odometry's moves, laid flat and turned by the gyro."""

from __future__ import annotations

import cmath
import math

from kr_nav.geometry import Pose, wrap, yaw_of
from kr_nav.sensing.history import History
from kr_nav.sensing.odometry_steps import JITTER, OdometrySteps
from kr_nav.sensing.readings import Odometry, Unusable, require_finite
from kr_nav.sensing.repeats import Repeats

# The gyro overrules the wheels only by what its own errors cannot explain, so good odometry is kept exactly.
GYRO_SLACK = 0.005  # rad
GYRO_DRIFT = 0.003  # rad/s
LEAP, LEAP_TURN = 2.5, 20.0  # m, rad/s: more than any correction, so the odometry frame is a new one
AT_ZERO, FAR = 0.02, 0.3  # m; a driver that is back at its origin from afar has restarted
SILENCE = 0.3  # s that a restart takes
SPEED_TIME, PUSH_TIME = 0.1, 0.05  # s over which speed and acceleration are smoothed
STANDING = 0.005  # m/s
FOLLOWING = 10.0  # s over which the track follows odometry that keeps being corrected, so that noise cancels


class Gyrodometry:
    """The robot's pose in the track frame and the odometry frame, on the odometry's clock."""

    def __init__(self) -> None:
        self.history = History()
        self.pose = self.odometry = Pose()
        self.travelled = self.advanced = 0.0  # m by the wheels: in any direction, and forward less back
        self.speed = self.turn_rate = 0.0  # m/s and rad/s, by the wheels
        self.turned = self.gyro_turned = 0.0  # rad by the wheels and by the gyro, while both counted
        self.push = 0j  # m/s², forward + i·left
        self.standing = False
        self.steps, self.repeats = OdometrySteps(), Repeats()
        self._reckoned = Pose()  # without landmarks
        self._correction = Pose()  # where that frame is in the track's
        self._stepped = 0j  # the sum of the odometry's steps, which `history` leaves out
        self._owed = 0j  # the recent ones that the track has yet to follow
        self._unreported = 0.0  # m forward that landmarks have shown since the odometry last moved
        self._last: Odometry | None = None
        self._gyro: float | None = None
        self._dispute = 0.0

    @property
    def has_gyro(self) -> bool:
        return self._gyro is not None

    def take(self, reading: Odometry, stamp: float, pitch: float, gyro: float | None) -> bool:
        """`gyro` is the angle that the gyro has counted up to `stamp`. Says whether the pose leapt."""
        require_finite("pose.position", *reading.position)
        require_finite("pose.orientation", *reading.orientation)
        if not 0.9 < math.hypot(*reading.orientation) < 1.1:
            raise Unusable("pose.orientation is not a unit quaternion; publish the heading in it")
        turn = wrap(yaw_of(reading.orientation) - self.odometry.yaw)
        odometry = Pose(complex(*reading.position[:2]), self.odometry.yaw + turn)
        self.repeats.take(reading.position[0] + math.pi * reading.position[1] + reading.orientation[2], stamp)
        has_leapt = False
        if self._last is None:
            self._reckoned = odometry
        else:
            dt = max(stamp - self.history.times[-1], 0.0) if self.history else 2 * JITTER
            heading = cmath.rect(1.0, odometry.yaw - turn / 2)
            move = (odometry.position - self.odometry.position) / heading
            step = self.steps.step_in(move, dt, reading.linear if abs(reading.linear) < 100 else 0.0)
            is_anew = abs(odometry.position) < AT_ZERO and abs(move) > FAR and (bool(step) or dt > SILENCE)
            has_leapt = is_anew or abs(step) > LEAP or abs(turn) > LEAP_TURN * (dt + JITTER)
            has_leapt |= not self.history and abs(step) > FAR
            if has_leapt:
                move, step, turn, self.history = 0j, 0j, 0.0, History()
            self._stepped += step * heading
            self._follow(step, dt)
            move -= step
            if reading.position[2] == self._last.position[2]:
                move *= math.cos(pitch)  # planar odometry measures along the slope
            self._advance(move, turn, self._gyro_excess(turn, gyro, dt), dt)
        self._last, self._gyro, self.odometry = reading, gyro, odometry
        self.pose = self._correction @ self._reckoned
        here, there = self._reckoned.position, odometry.position - self._stepped
        self.history.add(
            stamp, here.real, here.imag, self._reckoned.yaw, there.real, there.imag, odometry.yaw
        )
        return has_leapt

    def at(self, time: float) -> tuple[Pose, Pose]:
        """The pose in the track frame, and in the odometry frame."""
        if not self.history:
            return self.pose, self.odometry
        x, y, yaw, odometry_x, odometry_y, odometry_yaw = self.history.at(time)
        odometry = Pose(complex(odometry_x, odometry_y) + self._stepped, odometry_yaw)
        return self._correction @ Pose(complex(x, y), yaw), odometry

    def correct(self, believed: Pose, true: Pose) -> None:
        """Move the whole recent track, so that one pose of it becomes another."""
        self._correction = true @ believed.inverse() @ self._correction
        self._unreported += believed.to_local(true.position).real
        self.pose = self._correction @ self._reckoned

    def _follow(self, step: complex, dt: float) -> None:
        """One step is ignored. A run of them is GPS being fused in, and is followed slowly."""
        steps, pose = self.steps, self._reckoned
        self._owed = 0j if steps.is_quiet or steps.has_rival else self._owed + step * pose.heading
        if steps.is_fused:
            paid = self._owed * dt / (dt + FOLLOWING)
            self._reckoned, self._owed = Pose(pose.position + paid, pose.yaw), self._owed - paid

    def _gyro_excess(self, turn: float, gyro: float | None, dt: float) -> float:
        if gyro is None or self._gyro is None:
            return 0.0
        self.turned, self.gyro_turned = self.turned + turn, self.gyro_turned + gyro - self._gyro
        dispute = self._dispute + gyro - self._gyro - turn
        dispute = math.copysign(max(abs(dispute) - GYRO_DRIFT * dt, 0.0), dispute)
        self._dispute = min(max(dispute, -GYRO_SLACK), GYRO_SLACK)
        return dispute - self._dispute

    def _advance(self, move: complex, turn: float, excess: float, dt: float) -> None:
        if move:
            # When held odometry catches up, what the landmarks showed meanwhile must not count twice.
            shown = min(max(self._unreported / move.real, 0.0), 1.0) if abs(move.real) > FAR / 2 else 0.0
            move, self._unreported = move * (1 - shown), 0.0
        self._reckoned @= Pose(move * cmath.rect(1.0, (turn + excess) / 2), turn + excess)
        self.travelled, self.advanced = self.travelled + abs(move), self.advanced + move.real
        if dt > 1e-3:
            share = dt / (dt + SPEED_TIME)
            change = (move.real / dt - self.speed) * share
            self.speed += change
            self.turn_rate += (turn / dt - self.turn_rate) * share
            push = complex(change, self.speed * (turn + excess)) / dt
            self.push += (push - self.push) * dt / (dt + PUSH_TIME)
            self.standing = abs(turn) <= 1e-3 * dt and abs(self.speed) < STANDING
