"""A client of controller_node, for `kr-nav send`."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import NavSatFix
from std_srvs.srv import SetBool, Trigger

from kr_nav.nodes.base import STATUS
from kr_nav.nodes.spin import initialise
from kr_nav.nodes.status import values_of
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.messages import fill
from kr_nav.sensing.readings import Goal

AGAIN = 1.0  # s after which a request is repeated: its reply is lost if the server has not found the client


@contextmanager
def remote(ros_arguments: Sequence[str], timeout: float) -> Iterator[Remote]:
    initialise(["--ros-args", *ros_arguments])
    node = rclpy.create_node("_kr_nav_send", start_parameter_services=False, enable_rosout=False)
    try:
        yield Remote(node, timeout)
    finally:
        node.destroy_node()
        rclpy.shutdown()


class Remote:
    """Each method raises TimeoutError, saying why, if no controller answers."""

    def __init__(self, node: Node, timeout: float) -> None:
        self._node, self._timeout = node, timeout
        self._heard: list[DiagnosticStatus] = []
        node.create_subscription(DiagnosticStatus, STATUS, self._heard.append, 10)

    def status(self) -> dict[str, str]:
        """The next one, with its state under `state`."""
        self._wait(lambda: bool(self._heard), STATUS)
        status = self._heard.pop(0)
        return {"state": status.message, **values_of(status)}

    def call(self, service: str, data: bool | None = None) -> tuple[bool, str]:
        """A SetBool with `data`, or else a Trigger."""
        kind, request = (
            (Trigger, Trigger.Request()) if data is None else (SetBool, SetBool.Request(data=data))
        )
        client, answers, asked = self._node.create_client(kind, service), list[Any](), -AGAIN

        def is_answered() -> bool:
            nonlocal asked
            if client.service_is_ready() and time.monotonic() - asked > AGAIN:
                answers.append(client.call_async(request))
                asked = time.monotonic()
            return any(answer.done() for answer in answers)

        self._wait(is_answered, service)
        response = next(answer.result() for answer in answers if answer.done())
        return response.success, response.message

    def send(self, goal: Goal) -> dict[str, str]:
        """Returns the first status that reckons with the goal."""
        if isinstance(goal, GpsGoal):
            message = NavSatFix(longitude=goal.position.real, latitude=goal.position.imag)
        else:
            message = fill(PoseStamped(), goal)
        publisher, before = self._node.create_publisher(type(message), goal.topic, 1), self.status()["goals"]
        deadline, sent = time.monotonic() + self._timeout, -AGAIN
        while (status := self.status())["goals"] == before:
            if time.monotonic() > deadline:
                raise self._silence(goal.topic)
            if publisher.get_subscription_count() and time.monotonic() - sent > AGAIN:
                publisher.publish(message)
                publisher.wait_for_all_acked(Duration(seconds=AGAIN))
                sent = time.monotonic()
        return status

    def _wait(self, condition: Callable[[], bool], name: str) -> None:
        deadline = time.monotonic() + self._timeout
        while not condition():
            if time.monotonic() > deadline:
                raise self._silence(name)
            rclpy.spin_once(self._node, timeout_sec=0.05)

    def _silence(self, name: str) -> TimeoutError:
        node = self._node
        spaces = {space for peer, space in node.get_node_names_and_namespaces() if peer == "controller_node"}
        if others := sorted(spaces - {node.get_namespace()}):
            cure = f"there is one in {' and '.join(others)}, so give --namespace {others[0]}"
        else:
            domain = node.context.get_domain_id()
            cure = f"start it with kr-nav robot, and check that its ROS_DOMAIN_ID is {domain} too"
        where = node.resolve_topic_name(name)
        return TimeoutError(f"no controller_node answered on {where} within {self._timeout:g} s; {cure}")
