"""An IMU, wheel odometry and GPS, each wrong in the way that real ones are."""

from __future__ import annotations

import cmath
import math

import numpy as np

from kr_nav.geometry import Pose, quaternion, rotation, yaw_of
from kr_nav.sensing.attitude import GRAVITY
from kr_nav.sensing.readings import Fix, Imu, Odometry
from kr_nav.sim import robot
from kr_nav.sim.equipment import is_during
from kr_nav.sim.physics.engine import Physics
from kr_nav.sim.streams import stream

LEAN = 0.1  # share of an acceleration that the IMU's own filter mistakes for gravity
LEAN_TIME = 0.7  # s that it takes to do so, and to get over it
GPS_TIME = 60.0  # s over which GPS error wanders
PLAIN_FIX, RTK_FIX = 0, 2  # NavSatStatus
_UP = np.array([0, 0, GRAVITY])


class Sensors:
    def __init__(self, physics: Physics, random: np.random.Generator) -> None:
        self.physics, self.random = physics, random
        scenario = physics.world.scenario
        self.noise, self._imu, self._gps = noise, imu, _ = scenario.noise, scenario.imu, scenario.gps

        mount_error = cmath.rect(noise.imu_mount, random.uniform(0, math.tau))
        self._imu_mount = rotation(mount_error.real, mount_error.imag, 0.0)
        self._imu_yaw = random.uniform(0, math.tau)
        self._gyro_bias = random.normal(0, noise.gyro / 3, 3) + np.array([0, 0, noise.gyro_bias])
        seeded = stream(scenario.seed, "imu").uniform(0, math.tau)
        bearing = seeded if imu.tilt_bearing is None else imu.tilt_bearing
        self._false_world = rotation(0.0, -imu.tilt_error, bearing) @ rotation(0.0, 0.0, -bearing)
        self._lean = np.zeros(3)
        self._rotation, self._velocity = physics.rotation, physics.velocity.copy()

        self._stretch, self._overturn, self._veer = (noise.odometry * random.choice([-1.0, 1.0], 3)).tolist()
        self._wheels, self.odometry_pose = physics.wheel_angles, Pose()
        self._gps_error, self._rtk = random.normal(0, noise.gps, 3), stream(scenario.seed, "gps")

    def imu(self, stamp: float, dt: float) -> Imu:
        physics, turned, draw = self.physics, self.physics.rotation, self.random.standard_normal(8)
        (_, xy, xz), (yx, _, yz), (zx, zy, _) = (self._rotation.T @ turned).tolist()
        rate = np.array([zy - yz, xz - zx, yx - xy]) @ self._imu_mount / (2 * dt)
        rate += self._gyro_bias + self.noise.gyro * draw[:3]
        velocity = physics.velocity.copy()
        acceleration, self._rotation, self._velocity = (velocity - self._velocity) / dt, turned, velocity
        sensor = (self._false_world @ turned if self._imu.tilt_error else turned) @ self._imu_mount
        force = (acceleration + _UP) @ sensor + 10 * self.noise.tilt * draw[3:6]
        self._lean += (LEAN / GRAVITY * acceleration - self._lean) * (dt / LEAN_TIME)
        x, y, z = (sensor[2] + self._lean @ sensor).tolist()
        roll = math.atan2(y, z) + self.noise.tilt * draw[6]
        pitch = math.atan2(-x, math.hypot(y, z)) + self.noise.tilt * draw[7]
        orientation = quaternion(roll, pitch, yaw_of(physics.orientation) + self._imu_yaw)
        return Imu(
            stamp,
            orientation if self._imu.orientation else None,
            tuple(rate.tolist()),
            tuple((force / GRAVITY if self._imu.in_g else force).tolist()),
            robot.IMU,
        )

    def odometry(self, stamp: float, dt: float) -> Odometry:
        body, wheels = self.physics.robot, self.physics.wheel_angles
        left, right = (body.wheel_radius * (now - before) for now, before in zip(wheels, self._wheels))
        step = (left + right) / 2 * (1 + self._stretch)
        turn = (right - left) / body.turning_track * (1 + self._overturn) * self.noise.turn_scale
        turn += 0.2 * self._veer * step
        self._wheels, self.odometry_pose = wheels, self.odometry_pose @ Pose(cmath.rect(step, turn / 2), turn)
        place, orientation = self.odometry_pose.position, quaternion(0.0, 0.0, self.odometry_pose.yaw)
        position = place.real, place.imag, 0.0
        return Odometry(stamp, position, orientation, step / dt, turn / dt, robot.ODOMETRY, robot.BASE)

    def fix(self, stamp: float, dt: float, now: float) -> Fix:
        gps, physics, sigma, kept = self._gps, self.physics, self.noise.gps, math.exp(-dt / GPS_TIME)
        self._gps_error = kept * self._gps_error + self.random.normal(0, sigma * math.sqrt(1 - kept**2), 3)
        error, status = self._gps_error, PLAIN_FIX
        if gps.receiver == "rtk":
            is_poor = is_during(gps.degrades, now)
            grown = min((now - gps.degrades[0] + 1e-9) / (gps.onset + 1e-9), 1.0) if is_poor else 0.0
            error = grown * error + self._rtk.normal(0, robot.RTK, 3)
            if not (is_poor and gps.admits):
                sigma, status = robot.RTK, RTK_FIX
        east, north, up = (physics.position + physics.rotation @ gps.antenna + error).tolist()
        latitude = robot.LATITUDE + north / robot.METRES_PER_DEGREE
        longitude = robot.LONGITUDE + east / (
            robot.METRES_PER_DEGREE * math.cos(math.radians(robot.LATITUDE))
        )
        return Fix(stamp, robot.ELEVATION + up, sigma**2, status, latitude, longitude, sigma**2, robot.GPS)
