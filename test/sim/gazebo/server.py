"""A real Gazebo server that runs freely on an exported world, and what it publishes."""

import os
import subprocess
import threading
import time
import uuid
import warnings
from contextlib import contextmanager
from xml.etree import ElementTree

import pytest

# This is the only way to skip, so a Gazebo that was installed and cannot run fails its tests.
if not os.environ.get("KR_NAV_TEST_GAZEBO"):
    pytest.skip("needs Gazebo and its Python transport; .ci/gazebo installs both", allow_module_level=True)

from gz.msgs.contacts_pb2 import Contacts
from gz.msgs.imu_pb2 import IMU
from gz.msgs.laserscan_pb2 import LaserScan
from gz.msgs.pointcloud_packed_pb2 import PointCloudPacked
from gz.msgs.pose_pb2 import Pose
from gz.transport import Node, NodeOptions

from kr_nav.cli.main import main

PATIENCE = 300.0  # s of real time, for anything that must happen
STARTS = 3
TRUTH, CONTACTS, SCAN, POINTS = "/model/robot/pose", "/contacts", "/scan", "/lidar/points"
TOPICS = {TRUTH: Pose, CONTACTS: Contacts, SCAN: LaserScan, POINTS: PointCloudPacked, "/imu": IMU}


class Ended(AssertionError):
    """A process ended that should have gone on."""


class Gazebo:
    """The server and the processes started beside it. `latest` has the last message of each topic."""

    def __init__(self, folder):
        self.folder, self.processes = folder, {}
        self.latest, self._news = {}, threading.Event()
        options = NodeOptions()
        options.partition = f"kr_nav_{uuid.uuid4().hex}"
        self.variables = {"GZ_PARTITION": options.partition, "GZ_HOMEDIR": str(folder)}
        self.node = Node(options)
        for topic, kind in TOPICS.items():
            assert self.node.subscribe(kind, topic, lambda message, topic=topic: self._hear(topic, message))

    def start(self, name, *words):
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen(
                words, env=os.environ | self.variables, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )

    def said(self, name):
        return (self.folder / f"{name}.log").read_text()

    @property
    def logs(self):
        return "\n".join(f"--- {name} ---\n{self.said(name)[-3000:]}" for name in self.processes)

    @property
    def now(self):
        stamp = self.latest[TRUTH].header.stamp
        return stamp.sec + stamp.nsec / 1e9

    @property
    def place(self):
        position = self.latest[TRUTH].position
        return complex(position.x, position.y)

    def until(self, condition):
        """Try the condition at each message."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            for name, process in self.processes.items():
                if process.poll() is not None:
                    raise Ended(f"{name} ended with status {process.returncode}\n{self.logs}")
            assert time.monotonic() < deadline, f"waited in vain, hearing {sorted(self.latest)}\n{self.logs}"
            self._news.wait(0.5)
            self._news.clear()

    def run_for(self, duration):
        """In simulated seconds."""
        end = self.now + duration
        self.until(lambda: self.now >= end)

    def close(self):
        for topic in TOPICS:
            self.node.unsubscribe(topic)
        for process in reversed(self.processes.values()):
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _has_started(self):
        return TRUTH in self.latest and (SCAN in self.latest or POINTS in self.latest)

    def _hear(self, topic, message):
        self.latest[topic] = message
        self._news.set()


@contextmanager
def running_gazebo(folder, scenario, real_time_factor=1):
    """On the world that `kr-nav world` makes of this text, from its lidar's first sweep on."""
    (folder / "scenario.yaml").write_text(scenario)
    assert main(["world", str(folder / "scenario.yaml"), "--out", str(folder)]) == 0
    sdf = ElementTree.parse(file := folder / "world.sdf")
    sdf.find(".//real_time_factor").text = str(real_time_factor)
    sdf.write(file)
    gazebo = _started(file)
    try:
        yield gazebo
    finally:
        gazebo.close()


def _started(file):
    """gz-sim now and then crashes as its renderer starts. A world that is at fault ends it every time."""
    for starts_left in reversed(range(STARTS)):
        gazebo = Gazebo(file.parent)
        try:
            gazebo.start("server", "gz", "sim", "-s", "-r", "--headless-rendering", file)
            gazebo.until(gazebo._has_started)
            return gazebo
        except BaseException as error:
            gazebo.close()
            if not (isinstance(error, Ended) and starts_left):
                raise
            warnings.warn(f"Gazebo is started again, since its {error}", stacklevel=1)
