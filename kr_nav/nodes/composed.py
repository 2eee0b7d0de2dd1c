"""The three nodes' work in one controller_node, which decodes and levels each message only once."""

from __future__ import annotations

from sensor_msgs.msg import LaserScan, PointCloud2

from kr_nav.control.controller import Controller
from kr_nav.nodes.base import DETECTIONS, MESSAGES, OBSTACLES, sensor_qos
from kr_nav.nodes.clouds import to_cloud
from kr_nav.nodes.controller import ControllerNode
from kr_nav.nodes.spin import spin
from kr_nav.pipeline import Pipeline


class ComposedNode(ControllerNode):
    def connect_controller(self) -> Controller:
        self._pipeline = Pipeline(self.inputs)
        self._outputs = [self.advertise(PointCloud2, topic, 5) for topic in (DETECTIONS, OBSTACLES)]
        self.inbox.subscribe(MESSAGES[self.lidar], self.lidar.topic, self._on_sweep, sensor_qos(1))
        return self._pipeline.controller

    def _on_sweep(self, message: LaserScan | PointCloud2) -> None:
        pipeline = self._pipeline
        if not pipeline.take(self.lidar.of(message), self.now):
            return
        self._obstacles = pipeline.obstacles.ellipses
        for publisher, shapes in zip(self._outputs, (pipeline.detections, pipeline.obstacles)):
            if publisher.get_subscription_count():
                publisher.publish(to_cloud(shapes.ellipses, message.header.stamp, self.frame))


if __name__ == "__main__":
    raise SystemExit(spin(ComposedNode))
