"""A second simulator, which shares nothing with kr_nav's: a unicycle on a paraboloid, among round trunks."""

import cmath
import math

import numpy as np
from scipy.spatial.transform import Rotation

from kr_nav.sensing.readings import Fix, Imu, Odometry, Scan

STEP = 0.05  # s
BEAMS = np.arange(360) * math.tau / 360
RADIUS = 0.15  # m, of every trunk


class ToyRobot:
    """The summit is the origin, and so is the odometry frame's. It holds its last command for ever."""

    def __init__(self, place=-3 + 0j, yaw=0.0, trunks=(-1.5 + 1.2j,), curvature=0.03):
        self.place, self.yaw, self.trunks, self.curvature = (
            place,
            yaw,
            np.array(trunks, dtype=complex),
            curvature,
        )
        self.command = 0.0, 0.0
        self.steps = 0
        self.grip, self.slipped = 1.0, 0j  # the share of its wheels' count that it makes, and the rest so far

    def step(self, stamp):
        """Move on, and give the readings that are due."""
        self.steps += 1
        self.yaw += self.command[1] * STEP
        counted = cmath.rect(self.command[0] * STEP, self.yaw)
        self.place, self.slipped = self.place + self.grip * counted, self.slipped + (1 - self.grip) * counted
        wheels = self.place + self.slipped
        heading = 0.0, 0.0, math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        readings = [self.imu(stamp), Odometry(stamp, (wheels.real, wheels.imag, 0.0), heading)]
        if self.steps % 2 == 0:
            readings += [self.scan(stamp), Fix(stamp, 100 - self.curvature * abs(self.place) ** 2 / 2)]
        return readings

    @property
    def attitude(self):
        slope = -self.curvature * self.place * cmath.rect(1, -self.yaw)
        pitch = -math.atan(slope.real)
        return Rotation.from_euler("xyz", (math.atan(slope.imag * math.cos(pitch)), pitch, self.yaw))

    def imu(self, stamp):
        attitude = self.attitude
        rate, force = attitude.inv().apply([(0, 0, self.command[1] + 1e-6), (0, 0, 9.81)]).tolist()
        return Imu(stamp, tuple(attitude.as_quat().tolist()), tuple(rate), tuple(force), "base_link")

    def scan(self, stamp):
        x, y = self.attitude.as_matrix()[:2, :2] @ [np.cos(BEAMS), np.sin(BEAMS)]  # the beams, from above
        local = (self.trunks[:, None] - self.place) * np.exp(-1j * np.arctan2(y, x))
        depth = RADIUS**2 - local.imag**2
        ranges = np.where((depth > 0) & (local.real > 0), local.real - np.sqrt(np.abs(depth)), np.inf)
        ranges /= np.hypot(x, y)
        return Scan(
            stamp, ranges.min(axis=0, initial=np.inf), 0.0, math.tau / 360, 0.05, 12.0, frame="base_link"
        )

    @property
    def clearance(self):
        """From its centre to the nearest bark."""
        return np.abs(self.trunks - self.place).min() - RADIUS
