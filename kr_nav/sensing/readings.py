"""What the sensors say, as plain data, unchecked. Stamps are seconds on the sender's clock.

Each `of` reads a message by its field names, so it serves rclpy's messages and a bag's alike.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Quaternion, Vector
from kr_nav.sensing.point_fields import Malformed, decode

ABSENT = -1  # the first covariance of a part that an IMU lacks, by REP 145


class Unusable(Exception):
    """A reading that cannot be used. The message names the field and the cure."""


def require_finite(field: str, *values: float) -> None:
    """Refuse NaN, infinity, and magnitudes that no sensor measures and arithmetic would overflow."""
    if not all(abs(value) < 1e10 for value in values):
        raise Unusable(f"{field} is not a finite, plausible number; mend the driver that publishes it")


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec / 1e9)


def from_nanoseconds(time: int) -> float:
    """The same as `seconds` of this time's stamp, to the last bit, which an exact replay depends on."""
    whole, part = divmod(time, 10**9)
    return whole + part / 1e9


def _vector(v: Any) -> Vector:
    return v.x, v.y, v.z


def _quaternion(q: Any) -> Quaternion:
    return q.x, q.y, q.z, q.w


@dataclass(frozen=True, slots=True)
class Scan:
    topic: ClassVar[str] = "scan"
    stamp: float
    ranges: Array
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    time_increment: float = 0.0
    frame: str = ""

    @classmethod
    def of(cls, m: Any) -> Scan:
        limits = m.angle_min, m.angle_increment, m.range_min, m.range_max, m.time_increment
        return cls(seconds(m.header.stamp), np.asarray(m.ranges), *limits, m.header.frame_id)


@dataclass(frozen=True, slots=True)
class Cloud:
    """A 3-D lidar's sweep: rows of x, y and z in its own frame. A row of NaN or zeros is no return."""

    topic: ClassVar[str] = "points"
    stamp: float
    points: Array
    times: Array | None = None  # of each point, in seconds after the stamp
    frame: str = ""
    fault: str = ""  # why the message could not be decoded

    @classmethod
    def of(cls, m: Any) -> Cloud:
        stamp = seconds(m.header.stamp)
        try:
            return cls(stamp, *decode(m, stamp), m.header.frame_id)
        except Malformed as fault:
            return cls(stamp, np.zeros((0, 3), np.float32), None, m.header.frame_id, str(fault))


@dataclass(frozen=True, slots=True)
class Imu:
    """A part that the IMU does not measure is None."""

    topic: ClassVar[str] = "imu"
    stamp: float
    orientation: Quaternion | None
    angular_velocity: Vector | None = None
    linear_acceleration: Vector | None = None
    frame: str = ""

    @classmethod
    def of(cls, m: Any) -> Imu:
        return cls(
            seconds(m.header.stamp),
            None if m.orientation_covariance[0] == ABSENT else _quaternion(m.orientation),
            None if m.angular_velocity_covariance[0] == ABSENT else _vector(m.angular_velocity),
            None if m.linear_acceleration_covariance[0] == ABSENT else _vector(m.linear_acceleration),
            m.header.frame_id,
        )


@dataclass(frozen=True, slots=True)
class Odometry:
    topic: ClassVar[str] = "odom"
    stamp: float
    position: Vector
    orientation: Quaternion
    linear: float = 0.0
    angular: float = 0.0
    frame: str = "odom"
    child_frame: str = "base_link"

    @classmethod
    def of(cls, m: Any) -> Odometry:
        pose, twist = m.pose.pose, m.twist.twist
        place = _vector(pose.position), _quaternion(pose.orientation)
        frames = m.header.frame_id, m.child_frame_id
        return cls(seconds(m.header.stamp), *place, twist.linear.x, twist.angular.z, *frames)


@dataclass(frozen=True, slots=True)
class Fix:
    """GPS. `variance` is the height's. Both variances are NaN where the receiver does not know them."""

    topic: ClassVar[str] = "gps/fix"
    stamp: float
    altitude: float
    variance: float = math.nan
    status: int = 0
    latitude: float = math.nan
    longitude: float = math.nan
    horizontal_variance: float = math.nan  # on the worse axis
    frame: str = ""

    @classmethod
    def of(cls, m: Any) -> Fix:
        east, north, up = map(
            float, m.position_covariance[::4] if m.position_covariance_type else [math.nan] * 3
        )
        place = m.latitude, m.longitude, max(east, north)
        return cls(seconds(m.header.stamp), m.altitude, up, m.status.status, *place, m.header.frame_id)


@dataclass(frozen=True, slots=True)
class Goal:
    topic: ClassVar[str] = "goal_pose"
    stamp: float
    position: complex
    frame: str = ""

    @classmethod
    def of(cls, m: Any) -> Goal:
        return cls(seconds(m.header.stamp), complex(m.pose.position.x, m.pose.position.y), m.header.frame_id)


@dataclass(frozen=True, slots=True)
class Sample:
    """The user's own f0 and its gradient, from a Vector3Stamped: x, y the gradient and z the value."""

    topic: ClassVar[str] = "kr_nav/objective"
    stamp: float
    value: float
    gradient: complex
    frame: str = ""

    @classmethod
    def of(cls, m: Any) -> Sample:
        return cls(seconds(m.header.stamp), m.vector.z, complex(m.vector.x, m.vector.y), m.header.frame_id)


Reading = Scan | Cloud | Imu | Odometry | Fix | Goal | Sample
