"""Record a simulated climb as a ROS 2 bag that holds all that a replay needs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import (
    Nodetype,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from kr_nav.files.parameter_file import parameter_text
from kr_nav.geometry import quaternion
from kr_nav.parameters import Parameters
from kr_nav.replay.bag import TF, types
from kr_nav.replay.player import BILLION
from kr_nav.replay.topics import ROLES
from kr_nav.sensing.messages import TYPES, fill
from kr_nav.sensing.readings import Odometry, Reading
from kr_nav.sim import robot

_EVER = QosTime(0, 0)
_LATCHED = Qos(
    QosHistory.KEEP_LAST, 1, QosReliability.RELIABLE, QosDurability.TRANSIENT_LOCAL,
    _EVER, _EVER, QosLiveliness.AUTOMATIC, _EVER, False,
)  # fmt: skip


class Recorder:
    """Times are nanoseconds. Messages of one instant are replayed in the order in which they are written."""

    def __init__(self, folder: Path) -> None:
        # Version 8 is the newest whose QoS both Humble and Jazzy read.
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.open()
        self._connections: dict[str, Any] = {}

    def close(self) -> None:
        self._writer.close()

    def describe(self, parameters: Parameters, body: robot.Robot) -> None:
        text = blank(ROLES["parameters"].types[0])
        text.data = parameter_text(parameters)
        self._write(ROLES["parameters"].usual, 0, text, latched=True)
        mounts = {robot.LIDAR: body.lidar_pose, robot.IMU: body.imu_pose, robot.GPS: body.gps_pose}
        links = [transform(0, robot.BASE, frame, p[:3], quaternion(*p[3:])) for frame, p in mounts.items()]
        self._write("tf_static", 0, types().types[TF](links), latched=True)

    def add(self, time: int, readings: Sequence[Reading], command: tuple[float, float] | None) -> None:
        for reading in readings:
            self._write(reading.topic, time, fill(blank(TYPES[type(reading)]), reading))
            if isinstance(reading, Odometry):
                link = transform(
                    time, reading.frame, reading.child_frame, reading.position, reading.orientation
                )
                self._write("tf", time, types().types[TF]([link]))
        if command is not None:
            message = _stamped(ROLES["cmd"].types[0], time, robot.BASE)
            message.twist.linear.x, message.twist.angular.z = command
            self._write(ROLES["cmd"].usual, time, message)

    def _write(self, topic: str, time: int, message: Any, latched: bool = False) -> None:
        kind = message.__msgtype__
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                f"/{topic}", kind, typestore=types(), offered_qos_profiles=[_LATCHED] if latched else []
            )
        self._writer.write(self._connections[topic], time, types().serialize_cdr(message, kind))


def blank(kind: str) -> Any:
    """A message of zeros, which rosbags has no way to make."""
    return types().types[kind](*(_zero(*field) for _, field in types().fielddefs[kind][1]))


def transform(time: int, parent: str, child: str, position: Sequence[float], turn: Sequence[float]) -> Any:
    link = _stamped("geometry_msgs/msg/TransformStamped", time, parent)
    t, q = link.transform.translation, link.transform.rotation
    link.child_frame_id, (t.x, t.y, t.z), (q.x, q.y, q.z, q.w) = child, position, turn
    return link


def _stamped(kind: str, time: int, frame: str) -> Any:
    message = blank(kind)
    message.header.frame_id = frame
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(time, BILLION)
    return message


def _zero(node: Nodetype, detail: Any) -> Any:
    if node == Nodetype.NAME:
        return blank(detail)
    if node == Nodetype.BASE:
        return "" if detail[0] == "string" else 0
    (inner, item), length = detail
    if inner == Nodetype.NAME:
        return []
    return np.zeros(length if node == Nodetype.ARRAY else 0, dtype=item[0])
