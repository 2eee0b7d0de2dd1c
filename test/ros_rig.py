"""Real node processes, and the toy robot on the standard topics to drive them."""

import math
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, LaserScan, NavSatFix, PointCloud2
from std_srvs.srv import SetBool
from toy_robot import STEP, ToyRobot

from kr_nav.launching.isolation import confined
from kr_nav.sensing.messages import fill
from kr_nav.sensing.readings import seconds

NODES = "lidar", "awareness", "controller"
TOPICS = {"scan": LaserScan, "imu": Imu, "odom": Odometry, "gps/fix": NavSatFix, "goal_pose": PoseStamped}
PATIENCE = 90.0  # s of real time, for anything that must happen


@contextmanager
def rigged(robot=None, **options):
    with confined(), Rig(robot or ToyRobot(), **options) as rig:
        yield rig


class Rig:
    """In simulated time each step waits for the nodes' answers, so deadlines are exact under any load."""

    def __init__(self, robot, simulated=True, namespace="", twist=TwistStamped):
        self.robot, self.simulated, self.namespace = robot, simulated, namespace
        self.milliseconds = 1_000_000
        self.quirk = lambda reading: reading  # may change a reading, or give None to drop it
        self.commands = []  # stamp, linear, angular
        self.state, self.values, self.obstacles = None, {}, None
        self.processes = {}
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("rig", namespace=namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.publishers = {
            topic: self.node.create_publisher(kind, topic, 10) for topic, kind in TOPICS.items()
        }
        self.clock = self.node.create_publisher(Clock, "/clock", 1) if simulated else None
        self.base = self.node.create_subscription(twist, "cmd_vel", self._on_command, 100)
        self.node.create_subscription(DiagnosticStatus, "kr_nav/status", self._on_status, 100)
        self.node.create_subscription(PointCloud2, "kr_nav/obstacles", self._on_obstacles, 10)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes.values():
            process.kill()
            process.communicate()
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    @property
    def now(self):
        return self.milliseconds / 1000 if self.simulated else time.time()

    @property
    def reason(self):
        return self.values.get("reason", "")

    def run(self, name, *words, **options):
        """Start Python with these arguments, and end it with the rig."""
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        self.processes[name] = subprocess.Popen(
            [sys.executable, *words], env=environment, text=True, **options
        )
        return self.processes[name]

    def start(self, *names, file=None, **parameters):
        words = [
            "--ros-args",
            "-r",
            f"__ns:=/{self.namespace}",
            *(["--params-file", str(file)] if file else []),
        ]
        for name, value in {"use_sim_time": self.simulated, **parameters}.items():
            words += ["-p", f"{name}:={value}"]
        for name in names or NODES:
            self.run(name, "-m", f"kr_nav.nodes.{name}", *words)

    def kill(self, name):
        self.processes[name].kill()
        self.processes.pop(name).wait()

    def send(self, reading):
        self.publishers[reading.topic].publish(fill(TOPICS[reading.topic](), reading))

    def step(self):
        self.milliseconds += round(1000 * STEP)
        now, perceived = self.now, self.obstacles
        readings = list(filter(None, map(self.quirk, self.robot.step(now))))
        for reading in readings:
            self.send(reading)
        if not self.simulated:
            return self.wait(lambda: False, STEP)
        clock = Clock()
        clock.clock.sec, clock.clock.nanosec = divmod(self.milliseconds * 10**6, 10**9)
        self.clock.publish(clock)
        is_whole = all(name in self.processes for name in NODES)
        if is_whole and self.state == "driving" and any(reading.topic == "scan" for reading in readings):
            self.wait(lambda: self.obstacles is not perceived or self.state != "driving", 0.7)
        if self.state == "driving" and "controller" in self.processes:
            self.wait(lambda: self.state != "driving" or self._is_commanded_at(now), 5)
        else:
            self.wait(lambda: False, 0.02)

    def step_for(self, duration):
        for _ in range(round(duration / STEP)):
            self.step()

    def step_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"{self.state}: {self.values}"
            self.step()

    def drive(self):
        """Step until it is under way, on commands that are fresh."""
        since = len(self.commands)
        self.step_until(
            lambda: self.state == "driving" and len(self.commands) > since + 5 and self.commands[-1][1] > 0.1
        )

    def wait(self, condition, timeout=PATIENCE):
        """Hear the nodes, while simulated time stands still."""
        deadline = time.monotonic() + timeout
        while not condition() and (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=min(left, 0.05))
        return condition()

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        assert client.wait_for_service(PATIENCE)
        # A reply is lost if the server has not yet discovered the client, so ask until one comes.
        for _ in range(30):
            if self.wait((answer := client.call_async(kind.Request(**fields))).done, 3):
                break
        self.node.destroy_client(client)
        return answer.result()

    def enable(self, on=True):
        assert self.call(SetBool, "kr_nav/enable", data=on).success

    def stopped_at(self):
        """The stamp from which every command so far has been zero; infinity while it moves."""
        moving = [i for i, (_, linear, angular) in enumerate(self.commands) if linear or angular]
        return self.commands[moving[-1] + 1][0] if moving[-1] + 1 < len(self.commands) else math.inf

    def _is_commanded_at(self, now):
        return bool(self.commands) and abs(self.commands[-1][0] - now) < 1e-6

    def _on_command(self, message):
        twist = getattr(message, "twist", message)
        self.robot.command = twist.linear.x, twist.angular.z
        self.commands.append(
            (self.now if twist is message else seconds(message.header.stamp), *self.robot.command)
        )

    def _on_status(self, message):
        self.state, self.values = message.message, {pair.key: pair.value for pair in message.values}

    def _on_obstacles(self, message):
        self.obstacles = message
