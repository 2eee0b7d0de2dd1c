"""The real `ros2 launch`, on a workspace that colcon builds from this tree."""

import importlib.util
import itertools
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
                words,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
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
        """Of the program itself, under its supervisor."""
        supervisor = self.says(rf"\[{name}-\d+\]: process started with pid \[(\d+)\]")[1]
        children = ["pgrep", "--parent", supervisor]
        return int(self.until(lambda: subprocess.run(children, capture_output=True).stdout))

    def survivors(self):
        states = [Path(f"/proc/{pid}/stat") for pid in re.findall(r"started with pid \[(\d+)\]", self.said)]
        return [state for state in states if state.exists() and ") Z " not in state.read_text()]

    def complaint(self):
        """The one line of a launch that must refuse to start."""
        assert self.status() == 1
        (line,) = [line for line in self.said.splitlines() if not line.startswith("[INFO] [launch]")]
        return line

    def status(self):
        return self.process.wait(PATIENCE)

    def interrupt(self):
        """As a terminal's Ctrl-C does."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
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
def rosbag2():
    for name in "rosbag2_py", "ros2bag":
        pytest.importorskip(name, reason="rosbag2 is not installed")


@pytest.fixture
def no_rosbag2(tmp_path, workspace):
    """Environment variables under which Python cannot import it."""
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['rosbag2_py'] = None")
    return {"PYTHONPATH": f"{tmp_path}:{workspace['PYTHONPATH']}"}


@pytest.fixture
def launch(workspace, tmp_path):
    """Start a launch file, or else a command, in the test's folder. Keywords are environment variables."""
    numbers = itertools.count()

    def start(*words, **variables):
        environment = {**os.environ, **workspace, "ROS_LOG_DIR": str(tmp_path / "log"), **variables}
        if words[0].endswith(".launch.py"):
            words = shutil.which("ros2"), "launch", "kr_nav", *words
        run = Launch(
            environment | {"PYTHONUNBUFFERED": "1"}, tmp_path, tmp_path / f"{next(numbers)}.log", words
        )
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
