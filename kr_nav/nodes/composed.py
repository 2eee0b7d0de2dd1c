"""All three nodes in one process, which then holds Python, numpy and ROS only once."""

from __future__ import annotations

from kr_nav.nodes.awareness import AwarenessNode
from kr_nav.nodes.controller import ControllerNode
from kr_nav.nodes.lidar import LidarNode
from kr_nav.nodes.spin import spin

if __name__ == "__main__":
    raise SystemExit(spin(ControllerNode, AwarenessNode, LidarNode))
