"""Dead reckoning by gyrodometry: the odometry's steps, laid flat and turned by the gyro."""

from __future__ import annotations

import cmath
import math

from kr_nav.geometry import Pose, wrap, yaw_of
from kr_nav.sensing.history import History
from kr_nav.sensing.readings import Odometry, Unusable, require_finite

# The gyro overrules the wheels only by what its own errors cannot explain, so good odometry is kept exactly.
GYRO_SLACK = 0.005  # rad
GYRO_DRIFT = 0.003  # rad/s
LEAP_SPEED, LEAP_TURN = 10.0, 20.0  # m/s, rad/s: a faster step is a reset of the odometry
TRIAL_TURN, BRISK = 0.6, 0.15  # rad turned, at over so many rad/s, for one comparison of gyro and wheels
SILENCE, AT_ZERO, FAR = 0.3, 0.02, 0.3  # s, m, m: back at the origin from afar after a silence is a restart
JITTER = 0.05  # s by which a stamp may be late
SPEED_TIME, PUSH_TIME = 0.1, 0.05  # s over which speed and acceleration are smoothed
STANDING = 0.005  # m/s


class Gyrodometry:
    """The robot's pose in the track frame and the odometry frame, on the odometry's clock."""

    def __init__(self) -> None:
        self.history = History()
        self.pose = Pose()
        self.odometry = Pose()
        self.travelled = 0.0  # m
        self.push = 0j  # m/s², forward + i·left
        self.standing = False
        self.gyro_ratio = 1.0  # of the gyro's turn to the wheels', at the last comparison
        self._trial = (0.0, 0.0)
        self._last: Odometry | None = None
        self._speed = 0.0
        self._gyro: float | None = None
        self._dispute = 0.0

    def take(self, reading: Odometry, stamp: float, pitch: float, gyro: float | None) -> bool:
        """`gyro` is the angle that the gyro has counted up to `stamp`. Says whether the pose leapt."""
        require_finite("pose.position", *reading.position)
        require_finite("pose.orientation", *reading.orientation)
        if not 0.9 < math.hypot(*reading.orientation) < 1.1:
            raise Unusable("pose.orientation is not a unit quaternion; publish the heading in it")
        turn = wrap(yaw_of(reading.orientation) - self.odometry.yaw)
        odometry = Pose(complex(*reading.position[:2]), self.odometry.yaw + turn)
        has_leapt = False
        if self._last is None:
            self.pose = odometry
        else:
            dt = max(stamp - self.history.times[-1], 0.0)
            step = (odometry.position - self.odometry.position) * cmath.rect(1.0, turn / 2 - odometry.yaw)
            is_anew = dt > SILENCE and abs(odometry.position) < AT_ZERO and abs(step) > FAR
            has_leapt = (
                is_anew or abs(step) > LEAP_SPEED * (dt + JITTER) or abs(turn) > LEAP_TURN * (dt + JITTER)
            )
            if has_leapt:
                step, turn = 0j, 0.0
                self.history = History()
            if reading.position[2] == self._last.position[2]:
                step *= math.cos(pitch)  # planar odometry measures along the slope
            self._advance(step, turn + self._correction(turn, gyro, dt), dt, still=abs(turn) <= 1e-3 * dt)
        self._last, self._gyro, self.odometry = reading, gyro, odometry
        here, there = self.pose.position, odometry.position
        self.history.add(stamp, here.real, here.imag, self.pose.yaw, there.real, there.imag, odometry.yaw)
        return has_leapt

    def at(self, time: float) -> tuple[Pose, Pose]:
        """The pose in the track frame, and in the odometry frame."""
        if not self.history:
            return Pose(), Pose()
        x, y, yaw, odometry_x, odometry_y, odometry_yaw = self.history.at(time)
        return Pose(complex(x, y), yaw), Pose(complex(odometry_x, odometry_y), odometry_yaw)

    def _correction(self, turn: float, gyro: float | None, dt: float) -> float:
        if gyro is None or self._gyro is None:
            return 0.0
        if abs(turn) > BRISK * dt > 0:
            self._compare(turn, gyro - self._gyro)
        dispute = self._dispute + gyro - self._gyro - turn
        dispute = math.copysign(max(abs(dispute) - GYRO_DRIFT * dt, 0.0), dispute)
        self._dispute = min(max(dispute, -GYRO_SLACK), GYRO_SLACK)
        return dispute - self._dispute

    def _compare(self, wheels: float, gyro: float) -> None:
        self._trial = self._trial[0] + abs(wheels), self._trial[1] + (gyro if wheels > 0 else -gyro)
        if self._trial[0] > TRIAL_TURN or abs(self._trial[1]) > 3 * TRIAL_TURN:
            self.gyro_ratio, self._trial = self._trial[1] / self._trial[0], (0.0, 0.0)

    def _advance(self, step: complex, turn: float, dt: float, still: bool) -> None:
        position = self.pose.position + step * cmath.rect(1.0, self.pose.yaw + turn / 2)
        self.pose = Pose(position, self.pose.yaw + turn)
        self.travelled += abs(step)
        if dt > 1e-3:
            change = (step.real / dt - self._speed) * dt / (dt + SPEED_TIME)
            self._speed += change
            self.push += (complex(change, self._speed * turn) / dt - self.push) * dt / (dt + PUSH_TIME)
            self.standing = still and abs(self._speed) < STANDING
