"""lidar_node: scan or points → kr_nav/detections."""

from __future__ import annotations

from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import Empty, UInt8MultiArray

from kr_nav.nodes.base import DETECTIONS, MESSAGES, RESET, SWEEP, CoreNode, sensor_qos
from kr_nav.nodes.clouds import to_cloud
from kr_nav.nodes.relay import to_message
from kr_nav.nodes.spin import spin
from kr_nav.perception.detector import Detector
from kr_nav.sensing.readings import Cloud
from kr_nav.sensing.sweep import Sliced


class LidarNode(CoreNode):
    def __init__(self) -> None:
        super().__init__("lidar_node")
        self._detector = Detector(self.inputs)
        self._publisher = self.advertise(PointCloud2, DETECTIONS, 5)
        kind = self.lidar
        self._relay = self.advertise(UInt8MultiArray, SWEEP, 2) if kind is Cloud else None
        self.inbox.subscribe(Empty, RESET, lambda message: self.inputs.lidar.forget(), 1)
        # A cloud that has waited behind another is too old to be worth its cost.
        depth = 1 if kind is Cloud else 2
        self.create_subscription(MESSAGES[kind], kind.topic, self._on_sweep, sensor_qos(depth))

    def _on_sweep(self, message: LaserScan | PointCloud2) -> None:
        self.catch_up()
        inputs, reading = self.inputs, self.lidar.of(message)
        sweep = inputs.sweep if inputs.take(reading, self.now) else None
        fault = inputs.streams[reading.topic].fault if sweep is None else ""
        if self._relay:
            self._relay.publish(to_message(Sliced(reading.stamp, sweep, inputs.lidar.lag, fault)))
        if sweep is None:
            return self.warn_if_lasting(f"{reading.topic}: {fault}")
        self.troubled_since = None
        self._publisher.publish(
            to_cloud(self._detector.detect(sweep).ellipses, message.header.stamp, self.frame)
        )


def main() -> int:
    return spin(LidarNode)


if __name__ == "__main__":
    raise SystemExit(main())
