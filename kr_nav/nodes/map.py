"""kr_nav/map: the ground that is drivable, barred or unseen."""

from __future__ import annotations

import array

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile

from kr_nav.control.controller import Controller
from kr_nav.geometry import quaternion
from kr_nav.mapping.cover import CELL
from kr_nav.nodes.base import CoreNode
from kr_nav.sensing.sweep import Cover

TOPIC = "kr_nav/map"
REACH = 50.0  # m from the robot, on each axis
_OCCUPANCY = np.array([{Cover.UNSEEN: -1, Cover.DRIVABLE: 0}.get(cover, 100) for cover in Cover], np.int8)


class MapPort:
    def __init__(self, node: CoreNode) -> None:
        # Subscribers to maps often ask for the last message to be kept, and would not be served otherwise.
        qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._node, self._publisher = node, node.advertise(OccupancyGrid, TOPIC, qos)

    def send(self, controller: Controller) -> None:
        """While someone listens."""
        if not self._publisher.get_subscription_count() or (raster := controller.map_near(REACH)) is None:
            return
        message = OccupancyGrid(data=array.array("b", _OCCUPANCY[raster.cells].tobytes()))
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.header.frame_id = self._node.frame
        info, corner = message.info, raster.corner
        info.resolution, (info.height, info.width) = CELL, raster.cells.shape
        info.origin.position.x, info.origin.position.y = corner.position.real, corner.position.imag
        turn = info.origin.orientation
        turn.x, turn.y, turn.z, turn.w = quaternion(0.0, 0.0, corner.yaw)
        self._publisher.publish(message)
