"""The doctor's node, which subscribes to a robot's topics, and commands nothing."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from kr_nav.doctor.capture import Capture, Topic
from kr_nav.nodes import command
from kr_nav.nodes.base import MESSAGES, sensor_qos
from kr_nav.nodes.qos import clash
from kr_nav.nodes.spin import initialise
from kr_nav.nodes.tf import Tf
from kr_nav.sensing import readings

INPUTS = readings.Imu, readings.Odometry, readings.Scan, readings.Cloud, readings.Fix
MOST_POINTS = 30_000_000  # of clouds, at which it has heard enough, whatever the time


def listen(ros_arguments: Sequence[str], seconds: float) -> Capture:
    initialise(["--ros-args", *ros_arguments])
    try:
        listener, executor = Listener(), SingleThreadedExecutor()
        executor.add_node(listener)
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0 and listener.points < MOST_POINTS:
            executor.spin_once(timeout_sec=min(left, 0.1))
        for _ in range(20):  # what is still queued must not pass for a silence
            executor.spin_once(timeout_sec=0)
        return listener.conclude()
    finally:
        rclpy.shutdown()


class Listener(Node):
    def __init__(self) -> None:
        super().__init__("kr_nav_doctor", start_parameter_services=False)
        self._capture = Capture()
        self.points = 0
        self._tf = Tf(self, patience=0.0)
        self._frame_names: dict[str, str] = {}  # by topic: the base's for the odometry, else the sensor's
        self._simulated: float | None = None
        self._ticks: list[float] = []  # when each /clock came, in real time
        self.create_subscription(Clock, "/clock", self._on_clock, sensor_qos(1))
        self.create_timer(0.1, self._look_up)
        for reading in INPUTS:
            self.create_subscription(
                MESSAGES[reading], reading.topic, partial(self._on_message, reading), sensor_qos(50)
            )

    def conclude(self) -> Capture:
        """Add what the ROS graph says."""
        capture = self._capture
        capture.end, capture.is_simulated = self._now(), self._simulated is not None
        if len(self._ticks) > 1:
            capture.clock_rate = (len(self._ticks) - 1) / (time.monotonic() - self._ticks[0])
        reliable = QoSProfile(depth=1)  # as the controller takes goals and sends commands
        for reading in (*INPUTS, readings.Goal, readings.Sample):
            ours = reliable if reading is readings.Goal else sensor_qos(1)
            name = self.resolve_topic_name(reading.topic)
            publishers = self.get_publishers_info_by_topic(name)
            capture.topics[reading.topic] = Topic(
                name,
                tuple(info.topic_type for info in publishers),
                all(info.qos_profile.reliability == ReliabilityPolicy.RELIABLE for info in publishers),
                tuple(clash(info.qos_profile, ours) for info in publishers),
            )
        name = self.resolve_topic_name(command.TOPIC)
        clashes = tuple(
            clash(reliable, info.qos_profile) for info in self.get_subscriptions_info_by_topic(name)
        )
        capture.command = Topic(name, tuple(sorted(command.wanted_types(self, name))), clashes=clashes)
        capture.commanders = sorted(info.node_name for info in self.get_publishers_info_by_topic(name))
        capture.graph = dict(self.get_topic_names_and_types())
        return capture

    def _now(self) -> float:
        return time.time() if self._simulated is None else self._simulated

    def _on_clock(self, message: Clock) -> None:
        if self._simulated is None:
            self._capture.readings.clear()  # they were timed by the wrong clock
        self._simulated = readings.seconds(message.clock)
        self._ticks.append(time.monotonic())

    def _on_message(self, kind: Any, message: Any) -> None:
        reading = kind.of(message)
        self._capture.readings.append((self._now(), reading))
        self._frame_names[kind.topic] = reading.child_frame if kind is readings.Odometry else reading.frame
        self.points += len(reading.points) if kind is readings.Cloud else 0

    def _look_up(self) -> None:
        self._tf.refresh()
        base = self._frame_names.get(readings.Odometry.topic) or "base_link"
        for frame in set(self._frame_names.values()) - {"", base}:
            self._capture.mounts[base, frame] = self._tf.lookup(base, frame)
