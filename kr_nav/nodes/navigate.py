"""Nav2's action, navigate_to_pose. Import this only where nav2_msgs is installed."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.duration import Duration
from rclpy.task import Future

from kr_nav.control.controller import Controller
from kr_nav.control.decision import Decision, State
from kr_nav.geometry import quaternion
from kr_nav.nodes.base import GRACE, CoreNode
from kr_nav.sensing.goals import PoseGoal

NAME = "navigate_to_pose"
FEEDBACK = 0.2  # s between its messages
UNKNOWN = 9000  # Nav2's error code for a failure that has no other


@dataclass
class Task:
    handle: Any
    goal: PoseGoal
    began: float
    result: Future = field(default_factory=Future)
    escapes: int = 0
    state: State | None = None
    told: float = 0.0


class NavigateServer:
    """One goal at a time. As in Nav2, a new one aborts the last."""

    def __init__(self, node: CoreNode, controller: Controller) -> None:
        self._node, self._controller = node, controller
        self._task: Task | None = None
        self._server = ActionServer(
            node,
            NavigateToPose,
            NAME,
            execute_callback=lambda handle: NavigateToPose.Result(),
            goal_callback=self._on_request,
            handle_accepted_callback=self._on_goal,
            cancel_callback=lambda handle: CancelResponse.ACCEPT,
        )

    def obey_cancel(self) -> None:
        """Call before each step."""
        if (task := self._task) and task.handle.is_cancel_requested:
            if self._node.inputs.goals.given is task.goal:
                self._node.inputs.goals.drop(f"its {NAME} goal was cancelled; send another")
            self._end(task.handle.canceled)

    def follow(self, decision: Decision) -> None:
        """Call after each step."""
        if (task := self._task) is None:
            return
        inputs, outing = self._node.inputs, self._controller.outing
        fault = inputs.streams[task.goal.topic].fault
        if inputs.goals.given is not task.goal:
            self.abort(fault or "another goal, or kr_nav/reset, took its place")
        elif inputs.goals.current is None:  # TF may yet place it
            if inputs.goals.unplaced is None or (inputs.frames.odometry and self._since(task.began) > GRACE):
                inputs.goals.drop(fault)
                self.abort(fault)
        elif outing.ending and outing.ending.state is State.ARRIVED:
            self._end(task.handle.succeed)
        elif outing.ending or outing.recall or decision.state is State.BLOCKED:
            is_recalled = outing.recall and not outing.ending
            self.abort(
                f"it is going home, {outing.recall}" if is_recalled else (outing.ending or decision).reason
            )
        else:
            self._tell(task, decision)

    def abort(self, why: str) -> None:
        if self._task:
            self._node.get_logger().warning(f"{NAME}: aborted: {why}")
            self._end(self._task.handle.abort, why)

    def _on_request(self, request: NavigateToPose.Goal) -> GoalResponse:
        if (objective := self._node.inputs.parameters.objective) == "goal":
            return GoalResponse.ACCEPT
        self._node.inputs.take(PoseGoal.of(request.pose), self._node.now)  # so that the status says why
        self._node.get_logger().warning(f"{NAME}: rejected, since objective is {objective}; set that to goal")
        return GoalResponse.REJECT

    def _on_goal(self, handle: Any) -> None:
        self.abort("a new goal took its place")
        self._task = task = Task(handle, PoseGoal.of(handle.request.pose), self._node.now)
        self._node.inputs.take(task.goal, self._node.now)

        async def outcome(handle: Any) -> Any:
            return await task.result

        handle.execute(outcome)

    def _end(self, verdict: Any, why: str = "") -> None:
        assert self._task is not None
        task, self._task, result = self._task, None, NavigateToPose.Result()
        # Humble's result is empty.
        for name, value in {"error_code": UNKNOWN if why else 0, "error_msg": why}.items():
            if hasattr(result, name):
                setattr(result, name, value)
        verdict()
        task.result.set_result(result)
        if self._node.executor:  # which may be asleep, and alone can send the result
            self._node.executor.wake()

    def _tell(self, task: Task, decision: Decision) -> None:
        task.escapes += decision.state is State.ESCAPING and task.state is not State.ESCAPING
        task.state, node, feedback = decision.state, self._node, NavigateToPose.Feedback()
        if self._since(task.told) < FEEDBACK:
            return
        task.told, here, route = node.now, decision.pose, decision.route
        straight = abs(node.inputs.goals.place - node.inputs.ego.track.pose.position)
        left = max(straight, sum(abs(other - one) for one, other in pairwise(route)))
        header, pose = feedback.current_pose.header, feedback.current_pose.pose
        header.stamp, header.frame_id = node.get_clock().now().to_msg(), node.frame
        pose.position.x, pose.position.y = here.position.real, here.position.imag
        turn = pose.orientation
        turn.x, turn.y, turn.z, turn.w = quaternion(0.0, 0.0, here.yaw)
        feedback.distance_remaining, feedback.number_of_recoveries = float(left), min(task.escapes, 2**15 - 1)
        feedback.navigation_time = Duration(seconds=min(self._since(task.began), 1e9)).to_msg()
        to_go = min(left / node.inputs.parameters.max_linear_speed, 1e9)
        feedback.estimated_time_remaining = Duration(seconds=to_go).to_msg()
        task.handle.publish_feedback(feedback)

    def _since(self, time: float) -> float:
        return abs(self._node.now - time)
