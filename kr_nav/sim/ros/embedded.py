"""The embedded simulator on the standard topics, with /clock."""

from __future__ import annotations

import time
from collections.abc import Callable

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TwistStamped
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2

from kr_nav.control.decision import MOVING, State
from kr_nav.nodes import command
from kr_nav.nodes.base import DETECTIONS, MESSAGES, OBSTACLES, STATUS
from kr_nav.nodes.clouds import from_cloud
from kr_nav.nodes.status import from_status, values_of
from kr_nav.perception.ellipses import Shapes
from kr_nav.sensing import readings
from kr_nav.sensing.messages import fill
from kr_nav.sim.answers import PATIENCE, Answers
from kr_nav.sim.climb import Climb, Frame
from kr_nav.sim.robot import FRAME
from kr_nav.sim.world import World

START_UP = 120.0  # s that the nodes may take to appear


class RosClimb(Climb):
    """Simulated time waits for the nodes' answers, so a loaded computer makes the run slower, not wrong.

    `check` is called while waiting, and raises if the nodes have died.
    """

    def __init__(self, world: World, domain: int, check: Callable[[], None]) -> None:
        super().__init__(world)
        self._check = check
        self._context = rclpy.Context()
        rclpy.init(
            args=[], context=self._context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
        )
        self._node = node = rclpy.create_node(
            "simulator", context=self._context, start_parameter_services=False
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(node)
        self._lidar: type[readings.Reading] = readings.Cloud if world.scenario.lidar.is_3d else readings.Scan
        self._publishers = {
            kind: node.create_publisher(message, kind.topic, 10) for kind, message in MESSAGES.items()
        }
        self._second_odometry = None
        if world.scenario.faults.second_odom:
            self._second_odometry = node.create_publisher(
                MESSAGES[readings.Odometry], readings.Odometry.topic, 10
            )
        self._clock = node.create_publisher(Clock, "/clock", 1)
        node.create_subscription(TwistStamped, command.TOPIC, self._on_command, 10)
        node.create_subscription(PointCloud2, OBSTACLES, self._on_obstacles, 10)
        node.create_subscription(DiagnosticStatus, STATUS, self._on_status, 10)
        self._status: tuple[State, str] | None = None
        self._command: tuple[float, float] | None = None
        self._obstacles: Shapes | None = None
        self._answers = Answers(1 / world.scenario.lidar.rate)

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.shutdown()

    def step(self) -> Frame:
        simulator = self.simulator
        if not simulator.frames and not self._wait(self._is_connected, START_UP):
            raise ChildProcessError("the nodes did not connect; allow UDP on loopback, or use --no-ros")
        sent = simulator.step()
        for reading in sent:
            is_second = isinstance(reading, readings.Odometry) and reading.stamp < simulator.clock
            publisher = self._second_odometry if is_second else self._publishers[type(reading)]
            assert publisher is not None
            publisher.publish(fill(MESSAGES[type(reading)](), reading))
        clock = Clock()
        clock.clock.sec, clock.clock.nanosec = divmod(simulator.clock_nanoseconds, 10**9)
        self._clock.publish(clock)

        self._command = self._obstacles = None
        assert self._status is not None
        if self._status[0] in MOVING:
            self._wait(self._has_answered, PATIENCE)
        else:
            self._wait(lambda: False, FRAME)
        return Frame(sent, self._command, self._obstacles, *self._status)

    def _is_connected(self) -> bool:
        parameters, ports = self.simulator.world.parameters, self._publishers
        ears = {ports[readings.Odometry]: 3, self._clock: 3, ports[readings.Goal]: 1}
        ears[ports[self._lidar]] = 3 if self._lidar is readings.Scan else 1  # only one node decodes a cloud
        ears[ports[readings.Imu]] = 0 if parameters.slope_from == "gps" else 3
        is_heard = all(port.get_subscription_count() >= count for port, count in ears.items())
        return is_heard and self._status is not None and self._node.count_subscribers(DETECTIONS) > 0

    def _has_answered(self) -> bool:
        is_moving = self._status is not None and self._status[0] in MOVING
        return not (is_moving and self._answers.are_awaited(self.simulator.now, is_moving))

    def _wait(self, condition: Callable[[], bool], timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        self._executor.spin_once(timeout_sec=0)
        while not condition():
            self._check()
            if (left := deadline - time.monotonic()) <= 0:
                return False
            self._executor.spin_once(timeout_sec=min(left, 0.1))
        return True

    def _on_command(self, message: TwistStamped) -> None:
        self.simulator.command = self._command = message.twist.linear.x, message.twist.angular.z
        self._answers.commanded = self._since_start(readings.seconds(message.header.stamp))

    def _on_obstacles(self, message: PointCloud2) -> None:
        self._obstacles = from_cloud(message)
        # No answer is due until the next sweep ends, however long it takes and whenever it is stamped.
        lidar = self.simulator.world.scenario.lidar
        ended = self._since_start(self._obstacles.stamp) + lidar.duration * (lidar.stamp == "start")
        self._answers.perceived = ended

    def _since_start(self, stamp: float) -> float:
        """A stamp from before the clock was stepped back is not taken for one in the future."""
        return self.simulator.now - max(self.simulator.clock - stamp, 0.0)

    def _on_status(self, message: DiagnosticStatus) -> None:
        self._status = from_status(message)
        self.simulator.score.follow(values_of(message))
