"""kr_nav/pose: the corrected pose and its doubt."""

from __future__ import annotations

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.time import Time

from kr_nav.geometry import quaternion
from kr_nav.nodes.base import CoreNode
from kr_nav.sensing.readings import Odometry

TOPIC = "kr_nav/pose"
UNKNOWN = 1e6  # the variance of z, roll and pitch, which are left at zero
_PLANAR = np.ix_([0, 1, 5], [0, 1, 5])


class PosePort:
    def __init__(self, node: CoreNode) -> None:
        self._node, self._publisher = node, node.advertise(PoseWithCovarianceStamped, TOPIC, 10)
        self._stamp = 0.0

    def send(self) -> None:
        """Once for each new odometry, while someone listens."""
        inputs = self._node.inputs
        stamp, estimator = inputs.streams[Odometry.topic].stamp, inputs.ego.estimator
        if (
            stamp == self._stamp
            or not inputs.ego.track.history
            or not self._publisher.get_subscription_count()
        ):
            return
        self._stamp, message, pose = stamp, PoseWithCovarianceStamped(), estimator.pose
        message.header.stamp = Time(nanoseconds=max(round(stamp * 1e9), 0)).to_msg()
        message.header.frame_id = inputs.frames.odometry
        position, turn = message.pose.pose.position, message.pose.pose.orientation
        position.x, position.y = pose.position.real, pose.position.imag
        turn.x, turn.y, turn.z, turn.w = quaternion(0.0, 0.0, pose.yaw)
        covariance = UNKNOWN * np.eye(6)
        covariance[_PLANAR] = estimator.covariance
        message.pose.covariance = covariance.ravel()
        self._publisher.publish(message)
