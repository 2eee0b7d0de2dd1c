"""Where one frame stands in another, by TF, where tf2 is installed."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from kr_nav.geometry import angles_of
from kr_nav.nodes.inbox import Inbox
from kr_nav.sensing.readings import Unusable

try:
    from tf2_msgs.msg import TFMessage
    from tf2_ros import Buffer, TransformException
except ImportError:
    Buffer = None

PATIENCE = 3.0  # s that TF may take to name a frame, before that frame is taken to be unknown
LINGER = 2.0  # s for which /tf is still heard after it was last needed

Found = Sequence[float] | None


class Tf:
    """Hears /tf only while /tf_static cannot answer, since a busy /tf costs more than all the sensors.

    Without tf2 it knows no frame.
    """

    def __init__(self, node: Node, patience: float = PATIENCE) -> None:
        self._node, self._inbox, self._patience = node, Inbox(node), patience
        self._static: dict[str, Any] = {}  # by child frame
        self._fixed: dict[tuple[str, str], Found] = {}
        self._latest: dict[tuple[str, str], Found] = {}  # answers by /tf, good until the next refresh
        self._first_asked: dict[tuple[str, str], float] = {}
        self._needed = -math.inf
        self._moving: Any = None  # a buffer of both topics
        self._subscription: Any = None
        if Buffer is not None:
            latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self._inbox.subscribe(TFMessage, "/tf_static", self._take_static, latched)

    def refresh(self) -> None:
        """Read what has arrived. Call it before each round of lookups."""
        is_needed = time.monotonic() - self._needed < LINGER
        if is_needed and self._subscription is None:
            qos = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._subscription = self._inbox.subscribe(TFMessage, "/tf", self._take, qos)
        elif not is_needed and self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._moving = self._subscription = None
        self._inbox.read()
        self._latest.clear()

    def rewind(self) -> None:
        """Drop the moving transforms, which would shut out all that follow a jump back in time."""
        self._moving = None

    def lookup(self, parent: str, child: str) -> Found:
        """The latest `[x, y, z, roll, pitch, yaw]` of `child` in `parent`."""
        if Buffer is None:
            return None
        pair = parent, child
        if pair not in self._fixed:
            self._fixed[pair] = _find(self._static_buffer(), *pair)
        if self._fixed[pair] is not None:
            return self._fixed[pair]
        self._needed = now = time.monotonic()
        if pair not in self._latest:
            self._latest[pair] = None if self._moving is None else _find(self._moving, *pair)
        if self._latest[pair] is not None:
            self._first_asked.pop(pair, None)
        elif now - self._first_asked.setdefault(pair, now) < self._patience:
            # Driving off on a guess would be driving blind, if the lidar turned out to face backwards.
            raise Unusable(f"header.frame_id '{child}' is not yet in TF; publish where it is in '{parent}'")
        return self._latest[pair]

    def _static_buffer(self) -> Any:
        buffer = Buffer()
        for transform in self._static.values():
            buffer.set_transform_static(transform, "tf_static")
        return buffer

    def _take_static(self, message: Any) -> None:
        self._static.update({transform.child_frame_id: transform for transform in message.transforms})
        self._fixed.clear()
        if self._moving is not None:
            for transform in message.transforms:
                self._moving.set_transform_static(transform, "tf_static")

    def _take(self, message: Any) -> None:
        moving = self._moving = self._static_buffer() if self._moving is None else self._moving
        for transform in message.transforms:
            moving.set_transform(transform, "tf")


def _find(buffer: Any, parent: str, child: str) -> Found:
    try:
        found = buffer.lookup_transform_core(parent.lstrip("/"), child.lstrip("/"), Time()).transform
    except TransformException:
        return None
    t, q = found.translation, found.rotation
    return t.x, t.y, t.z, *angles_of((q.x, q.y, q.z, q.w))
