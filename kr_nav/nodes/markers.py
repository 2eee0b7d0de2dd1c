"""A_c(t), the descent direction and the path, for RViz."""

from __future__ import annotations

import math
from collections import deque

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from kr_nav.control.decision import Decision
from kr_nav.nodes.base import CoreNode
from kr_nav.perception.ellipses import Ellipses

MOST_SHAPES = 150  # the nearest; kr_nav/obstacles has them all
CRUMB = 0.25  # m between the points of the path


class Markers:
    def __init__(self, node: CoreNode) -> None:
        self._node = node
        self._publisher = node.advertise(MarkerArray, "kr_nav/markers", 1)
        self.path: deque[complex] = deque(maxlen=800)

    def show(self, decision: Decision, shapes: Ellipses, frame: str) -> None:
        place = decision.pose.position
        if not self.path or abs(place - self.path[-1]) > CRUMB:
            self.path.append(place)
        if not self._publisher.get_subscription_count():
            return
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)

        def marker(
            name: str, kind: int, size: tuple[float, ...], colour: tuple[float, ...], number: int = 0
        ) -> Marker:
            made = Marker(
                header=header, ns=name, id=number, type=kind, color=ColorRGBA(**dict(zip("rgba", colour)))
            )
            made.scale.x, made.scale.y, made.scale.z = size
            return made

        markers = [Marker(header=header, action=Marker.DELETEALL)]
        shown = shapes[np.argsort(np.abs(shapes.center - place))[:MOST_SHAPES]]
        for center, a, b, angle, _, number in zip(*(column.tolist() for column in shown.columns())):
            body = marker(
                "obstacles", Marker.CYLINDER, (2 * a, 2 * b, 0.5), (0.9, 0.45, 0.1, 0.8), number % 2**31
            )
            body.pose.position = _point(center, 0.25)
            body.pose.orientation.z, body.pose.orientation.w = math.sin(angle / 2), math.cos(angle / 2)
            markers.append(body)
        markers.append(marker("path", Marker.LINE_STRIP, (0.04, 0.0, 0.0), (0.15, 0.4, 0.9, 1.0)))
        markers[-1].points = [_point(crumb, 0.02) for crumb in (*self.path, place)]
        if decision.direction:
            markers.append(marker("direction", Marker.ARROW, (0.05, 0.12, 0.2), (0.1, 0.75, 0.3, 1.0)))
            markers[-1].points = [_point(place, 0.5), _point(place + decision.direction, 0.5)]
        self._publisher.publish(MarkerArray(markers=markers))


def _point(place: complex, z: float) -> Point:
    return Point(x=float(place.real), y=float(place.imag), z=z)
