"""cmd_vel, in whichever of its two types the base wants."""

from __future__ import annotations

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from kr_nav.nodes.base import CoreNode
from kr_nav.nodes.qos import clash

TOPIC = "cmd_vel"


def wanted_types(node: Node, topic: str) -> set[str]:
    """What the subscribers of a fully named topic take, such as `Twist`."""
    return {info.topic_type.rpartition("/")[2] for info in node.get_subscriptions_info_by_topic(topic)}


class CommandPort:
    def __init__(self, node: CoreNode, stamped: bool) -> None:
        self._node, self._stamped = node, stamped
        self._publisher = node.advertise(TwistStamped if stamped else Twist, TOPIC, 1)
        self._message = TwistStamped()

    def send(self, linear: float, angular: float, frame: str) -> None:
        message = self._message
        message.twist.linear.x, message.twist.angular.z = float(linear), float(angular)
        # The present time, not the scan's: diff_drive_controller ignores a command stamped long ago.
        message.header.stamp, message.header.frame_id = self._node.get_clock().now().to_msg(), frame
        self._publisher.publish(message if self._stamped else message.twist)

    def flush(self) -> None:
        self._publisher.wait_for_all_acked(Duration(seconds=0.5))

    def mismatch(self) -> tuple[str, bool]:
        """A complaint if some subscriber cannot hear the commands, and whether any can."""
        ours, other = ("TwistStamped", "Twist") if self._stamped else ("Twist", "TwistStamped")
        cure = f"set enable_stamped_cmd_vel to {str(not self._stamped).lower()}"
        faults = [
            f"a subscriber wants {other}, not {ours}; {cure}"
            if info.topic_type.endswith(f"/{other}")
            else clash(self._publisher.qos_profile, info.qos_profile)
            for info in self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
        ]
        return next((f"{TOPIC}: {fault}" for fault in faults if fault), ""), not all(faults)
