"""Readings as the fields of standard messages: the reverse of each reading's `of`."""

from __future__ import annotations

import math
from typing import Any

from kr_nav.sensing.readings import Fix, Goal, Imu, Odometry, Reading, Sample, Scan

TYPES = {
    Scan: "sensor_msgs/msg/LaserScan",
    Imu: "sensor_msgs/msg/Imu",
    Odometry: "nav_msgs/msg/Odometry",
    Fix: "sensor_msgs/msg/NavSatFix",
    Goal: "geometry_msgs/msg/PoseStamped",
    Sample: "geometry_msgs/msg/Vector3Stamped",
}
_DIAGONAL_KNOWN = 2  # NavSatFix's covariance type


def fill(message: Any, reading: Reading) -> Any:
    """Write a reading into a blank message of its type, from rclpy or from a bag library, and return it."""
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(round(reading.stamp * 1e9), 10**9)
    message.header.frame_id = getattr(reading, "frame", "")
    match reading:
        case Scan():
            for name in ("angle_min", "angle_increment", "range_min", "range_max", "time_increment"):
                setattr(message, name, float(getattr(reading, name)))
            message.angle_max = float(reading.angle_min + reading.angle_increment * (len(reading.ranges) - 1))
            message.ranges = _like(message.ranges, reading.ranges.astype("float32"))
        case Imu():
            for name in ("orientation", "angular_velocity", "linear_acceleration"):
                if getattr(reading, name) is None:
                    getattr(message, f"{name}_covariance")[0] = -1.0
                else:
                    _set(getattr(message, name), getattr(reading, name))
        case Odometry():
            message.child_frame_id = reading.child_frame
            _set(message.pose.pose.position, reading.position)
            _set(message.pose.pose.orientation, reading.orientation)
            message.twist.twist.linear.x, message.twist.twist.angular.z = (
                float(reading.linear),
                float(reading.angular),
            )
        case Fix():
            message.status.status, message.altitude = reading.status, float(reading.altitude)
            message.latitude, message.longitude = float(reading.latitude), float(reading.longitude)
            if math.isfinite(reading.variance):
                level = reading.horizontal_variance
                message.position_covariance[::4] = level if math.isfinite(level) else reading.variance
                message.position_covariance[8] = reading.variance
                message.position_covariance_type = _DIAGONAL_KNOWN
        case Goal():
            _set(message.pose.position, (reading.position.real, reading.position.imag))
            message.pose.orientation.w = 1.0
        case Sample():
            _set(message.vector, (reading.gradient.real, reading.gradient.imag, reading.value))
    return message


def _set(target: Any, values: tuple[float, ...]) -> None:
    for name, value in zip("xyzw", values):
        setattr(target, name, float(value))


def _like(blank: Any, values: Any) -> Any:
    """rclpy keeps a sequence in an `array.array`, a bag library in numpy."""
    return type(blank)(blank.typecode, values.tobytes()) if hasattr(blank, "typecode") else values
