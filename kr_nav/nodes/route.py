"""kr_nav/route: the cheapest way, while f0 is its cost."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from itertools import pairwise

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from kr_nav.geometry import quaternion
from kr_nav.nodes.base import CoreNode

TOPIC = "kr_nav/route"


class RoutePort:
    def __init__(self, node: CoreNode) -> None:
        self._node, self._publisher = node, node.advertise(Path, TOPIC, 1)

    def send(self, route: Sequence[complex]) -> None:
        """While someone listens. An empty path takes the last one off the screen."""
        if not self._publisher.get_subscription_count():
            return
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._node.frame)
        yaws = [cmath.phase(other - one) for one, other in pairwise(route)] or [0.0]
        poses = [PoseStamped(header=header) for _ in route]
        for stamped, place, yaw in zip(poses, route, [*yaws, yaws[-1]]):
            position, turn = stamped.pose.position, stamped.pose.orientation
            position.x, position.y = place.real, place.imag
            turn.x, turn.y, turn.z, turn.w = quaternion(0.0, 0.0, yaw)
        self._publisher.publish(Path(header=header, poses=poses))
