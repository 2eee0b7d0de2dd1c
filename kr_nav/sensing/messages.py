"""Readings as the fields of standard messages: the reverse of each reading's `of`."""

from __future__ import annotations

import math
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from kr_nav.sensing.point_fields import FLOAT32
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Reading, Sample, Scan

TYPES = {
    Scan: "sensor_msgs/msg/LaserScan",
    Cloud: "sensor_msgs/msg/PointCloud2",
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
        case Cloud():
            _fill_cloud(message, reading)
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


def _fill_cloud(message: Any, cloud: Cloud) -> None:
    names = ["x", "y", "z", "time"][: 3 + (cloud.times is not None)]
    rows = np.empty((len(cloud.points), len(names)), "<f4")
    rows[:, :3] = cloud.points
    if cloud.times is not None:
        rows[:, 3] = cloud.times
    field = _point_field(message)
    message.fields = [
        field(name=name, offset=4 * i, datatype=FLOAT32, count=1) for i, name in enumerate(names)
    ]
    message.height, message.width, message.point_step, message.row_step = (
        1,
        len(rows),
        4 * len(names),
        rows.nbytes,
    )
    message.is_bigendian, message.is_dense = False, bool(np.isfinite(rows).all())
    message.data = _like(message.data, rows.reshape(-1).view(np.uint8))


def _point_field(cloud: Any) -> Callable[..., Any]:
    """The PointField class of whichever library made this PointCloud2."""
    if hasattr(cloud, "__msgtype__"):
        return import_module(type(cloud).__module__).sensor_msgs__msg__PointField
    return import_module("sensor_msgs.msg").PointField


def _set(target: Any, values: tuple[float, ...]) -> None:
    for name, value in zip("xyzw", values):
        setattr(target, name, float(value))


def _like(blank: Any, values: Any) -> Any:
    """rclpy keeps a sequence in an `array.array`, a bag library in numpy."""
    return type(blank)(blank.typecode, values.tobytes()) if hasattr(blank, "typecode") else values
