"""The simulated robots, described once for MuJoCo and Gazebo. The origin is on the ground, mid-axle."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from kr_nav.sim.scenario import Scenario

SCAN_RATE, MOTION_RATE, GPS_RATE = 10, 40, 5  # Hz; the second is of the IMU and the odometry
FRAME = 1 / MOTION_RATE  # s
RANGE_MIN = 0.08  # m
RTK = 0.03  # m, the standard deviation of a fixed solution
RINGS = np.radians(np.arange(-15, 16, 2))  # elevations of the 16-ring lidar
LIVOX_LOWEST, LIVOX_HIGHEST = math.radians(-7), math.radians(52)
LIVOX_PITCH = 0.44  # rad, nose down; upright, it would see no ground on a dome
MAST_RADIUS = 0.04  # m, of the lidar and what carries it
BASE, LIDAR, IMU, GPS, ODOMETRY = "base_link", "lidar_link", "imu_link", "gps_link", "odom"
LATITUDE, LONGITUDE, ELEVATION = 46.0, 7.0, 500.0  # of the world's origin
METRES_PER_DEGREE = 111_200.0


@dataclass(frozen=True)
class Robot:
    """A drum on two ball wheels and a frictionless rear caster, which turns exactly as its wheels say."""

    radius: float
    mass: float = 12.0  # kg
    wheel_mass: float = 0.5  # kg
    friction: float = 2.0
    acceleration: float = 1.5  # m/s² that the base allows
    angular_acceleration: float = 6.0  # rad/s²
    drum: tuple[float, float] = (0.1, 0.35)  # m above the ground, of the body's bottom and top
    lidar_pose: tuple[float, ...] = (0.0, 0.0, 0.45, 0.0, 0.0, 0.0)
    imu_pose: tuple[float, ...] = (0.0, 0.0, 0.2, 0.0, 0.0, 0.0)
    gps_pose: tuple[float, ...] = (0.0, 0.0, 0.35, 0.0, 0.0, 0.0)

    @property
    def height(self) -> float:
        """To the top of the lidar, or of the body."""
        return max(self.lidar_pose[2] + 0.05, self.drum[1])

    @property
    def wheel_radius(self) -> float:
        return 0.28 * self.radius

    @property
    def track(self) -> float:
        return 1.4 * self.radius

    @property
    def turning_track(self) -> float:
        """The track by which the base turns commands into wheel speeds, and those into odometry."""
        return self.track

    @property
    def wheels(self) -> tuple[complex, ...]:
        """Where the driven wheels stand, left and right by turns."""
        return 0.5j * self.track, -0.5j * self.track

    @property
    def caster_x(self) -> float:
        """The caster is a ball of the wheels' radius."""
        return -0.7 * self.radius

    @property
    def center_of_mass(self) -> tuple[float, float, float]:
        """Low and behind the axle: it neither tips braking downhill nor unloads the wheels climbing."""
        return -0.2 * self.radius, 0.0, 0.12 * self.radius

    @property
    def inertia(self) -> tuple[float, float, float]:
        about_z = self.mass * self.radius**2 / 3
        return 0.7 * about_z, 0.7 * about_z, about_z

    @property
    def wheel_inertia(self) -> float:
        return 0.4 * self.wheel_mass * self.wheel_radius**2


@dataclass(frozen=True)
class SkidSteer(Robot):
    """A box on four driven wheels, which turns by sliding. Its sizes and mass are a Clearpath Jackal's."""

    radius: float = 0.335  # m, to its corners
    mass: float = 15.0  # kg; 17 with the wheels
    friction: float = 0.8
    drum: tuple[float, float] = (0.065, 0.25)
    length: float = 0.508  # m
    width: float = 0.43  # m
    wheelbase: float = 0.262  # m

    @property
    def wheel_radius(self) -> float:
        return 0.098

    @property
    def track(self) -> float:
        return 0.376

    @property
    def turning_track(self) -> float:
        """Widened to allow for the sliding: by 1 + (wheelbase / track)², on dry, level ground."""
        return 1.5 * self.track

    @property
    def wheels(self) -> tuple[complex, ...]:
        return tuple(complex(x * self.wheelbase, y * self.track) / 2 for x in (1, -1) for y in (1, -1))

    @property
    def center_of_mass(self) -> tuple[float, float, float]:
        """The middle of the box. Standing, the robot tips over its nose at 41°."""
        return 0.0, 0.0, sum(self.drum) / 2

    @property
    def inertia(self) -> tuple[float, float, float]:
        x, y, z = (
            self.mass * side**2 / 12 for side in (self.length, self.width, self.drum[1] - self.drum[0])
        )
        return y + z, x + z, x + y


def robot_of(scenario: Scenario) -> Robot:
    body = SkidSteer() if scenario.robot.base == "skid_steer" else Robot(scenario.parameters.robot_radius)
    usual = (
        (0.0, 0.0, 0.5, 0.0, LIVOX_PITCH * (scenario.lidar.model == "livox"), 0.0)
        if scenario.lidar.is_3d
        else body.lidar_pose
    )
    return replace(
        body,
        friction=scenario.robot.friction or body.friction,
        lidar_pose=scenario.lidar.pose or usual,
        gps_pose=(*scenario.gps.antenna, 0.0, 0.0, 0.0),
    )
