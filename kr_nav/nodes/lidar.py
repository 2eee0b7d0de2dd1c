"""lidar_node: scan → kr_nav/detections."""

from __future__ import annotations

from sensor_msgs.msg import LaserScan, PointCloud2

from kr_nav.nodes.base import DETECTIONS, CoreNode, sensor_qos
from kr_nav.nodes.clouds import to_cloud
from kr_nav.nodes.spin import spin
from kr_nav.perception.detector import Detector
from kr_nav.sensing.readings import Scan


class LidarNode(CoreNode):
    def __init__(self) -> None:
        super().__init__("lidar_node")
        self._detector = Detector(self.inputs)
        self._publisher = self.create_publisher(PointCloud2, DETECTIONS, 5)
        self.create_subscription(LaserScan, Scan.topic, self._on_scan, sensor_qos(2))

    def _on_scan(self, message: LaserScan) -> None:
        self.catch_up()
        if self.inputs.take(Scan.of(message), self.now) and self.inputs.sweep is not None:
            self.troubled_since = None
            found = self._detector.detect(self.inputs.sweep)
            self._publisher.publish(to_cloud(found.ellipses, message.header.stamp, self.frame))
        else:
            self.warn_if_lasting(f"scan: {self.inputs.streams[Scan.topic].fault}")


def main() -> int:
    return spin(LidarNode)


if __name__ == "__main__":
    raise SystemExit(main())
