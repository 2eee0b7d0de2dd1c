"""The real `ros2 launch`, on a workspace that colcon builds from this tree."""

import importlib.util
import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

PATIENCE = 600.0  # s of real time, for anything that must happen


class Launch:
    def __init__(self, environment, folder, log, words):
        self.log = log
        with log.open("w") as output:
            self.process = subprocess.Popen(
                [shutil.which("ros2"), "launch", "kr_nav", *words],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )

    @property
    def said(self):
        return self.log.read_text()

    def until(self, condition, wait=lambda: time.sleep(0.1)):
        deadline = time.monotonic() + PATIENCE
        while True:
            has_ended = self.process.poll() is not None
            if found := condition():
                return found
            assert not has_ended and time.monotonic() < deadline, self.said
            wait()

    def says(self, pattern):
        return self.until(lambda: re.search(pattern, self.said))

    def pid(self, name):
        return int(self.says(rf"\[{name}-\d+\]: process started with pid \[(\d+)\]")[1])

    def survivors(self):
        states = [Path(f"/proc/{pid}/stat") for pid in re.findall(r"started with pid \[(\d+)\]", self.said)]
        return [state for state in states if state.exists() and ") Z " not in state.read_text()]

    def status(self):
        return self.process.wait(PATIENCE)

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.status()


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """What sourcing the built workspace adds to the environment."""
    if not (shutil.which("ros2") and shutil.which("colcon") and importlib.util.find_spec("launch_ros")):
        pytest.skip("ros2 launch or colcon is not installed; source a ROS 2 installation")
    folder = tmp_path_factory.mktemp("workspace")
    subprocess.run(["colcon", "build", "--paths", Path(__file__).parents[3]], cwd=folder, check=True)
    lines = subprocess.check_output(
        ["bash", "-c", ". install/local_setup.bash && env -0"], cwd=folder, text=True
    )
    sourced = dict(line.split("=", 1) for line in lines.split("\0") if line)
    return {name: value for name, value in sourced.items() if name.endswith("PATH")}


@pytest.fixture
def gazebo(workspace):
    from ament_index_python import get_packages_with_prefixes

    if not shutil.which("gz") or "ros_gz_bridge" not in get_packages_with_prefixes():
        pytest.skip("Gazebo or ros_gz_bridge is not installed")


@pytest.fixture
def launch(workspace, tmp_path):
    """Start a launch file in the test's folder. Keywords are environment variables."""

    def start(*words, **variables):
        environment = {**os.environ, **workspace, "ROS_LOG_DIR": str(tmp_path / "log"), **variables}
        run = Launch(environment | {"PYTHONUNBUFFERED": "1"}, tmp_path, tmp_path / f"{words[0]}.log", words)
        stack.callback(run.interrupt)
        return run

    with ExitStack() as stack:
        yield start


@pytest.fixture
def look_in():
    """Join a launch's own domain as it says to, and keep every message of these topics."""
    rclpy = pytest.importorskip("rclpy", reason="rclpy is not installed")
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions

    from kr_nav.launching.isolation import confined

    def join(run, topics):
        domain, context = int(run.says(r"ROS_DOMAIN_ID=(\d+)")[1]), rclpy.Context()
        with confined():
            rclpy.init(
                args=[], context=context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
            )
            node = rclpy.create_node("onlooker", context=context)
        stack.callback(context.shutdown)
        stack.callback(node.destroy_node)
        executor, heard = SingleThreadedExecutor(context=context), {topic: [] for topic in topics}
        executor.add_node(node)
        for topic, kind in topics.items():
            node.create_subscription(kind, topic, lambda m, topic=topic: heard[topic].append(m), 100)
        return node, heard, lambda: executor.spin_once(timeout_sec=0.1)

    with ExitStack() as stack:
        yield join
