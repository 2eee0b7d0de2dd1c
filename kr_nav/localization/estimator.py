"""One pose, with its doubt. The wheels and the gyro predict it, and the lidar and GPS measure it.

The pose is in the start frame, and leaps when a measurement shows that the whole way so far lay a little
otherwise. Whatever is remembered nearby would be left behind by that. So the track takes only the corrections
against the landmarks, and the rest move the track frame itself, as REP 105 has `map` and `odom`.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot, unit
from kr_nav.localization.features import features_of
from kr_nav.localization.filter import LAG, PLACE, POSE, SIZE, WALK, Filter, about, pair
from kr_nav.localization.floor import Floor
from kr_nav.localization.gps_aiding import GpsAiding
from kr_nav.localization.gps_heights import GpsHeights
from kr_nav.localization.lidar_odometry import LidarOdometry
from kr_nav.localization.reckoning import Reckoning
from kr_nav.localization.track import Track
from kr_nav.parameters import Parameters
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.sweep import Sweep
from kr_nav.sensing.wheels import Stride, Wheels

INTERVAL = 0.08  # s; a faster lidar is registered no oftener
LEISURE, CALM = 0.35, 0.03  # s between sweeps, once they differ from the wheels by under so many metres
NEAR, NEAR_TURN = 0.175, 0.05  # m and rad moved, after which the next is due all the same
CRUISING = 0.2  # m/s; a slower robot may be close to something
MOST_LAG = 0.5  # s
STALEST = 0.25  # s for which the covariance may lag the pose
SILENT = 1.0  # s after which there is no lidar
HELD = 1.0  # m for which the lidar vouches for the wheels, once it has lost its landmarks
MARGIN = 2.0  # σ that are allowed for where a mistake would be dear
LEAST = 0.01  # m of doubt, since a base is not a point


class Estimator:
    def __init__(self, wheels: Wheels, track: Track) -> None:
        self.wheels, self.track = wheels, track
        self.kalman = Filter(self._correct)
        self.reckoning = Reckoning(self.kalman)
        self.lidar, self.gps = LidarOdometry(self.kalman), GpsAiding(self.kalman)
        self.heights = GpsHeights()
        self.has_landmarks = False  # enough of them to show how far it drives
        self.floor = Floor()
        self._frame = Pose()  # of the track, in the start frame
        self._swept, self.swept_pose = -math.inf, Pose()  # of the last sweep that was tried on the landmarks
        self._is_cruising = False
        self._held = -math.inf  # m that the wheels had travelled when it last had landmarks

    @property
    def pose(self) -> Pose:
        return self._frame @ self.track.pose

    @property
    def covariance(self) -> Array:
        """Of the pose's x, y and yaw."""
        return self.kalman.covariance[POSE, POSE] + np.diag([LEAST**2 / 2, LEAST**2 / 2, 0.0])

    @property
    def doubt(self) -> float:
        """The root mean square of the distance to where the robot truly is, in metres."""
        return math.sqrt(LEAST**2 + self.kalman.covariance[PLACE, PLACE].trace())

    @property
    def walk(self) -> float:
        """The metres that a radian's turn slides the base down a slope of 1; 0 until that is beyond doubt."""
        walk = float(self.kalman.state[WALK])
        return walk if walk > 2 * math.sqrt(self.kalman.covariance[WALK, WALK]) else 0.0

    @property
    def lag(self) -> float:
        """Seconds by which a sweep is older than its stamp says."""
        return min(max(float(self.kalman.state[LAG]), -MOST_LAG), MOST_LAG)

    @property
    def is_held(self) -> bool:
        """Does the lidar hold the pose?"""
        return self.wheels.travelled - self._held < HELD

    def mark(self, mark: slice, place: complex) -> None:
        """Fix `GOAL` or `HOME` to the ground that is now at this place of the track frame."""
        self.reckoning.settle()
        self.kalman.mark(mark, self._frame.to_world(place), self.pose)

    def place_of(self, mark: slice) -> complex:
        """In the track frame."""
        return complex(self._frame.to_local(self.kalman.vector(mark)))

    def further_from(self, mark: slice) -> float:
        """Metres by which the robot may be further from a mark than the pose has it."""
        row, outward = np.zeros(SIZE), unit(self.pose.position - self.kalman.vector(mark))
        row[PLACE], row[mark] = pair(outward), -pair(outward)
        doubt = MARGIN * math.sqrt(abs(row @ self.kalman.covariance @ row))
        return doubt if self.is_held else max(doubt, self.gps.dissent(outward))

    def take_stride(self, stride: Stride, gyro_turn: float | None, slope: complex, stamp: float) -> None:
        move = self.reckoning.move(stride, gyro_turn, self._frame.heading * self.track.pose.heading, slope)
        if stride.nudge and not self.is_held:
            move = Pose(move.position + stride.nudge, move.yaw)
        self.track.advance(move, stamp)
        self.heights.climb(dot(slope, move.position))
        self._is_cruising = bool(stride.move) and self.wheels.speed > CRUISING
        if self.reckoning.leg.time > STALEST:
            self.reckoning.settle()

    def take_sweep(self, sweep: Sweep, time: float, parameters: Parameters, is_levelled: bool) -> Sweep:
        """Returns the sweep, which was taken at `time` on the odometry's clock, with its pose corrected."""
        if sweep.is_skewed or not self._is_due(sweep, time):
            return sweep
        behind = self.track.pose.inverse() @ sweep.pose
        self.reckoning.settle()
        before, after = (self.track.at(time + moment)[0] for moment in (-INTERVAL, INTERVAL))
        way = (after.position - before.position) * self._frame.heading
        twist = np.array([way.real, way.imag, after.yaw - before.yaw]) / (2 * INTERVAL)
        seen = features_of(sweep, parameters.range_noise, self.floor.reach(sweep, is_levelled))
        self.has_landmarks = self.lidar.take(seen, self.pose, behind, twist)
        sweep = replace(sweep, pose=self.track.pose @ behind)
        self._swept, self.swept_pose = time, sweep.pose
        self._held = self.wheels.travelled if self.has_landmarks else self._held
        return sweep

    def take_fix(self, fix: Antenna, now: float) -> None:
        self.heights.take(fix, now)
        if fix.position is not None and self.track.history:
            lever = self.track.pose.to_local(fix.place)
            self.reckoning.settle()
            if not abs(self.track.history.times[-1] - self._swept) < SILENT:
                self.lidar.anchor()
            fix = replace(fix, place=self.pose.to_world(lever))
            self.gps.take(fix, now, self.pose, self.wheels.advanced, self.is_held)

    def _is_due(self, sweep: Sweep, time: float) -> bool:
        """While the lidar only confirms the wheels, a sweep from near the last adds little but cost."""
        move = self.swept_pose.inverse() @ sweep.pose
        is_calm = self.has_landmarks and self.lidar.dispute < CALM and self._is_cruising
        is_near = abs(move.position) < NEAR and abs(move.yaw) < NEAR_TURN
        return abs(time - self._swept) >= (LEISURE if is_calm and is_near else INTERVAL)

    def _correct(self, of_pose: Array, of_map: Array) -> None:
        pose = self.pose
        if of_map.any():
            self.lidar.landmarks.move(motion := about(pose.position, of_map))
            self._frame = motion @ self._frame
        corrected = self._frame.inverse() @ about(pose.position, of_pose) @ pose
        self.wheels.unreported += self.track.pose.to_local(corrected.position).real
        self.track.correct(corrected @ self.track.pose.inverse())
