"""awareness_node: kr_nav/detections → kr_nav/obstacles."""

from __future__ import annotations

from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Empty

from kr_nav.nodes.base import DETECTIONS, OBSTACLES, RESET, CoreNode, sensor_qos
from kr_nav.nodes.clouds import from_cloud, to_cloud
from kr_nav.nodes.spin import spin
from kr_nav.perception.awareness import Awareness
from kr_nav.perception.ellipses import Shapes
from kr_nav.sensing.readings import Unusable


class AwarenessNode(CoreNode):
    def __init__(self) -> None:
        super().__init__("awareness_node")
        self._awareness = Awareness(self.inputs)
        self._frame = self.frame
        self._publisher = self.advertise(PointCloud2, OBSTACLES, 5)
        self.listen_to_lidar()
        self.inbox.subscribe(Empty, RESET, lambda message: self._awareness.reset(), 1)
        self.create_subscription(PointCloud2, DETECTIONS, self._on_detections, sensor_qos(2))

    def _on_detections(self, message: PointCloud2) -> None:
        self.catch_up()
        if not (detections := detections_in(message, self)):
            return
        if self._frame != self.frame:
            self._frame = self.frame
            self._awareness.reset()
        known = self._awareness.update(detections)
        self._publisher.publish(to_cloud(known.ellipses, message.header.stamp, message.header.frame_id))


def detections_in(message: PointCloud2, node: CoreNode) -> Shapes | None:
    """Or None, with a warning in the node's log."""
    # The two differ for a moment at start-up, while only one node has heard the odometry.
    if (frame := message.header.frame_id) != node.frame:
        node.warn_if_lasting(f"{DETECTIONS}: its frame is '{frame}', not '{node.frame}'; ignored")
        return None
    node.troubled_since = None
    try:
        return from_cloud(message)
    except Unusable as fault:
        node.warn(f"{DETECTIONS}: {fault}")
        return None


def main() -> int:
    return spin(AwarenessNode)


if __name__ == "__main__":
    raise SystemExit(main())
