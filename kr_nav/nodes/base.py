"""What the three nodes share: parameters, mounting, and the IMU and odometry."""

from __future__ import annotations

import threading
from typing import Any

from geometry_msgs.msg import PoseStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, LaserScan, NavSatFix, PointCloud2
from std_msgs.msg import UInt8MultiArray

from kr_nav.inputs import Inputs
from kr_nav.nodes import wire
from kr_nav.nodes.declarations import declare, follow_changes
from kr_nav.nodes.inbox import Inbox
from kr_nav.nodes.relay import from_message
from kr_nav.nodes.tf import Tf
from kr_nav.parameters import Parameters
from kr_nav.sensing import readings

DETECTIONS, OBSTACLES, STATUS = "kr_nav/detections", "kr_nav/obstacles", "kr_nav/status"
RESET = "kr_nav/_reset"  # hidden: how the controller passes its reset service on to the other nodes
SWEEP = "kr_nav/_sweep"  # hidden: what lidar_node makes of each cloud
GRACE = 5.0  # s; on a busy computer DDS may take some to connect a topic
MESSAGES: dict[type[readings.Reading], type] = {
    readings.Scan: LaserScan,
    readings.Cloud: PointCloud2,
    readings.Imu: Imu,
    readings.Odometry: Odometry,
    readings.Fix: NavSatFix,
    readings.Goal: PoseStamped,
    readings.Sample: Vector3Stamped,
}


def sensor_qos(depth: int) -> QoSProfile:
    """The sensor-data profile, with a queue of this depth."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class CoreNode(Node):
    def __init__(self, name: str, has_timer: bool = False) -> None:
        super().__init__(name)
        parameters, self.complaints = declare(self)
        for complaint in self.complaints:
            self.get_logger().warning(complaint)
        self.inbox, self._ticks = Inbox(self), Inbox(self)
        if not has_timer:  # then nothing need wake for /clock, which a simulator may send at 1 kHz
            self._ticks.adopt(Clock)
        self._tf = Tf(self)
        self.inputs = Inputs(parameters, self._tf.lookup)
        self.lidar: type[readings.Cloud | readings.Scan] = (
            readings.Cloud if parameters.lidar_input == readings.Cloud.topic else readings.Scan
        )
        self._epoch = self.inputs.epoch
        self.turn = threading.Lock()  # held by whichever thread is running one of the node's callbacks
        self.now = 0.0
        self.troubled_since: float | None = None
        follow_changes(self, lambda: self.inputs.parameters, self._adopt)
        self.listen(readings.Imu, sensor_qos(200))
        self.listen(readings.Odometry, sensor_qos(200))

    def advertise(self, kind: type, topic: str, qos: QoSProfile | int) -> Publisher:
        """Without QoS events, which the executor would poll at every wake. A subscriber gets its own."""
        return self.create_publisher(kind, topic, qos, callback_group=self.inbox)

    def listen(self, reading: type[readings.Reading], qos: QoSProfile | int) -> None:
        kind, is_raw = MESSAGES[reading], reading in wire.DECODED

        def take(message: Any) -> None:
            if taken := wire.decode(reading, kind, message) if is_raw else reading.of(message):
                self.inputs.take(taken, self.now)

        self.inbox.subscribe(kind, reading.topic, take, qos, raw=is_raw)

    def listen_to_lidar(self) -> None:
        """For the two nodes that need the latest sweep, but fit nothing to it."""
        if self.lidar is readings.Scan:
            self.listen(readings.Scan, sensor_qos(1))
        else:
            self.inputs.is_relayed = True
            self.inbox.subscribe(
                UInt8MultiArray,
                SWEEP,
                lambda sent: self.inputs.take(from_message(sent), self.now),
                sensor_qos(1),
            )

    def catch_up(self) -> None:
        """Read the clock and the inbox."""
        self._ticks.read()
        self.now = self.get_clock().now().nanoseconds / 1e9
        self.inputs.tick(self.now)
        self._tf.refresh()
        self.inbox.read()
        if self._epoch != self.inputs.epoch:
            self._epoch = self.inputs.epoch
            self._tf.rewind()

    @property
    def frame(self) -> str:
        """Of the shapes that it publishes."""
        return self.inputs.frames.odometry or self.inputs.frames.base

    def warn(self, text: str) -> None:
        self.get_logger().warning(text, throttle_duration_sec=5.0)

    def warn_if_lasting(self, text: str) -> None:
        """For what is normal while the other topics are still on their way. Clear `troubled_since` after."""
        if self.troubled_since is None:
            self.troubled_since = self.now
        elif abs(self.now - self.troubled_since) > GRACE:
            self.warn(text)

    def stop(self) -> None:
        """Called on every way out, while messages can still be sent."""

    def _adopt(self, parameters: Parameters) -> None:
        self.inputs.parameters = parameters
