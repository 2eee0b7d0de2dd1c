"""What the three launch files share: the nodes, their arguments, and isolation from real robots."""

from __future__ import annotations

import atexit
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessIO
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from rclpy.exceptions import InvalidNamespaceException, InvalidTopicNameException
from rclpy.validate_namespace import validate_namespace
from rclpy.validate_topic_name import validate_topic_name

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import NODES, parameter_text
from kr_nav.launching.isolation import confined
from kr_nav.launching.processes import COMPOSED
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Sample, Scan

#: The argument that renames each topic that the nodes read.
INPUTS = {
    "scan_topic": Scan.topic,
    "points_topic": Cloud.topic,
    "imu_topic": Imu.topic,
    "odom_topic": Odometry.topic,
    "gps_topic": Fix.topic,
    "goal_topic": Goal.topic,
    "objective_topic": Sample.topic,
    "tf_topic": "/tf",
    "tf_static_topic": "/tf_static",
}
# `ros2 launch` leaves its processes running if it is terminated or killed, unless the kernel ends them.
_TETHER = "setpriv --pdeathsig TERM" if shutil.which("setpriv") else None
# GNU's env can keep a Ctrl-C pending until the supervisor is ready for it.
_HOLD = "env --block-signal=INT"
_CAN_HOLD = subprocess.run(f"{_HOLD} true", shell=True, capture_output=True).returncode == 0
#: A `prefix` for a program that has nothing to save, so that Ctrl-C ends it promptly and quietly.
DISPOSABLE = " ".join(
    [
        _HOLD if _CAN_HOLD else "",
        _TETHER or "",
        shlex.join([sys.executable, "-IS", str(Path(__file__).with_name("supervisor.py"))]),
        _TETHER or "",
    ]
)
_until_exit = ExitStack()
atexit.register(_until_exit.close)


class Given:
    """The values of a launch file's arguments."""

    def __init__(self, context: LaunchContext) -> None:
        self._values = context.launch_configurations

    def text(self, name: str) -> str:
        return str(self._values[name])

    def path(self, name: str) -> Path | None:
        return Path(self.text(name)).expanduser() if self.text(name) else None

    def flag(self, name: str) -> bool:
        if self.text(name).lower() not in ("true", "false", "1", "0"):
            raise InputError(f"{name}:={self.text(name)}: give true or false")
        return self.text(name).lower() in ("true", "1")

    def number(self, name: str, kind: type) -> Any:
        try:
            return kind(self.text(name)) if self.text(name) else None
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise InputError(f"{name}:={self.text(name)}: give {wanted}") from None

    def topics(self, usual: Mapping[str, str]) -> dict[str, str]:
        """The name given to each topic, by its usual name."""
        for name in usual:
            self._check(name, validate_topic_name, self.text(name))
        return {topic: self.text(name) for name, topic in usual.items()}

    def namespace(self) -> str:
        self._check("namespace", validate_namespace, "/" + self.text("namespace").strip("/"))
        return self.text("namespace").rstrip("/")

    def _check(self, name: str, validate: Callable[[str], object], value: str) -> None:
        try:
            validate(value)
        except (InvalidNamespaceException, InvalidTopicNameException):
            cure = "use letters, digits and underscores between slashes, with no digit first"
            raise InputError(f"{name}:={self.text(name)}: not a ROS name; {cure}") from None


def describe(start: Callable[[Given], list[Action]], **arguments: tuple[str, str]) -> LaunchDescription:
    """Declare each argument from its default and its meaning, then `start`."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=lambda context: start(Given(context)))])


def topic_arguments(usual: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    return {name: (topic, f"The topic to use for {topic}") for name, topic in usual.items()}


def nodes(
    parameters: Parameters,
    use_sim_time: bool,
    topics: Mapping[str, str] | None = None,
    composed: bool = False,
    **options: Any,
) -> dict[str, Node]:
    """The three nodes' processes, or their one, by name. `options` go to each."""
    file = Path(_until_exit.enter_context(tempfile.TemporaryDirectory()), "parameters.yaml")
    file.write_text(parameter_text(parameters, use_sim_time=use_sim_time))
    # On arrays this small, more threads only spin.
    options["additional_env"] = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
    remappings = list((topics or {}).items())
    names = [COMPOSED] if composed else NODES
    return {name: node("kr_nav", name, parameters=[file], remappings=remappings, **options) for name in names}


def node(package: str, executable: str, prefix: str | None = _TETHER, **options: Any) -> Node:
    return Node(
        package=package,
        executable=executable,
        exec_name=executable,
        prefix=prefix,
        output="screen",
        **options,
    )


def process(name: str, *words: object, prefix: str | None = _TETHER, **options: Any) -> ExecuteProcess:
    options = {"output": "screen"} | options
    return ExecuteProcess(cmd=list(map(str, words)), name=name, prefix=prefix, **options)


def once(actions: list[Action]) -> Action:
    """These start the first time that it is carried out, unless the launch is ending."""
    pending = [actions]
    return OpaqueFunction(
        function=lambda context: pending.pop() if pending and not context.is_shutdown else []
    )


def once_it_says(speaker: ExecuteProcess, words: str, actions: list[Action]) -> Action:
    start = once(actions)

    def on_output(event: Any) -> Action | None:
        return start if words.encode() in event.text else None

    return RegisterEventHandler(OnProcessIO(target_action=speaker, on_stdout=on_output, on_stderr=on_output))


def ends_the_launch(event: Any, context: LaunchContext) -> Sequence[Action]:
    """For `on_exit`. Only an exception gives `ros2 launch` a status other than 0."""
    if context.is_shutdown:
        return []
    if event.returncode:
        raise ChildProcessError(f"{event.process_name} ended with status {event.returncode}; see above")
    return [Shutdown(reason=f"{event.process_name} has finished")]


def isolate(with_gazebo: bool = False) -> Action:
    """Hold all that starts from now on to this computer and a free domain, and say how to look in."""
    domain = _until_exit.enter_context(confined())
    names = ["ROS_DOMAIN_ID", "ROS_AUTOMATIC_DISCOVERY_RANGE"]
    if with_gazebo:
        os.environ.pop("GZ_RELAY", None)
        os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"kr_nav_{domain}")
        names += ["GZ_IP", "GZ_PARTITION"]
    settings = " ".join(f"{name}={os.environ[name]}" for name in names)
    return LogInfo(msg=f"This run is confined to this computer. To look in: export {settings}")


def config(name: str) -> str:
    return str(Path(get_package_share_directory("kr_nav"), "config", name))


def is_installed(package: str) -> bool:
    try:
        return bool(get_package_share_directory(package))
    except PackageNotFoundError:
        return False


def need_rosbag2(what: str, otherwise: str) -> None:
    if not all(map(importlib.util.find_spec, ("rosbag2_py", "ros2bag"))):
        raise InputError(f"{what} needs rosbag2; {install('rosbag2')}, or {otherwise}")


def has_display() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def rviz() -> Action:
    if not has_display():
        return LogInfo(msg="There is no display, so RViz is left out.")
    if not is_installed("rviz2"):
        return LogInfo(msg=f"RViz is left out; to have it, {install('rviz2')}.")
    return node(
        "rviz2",
        "rviz2",
        DISPOSABLE,
        arguments=["-d", config("kr_nav.rviz")],
        parameters=[{"use_sim_time": True}],
        ros_arguments=["--log-level", "warn"],
    )


def install(*packages: str) -> str:
    distro = os.environ.get("ROS_DISTRO", "jazzy")
    if "ros-gz" in packages and distro in ("humble", "iron"):  # whose own ros-gz brings Gazebo Fortress
        return (
            "add Gazebo's apt source as https://gazebosim.org/docs/harmonic/install_ubuntu says, remove any"
            f" ros-{distro}-ros-gz, run sudo apt install gz-harmonic ros-{distro}-ros-gzharmonic"
        )
    return "run sudo apt install " + " ".join(f"ros-{distro}-{name}" for name in packages)
