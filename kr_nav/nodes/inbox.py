"""Subscriptions that are read when the node has work to do, not each time a message lands.

Waking rclpy's executor costs several times what the core spends on an IMU or odometry message. Reading them
in batches also means that a scan always meets the newest of both.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile


class Inbox(CallbackGroup):
    """A callback group that the executor never runs."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self._node = node

    def can_execute(self, entity: Any) -> bool:
        return False

    def beginning_execution(self, entity: Any) -> bool:
        return False

    def ending_execution(self, entity: Any) -> None:
        pass

    def subscribe(
        self, kind: type, topic: str, callback: Callable[[Any], Any], qos: QoSProfile | int, raw: bool = False
    ) -> Any:
        return self._node.create_subscription(kind, topic, callback, qos, callback_group=self, raw=raw)

    def adopt(self, kind: type) -> None:
        """Take over the node's subscriptions of this type."""
        for subscription in self._node.subscriptions:
            if subscription.msg_type is kind:
                # An event handler left behind would wake the executor for as long as a message waits.
                for entity in [subscription, *cast(Any, subscription).event_handlers]:
                    entity.callback_group = self

    def read(self) -> None:
        """Hand every waiting message to its callback, topic by topic in the order of subscribing."""
        for subscription in [each for each in self._node.subscriptions if each.callback_group is self]:
            with subscription.handle:
                # Bounded, so that a flood on one topic cannot hold up the command.
                for _ in range(subscription.qos_profile.depth):
                    taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                    if taken is None:
                        break
                    subscription.callback(taken[0])
