"""Plane poses and 3-D rotations. A point of the plane is the complex number x + iy, in metres."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kr_nav.arrays import Array

EARTH, FLATTENING = 6_378_137.0, 1 / 298.257223563  # of WGS 84: m of radius, and a share

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w, as in ROS


def wrap(angle: Any) -> Any:
    """The same angle, or angles, in [−π, π)."""
    return (angle + math.pi) % math.tau - math.pi


def dot(u: Any, v: Any) -> Any:
    """The scalar product of plane vectors."""
    return u.real * v.real + u.imag * v.imag


def unit(vector: complex) -> complex:
    """The vector's direction; zero stays zero."""
    return vector / abs(vector) if vector else 0j


@dataclass(unsafe_hash=True, slots=True)
class Pose:
    """Where one plane frame stands in another. It is never changed, though `frozen` would double its cost."""

    position: complex = 0j
    yaw: float = 0.0

    @property
    def heading(self) -> complex:
        return cmath.rect(1.0, self.yaw)

    def to_world(self, points: Any) -> Any:
        return self.position + points * self.heading

    def to_local(self, points: Any) -> Any:
        return (points - self.position) * self.heading.conjugate()

    def inverse(self) -> Pose:
        return Pose(self.to_local(0j), -self.yaw)

    def __matmul__(self, other: Pose) -> Pose:
        return Pose(self.to_world(other.position), self.yaw + other.yaw)


def east_north(origin: complex, places: Any) -> Any:
    """Metres east + i·north of an origin. It and the places are longitude + i·latitude, in degrees."""
    latitude, squared = math.radians(origin.imag), FLATTENING * (2 - FLATTENING)
    bulge, offsets = 1 - squared * math.sin(latitude) ** 2, places - origin
    east = ((offsets.real + 180) % 360 - 180) * math.cos(latitude)
    north = offsets.imag * (1 - squared) / bulge
    return math.radians(EARTH) / math.sqrt(bulge) * (east + 1j * north)


def rotation(roll: float, pitch: float, yaw: float) -> Array:
    """The matrix of ROS's fixed-axis roll, pitch and yaw."""
    cr, cp, cy = math.cos(roll), math.cos(pitch), math.cos(yaw)
    sr, sp, sy = math.sin(roll), math.sin(pitch), math.sin(yaw)
    return np.array(
        [
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
            [-sp, cp * sr, cp * cr],
        ]
    )


def quaternion(roll: float, pitch: float, yaw: float) -> Quaternion:
    cr, cp, cy = math.cos(roll / 2), math.cos(pitch / 2), math.cos(yaw / 2)
    sr, sp, sy = math.sin(roll / 2), math.sin(pitch / 2), math.sin(yaw / 2)
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )


def up_of(q: Sequence[float]) -> Vector:
    """The world's +z, in the frame whose orientation is `q`, times the square of q's length."""
    x, y, z, w = q
    return 2 * (x * z - w * y), 2 * (y * z + w * x), w * w + z * z - x * x - y * y


def tilt_of(up: Sequence[float]) -> tuple[float, float]:
    """Roll and pitch of a frame in which the world's +z is `up`."""
    return math.atan2(up[1], up[2]), math.atan2(-up[0], math.hypot(up[1], up[2]))


def yaw_of(q: Sequence[float]) -> float:
    x, y, z, w = q
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def angles_of(q: Sequence[float]) -> Vector:
    """Roll, pitch and yaw of a quaternion."""
    return (*tilt_of(up_of(q)), yaw_of(q))


def slope_of(roll: float, pitch: float) -> complex:
    """The gradient of the ground's height under a robot so tilted: forward + i·left."""
    return complex(-math.tan(pitch), math.tan(roll) / math.cos(pitch))
