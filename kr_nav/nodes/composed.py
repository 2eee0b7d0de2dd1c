"""The three nodes in one process, which decodes each message, and reckons the pose, only once.

controller_node does all the work. The other two keep their names, parameters and outputs.
"""

from __future__ import annotations

import threading
from dataclasses import replace
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from sensor_msgs.msg import LaserScan, PointCloud2

from kr_nav.control.controller import Controller
from kr_nav.control.decision import MOVING, State
from kr_nav.nodes.awareness import detections_in
from kr_nav.nodes.base import DETECTIONS, MESSAGES, OBSTACLES, sensor_qos
from kr_nav.nodes.clouds import to_cloud
from kr_nav.nodes.controller import ControllerNode
from kr_nav.nodes.deadman import PATIENCE, Deadman
from kr_nav.nodes.declarations import declare, follow_changes
from kr_nav.nodes.inbox import Inbox
from kr_nav.nodes.spin import spin
from kr_nav.perception.ellipses import Shapes
from kr_nav.pipeline import Pipeline


class Front(Node):
    """All that ROS sees of a node whose work is done elsewhere."""

    def __init__(self, name: str, topic: str) -> None:
        super().__init__(name)
        self._given = declare(self)[0]
        follow_changes(self, lambda: self._given, lambda changed: setattr(self, "_given", changed))
        for clock in list(self.subscriptions):  # it never reads the time
            self.destroy_subscription(clock)
        self.output = self.create_publisher(PointCloud2, topic, 5, callback_group=Inbox(self))

    def publish(self, shapes: Shapes, stamp: Any, frame: str) -> None:
        if self.output.get_subscription_count():
            self.output.publish(to_cloud(shapes.ellipses, stamp, frame))


class ComposedNode(ControllerNode):
    def connect_controller(self) -> Controller:
        self._pipeline = Pipeline(self.inputs)
        self._lidar_node = Front("lidar_node", DETECTIONS)
        self._awareness_node = Front("awareness_node", OBSTACLES)
        self._is_shared = False  # someone else publishes detections too, so all go by way of the topic
        self.inbox.subscribe(MESSAGES[self.lidar], self.lidar.topic, self._on_sweep, sensor_qos(1))
        self._deadman = Deadman(self._on_hang)
        # On this node's executor, their parameter services would be polled at every step.
        self._fronts = SingleThreadedExecutor()
        for front in self._lidar_node, self._awareness_node:
            self._fronts.add_node(front)
        self._thread = threading.Thread(target=self._fronts.spin, daemon=True)
        self._thread.start()
        return self._pipeline.controller

    def perceive(self) -> str:
        with self._deadman.watching():
            self.catch_up()
        return self._overdue if self._deadman.has_fired else ""

    def destroy_node(self) -> None:
        self._deadman.close()
        self._fronts.shutdown()
        self._thread.join()
        self._lidar_node.destroy_node()
        self._awareness_node.destroy_node()
        super().destroy_node()

    @property
    def _overdue(self) -> str:
        return f"{self.lidar.topic}: a sweep has taken over {PATIENCE} s to fit; is the computer overloaded?"

    def _on_hang(self) -> None:
        if self._decision and self._decision.state in MOVING:
            self._port.send(0.0, 0.0, self.inputs.frames.base)
            self._report(replace(self._decision, state=State.WAITING, reason=self._overdue))

    def _check_graph(self) -> None:
        super()._check_graph()
        if not self._is_shared and self.count_publishers(self._lidar_node.output.topic_name) > 1:
            self._is_shared = True
            self.inbox.subscribe(PointCloud2, DETECTIONS, self._on_detections, sensor_qos(4))

    def _on_sweep(self, message: LaserScan | PointCloud2) -> None:
        if self.inputs.take(self.lidar.of(message), self.now):
            detections = self._pipeline.detect()
            self._lidar_node.publish(detections, message.header.stamp, self.frame)
            if not self._is_shared:
                self._admit(detections, message.header.stamp)

    def _on_detections(self, message: PointCloud2) -> None:
        if detections := detections_in(message, self):
            self._admit(detections, message.header.stamp)

    def _admit(self, detections: Shapes, stamp: Any) -> None:
        known = self._pipeline.admit(detections, self.now)
        self._obstacles = known.ellipses
        self._awareness_node.publish(known, stamp, self.frame)


def main() -> int:
    return spin(ComposedNode)


if __name__ == "__main__":
    raise SystemExit(main())
