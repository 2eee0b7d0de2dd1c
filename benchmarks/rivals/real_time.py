"""The embedded simulator as a robot on ROS: on the wall clock, with TF, and waiting for nobody."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

import rclpy
from geometry_msgs.msg import TransformStamped, TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from tf2_msgs.msg import TFMessage

from kr_nav.geometry import quaternion
from kr_nav.nodes import command
from kr_nav.nodes.base import MESSAGES
from kr_nav.sensing.messages import fill
from kr_nav.sensing.readings import Goal, Odometry, Reading
from kr_nav.sim import robot
from kr_nav.sim.simulator import Simulator
from kr_nav.sim.world import World


@contextmanager
def simulator_node(domain: int) -> Iterator[Node]:
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("simulator", context=context, start_parameter_services=False)
    try:
        yield node
    finally:
        node.destroy_node()
        context.shutdown()


class RealTimeRobot:
    """It keeps the goal back until `send_goal`, so that no stack is timed while it starts."""

    def __init__(self, world: World, node: Node) -> None:
        self.simulator = Simulator(world)
        self.lateness = 0.0  # s by which the last frame was published after its stamp
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._ports = {
            kind: node.create_publisher(message, kind.topic, 10) for kind, message in MESSAGES.items()
        }
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        lidar = world.robot.lidar_pose
        mount = _transform(robot.BASE, robot.LIDAR, lidar[:3], quaternion(*lidar[3:]))
        node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[mount]))
        node.create_subscription(TwistStamped, command.TOPIC, self._on_command, 1)
        self._epoch = time.time()

    @property
    def is_heard(self) -> bool:
        return self._ports[Goal].get_subscription_count() > 0

    def send_goal(self) -> None:
        world = self.simulator.world
        self._publish(Goal(self.simulator.now, world.start.to_local(world.goal), robot.ODOMETRY))

    def step(self) -> None:
        """Run one frame under the latest command, and publish its readings when their time comes."""
        readings = self.simulator.step()
        due = self._epoch + self.simulator.now
        self._executor.spin_once(timeout_sec=0)
        while (left := due - time.time()) > 0:
            self._executor.spin_once(timeout_sec=left)
        self.lateness = -left
        for reading in readings:
            if not isinstance(reading, Goal):
                self._publish(reading)

    def _publish(self, reading: Reading) -> None:
        message = fill(MESSAGES[type(reading)](), reading)
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(round((self._epoch + reading.stamp) * 1e9), 10**9)
        if isinstance(reading, Odometry):
            moved = _transform(reading.frame, reading.child_frame, reading.position, reading.orientation)
            moved.header.stamp = stamp
            self._tf.publish(TFMessage(transforms=[moved]))
        self._ports[type(reading)].publish(message)

    def _on_command(self, message: TwistStamped) -> None:
        self.simulator.command = message.twist.linear.x, message.twist.angular.z


def _transform(
    parent: str, child: str, position: tuple[float, ...], orientation: tuple[float, ...]
) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    shift, turn = message.transform.translation, message.transform.rotation
    shift.x, shift.y, shift.z = map(float, position)
    turn.x, turn.y, turn.z, turn.w = map(float, orientation)
    return message
