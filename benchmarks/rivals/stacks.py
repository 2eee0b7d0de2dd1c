"""kr_nav and Nav2 behind one face: processes that get ready, take `goal_pose`, and say how it ended."""

from __future__ import annotations

import math
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template
from typing import IO

from action_msgs.msg import GoalStatus, GoalStatusArray
from ament_index_python import get_package_prefix
from composition_interfaces.srv import LoadNode
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_action_status_default
from std_srvs.srv import Trigger

from kr_nav.control.decision import FINAL
from kr_nav.files.parameter_file import parameter_text
from kr_nav.launching.processes import Nodes, running_nodes
from kr_nav.nodes.base import STATUS
from kr_nav.nodes.status import from_status
from kr_nav.sim.world import World

#: The package and class of each of Nav2's nodes.
COMPONENTS = {
    "controller_server": ("nav2_controller", "nav2_controller::ControllerServer"),
    "planner_server": ("nav2_planner", "nav2_planner::PlannerServer"),
    "behavior_server": ("nav2_behaviors", "behavior_server::BehaviorServer"),
    "velocity_smoother": ("nav2_velocity_smoother", "nav2_velocity_smoother::VelocitySmoother"),
    "bt_navigator": ("nav2_bt_navigator", "nav2_bt_navigator::BtNavigator"),
    "lifecycle_manager": ("nav2_lifecycle_manager", "nav2_lifecycle_manager::LifecycleManager"),
}
BEYOND = 3.0  # m that the planner's window reaches past the goal
SIGHT = 6.0  # m within which it marks obstacles, where there are no walls
ENDINGS = {GoalStatus.STATUS_SUCCEEDED: "arrived", GoalStatus.STATUS_ABORTED: "aborted"}


@dataclass
class Stack:
    """Its fields change as the simulator's node spins."""

    nodes: Nodes
    is_ready: bool = False
    is_done: bool = False
    state: str = "waiting"
    reason: str = ""


@contextmanager
def kr_nav(composed: bool, world: World, node: Node, log: IO[str]) -> Iterator[Stack]:
    def on_status(message: DiagnosticStatus) -> None:
        state, stack.reason = from_status(message)
        stack.state, stack.is_done, stack.is_ready = state.value, state in FINAL, True

    with running_nodes(parameter_text(world.parameters), log=log, composed=composed) as nodes:
        stack = Stack(nodes)
        node.create_subscription(DiagnosticStatus, STATUS, on_status, 10)
        yield stack


@contextmanager
def nav2(template: Path, world: World, node: Node, log: IO[str]) -> Iterator[Stack]:
    """Composed in one process, as Nav2's own launch files have it. Its parameters are put beside the log."""

    def on_status(message: GoalStatusArray) -> None:
        for goal in message.status_list:
            stack.state, stack.is_done = ENDINGS.get(goal.status, "driving"), goal.status in ENDINGS

    file = Path(log.name).with_suffix(".yaml")
    file.write_text(Template(template.read_text()).substitute(asdict(world.parameters), **_horizons(world)))
    program = Path(
        get_package_prefix("rclcpp_components"), "lib/rclcpp_components/component_container_isolated"
    )
    stack = Stack(Nodes())
    stack.nodes.processes["Nav2"] = subprocess.Popen(
        [program, "--ros-args", "--params-file", file], stdin=subprocess.DEVNULL, stdout=log, stderr=log
    )
    try:
        topic = "navigate_to_pose/_action/status"
        node.create_subscription(GoalStatusArray, topic, on_status, qos_profile_action_status_default)
        steps = _bring_up(node, stack)
        timer = node.create_timer(0.25, lambda: next(steps, True) and timer.cancel())
        yield stack
    finally:
        stack.nodes.stop()


def _horizons(world: World) -> dict[str, float]:
    """Among walls, its rolling window must keep them all, and it must see about as far as kr_nav."""
    walls = [complex(*wall.ends[:2]) for wall in world.scenario.walls]
    places = [world.start.position, world.goal, *walls]
    span = max(abs(one - other) for one in places for other in places)
    sight = world.parameters.detection_range - 1.0 if walls else SIGHT
    return {"window": 2 * math.ceil(span + BEYOND), "sight": sight, "clearing": sight + 1.0}


def _bring_up(node: Node, stack: Stack) -> Iterator[None]:
    """Yields while it waits, since the costmaps start only if the simulator keeps publishing."""
    loader = node.create_client(LoadNode, "ComponentManager/_container/load_node")
    manager = node.create_client(Trigger, "lifecycle_manager/is_active")
    while not loader.service_is_ready():
        yield
    yield  # an answer is lost if it is sent before the server has discovered the client
    for name, (package, plugin) in COMPONENTS.items():
        request = LoadNode.Request(package_name=package, plugin_name=plugin, node_name=name)
        request.extra_arguments = [Parameter("forward_global_arguments", value=True).to_parameter_msg()]
        request.remap_rules = ["cmd_vel:=cmd_vel_nav", "cmd_vel_smoothed:=cmd_vel"]
        loading = loader.call_async(request)
        while not loading.done():
            yield
        if not loading.result().success:
            raise ChildProcessError(f"{name}: {loading.result().error_message}")
    while not stack.is_ready:
        asking = manager.call_async(Trigger.Request())
        yield
        stack.is_ready = asking.done() and asking.result().success
