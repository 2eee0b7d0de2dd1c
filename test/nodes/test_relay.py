"""A cloud is decoded once, and its sweep passed on."""

from dataclasses import fields, replace

import numpy as np
import pytest
import ros_rig
from scenes import CloudScene

# isort: split
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import UInt8MultiArray
from toy_robot import ToyRobot

from kr_nav.nodes.relay import from_message, to_message
from kr_nav.sensing.readings import Cloud, Scan
from kr_nav.sensing.sweep import Sliced
from kr_nav.sim.scenario import Obstacle


def test_a_sweep_crosses_whole_and_small():
    sweep = CloudScene(obstacles=(Obstacle((2.0, 1.0), (0.2,)),)).look()
    message = to_message(Sliced(1.7e9 + 0.123456, sweep, 0.1))
    back = from_message(message)
    assert (back.stamp, back.lag) == (1.7e9 + 0.123456, 0.1) and len(
        message.data
    ) < 60_000  # one UDP datagram
    for name in {field.name for field in fields(sweep)} - {"pose", "odometry", "behind"}:
        assert getattr(back.sweep, name) == pytest.approx(
            getattr(sweep, name), abs=1e-5, rel=0, nan_ok=True
        ), name


@pytest.mark.parametrize("data", [b"", b"[1]\n", b'[0, 0, "", {}, [["hit", "b", [9]]]]\n'])
def test_a_garbled_message_is_a_fault(data):
    assert "cannot be read" in from_message(UInt8MultiArray(data=data)).fault


def as_cloud(reading):
    """The scan's trunks as walls, on rings of ground half a metre below the lidar."""
    if not isinstance(reading, Scan):
        return reading
    ways = np.exp(1j * (reading.angle_min + reading.angle_increment * np.arange(len(reading.ranges))))
    slopes = np.linspace(-0.26, 0.2, 12)[:, None]
    ranges = np.minimum(reading.ranges, np.where(slopes < 0, -0.5 / slopes, np.inf))
    ranges = np.where(
        ranges < 30,
        ranges + np.random.default_rng(round(reading.stamp * 10)).normal(0, 0.005, ranges.shape),
        np.nan,
    )
    return Cloud(
        reading.stamp, np.array([ranges * ways.real, ranges * ways.imag, ranges * slopes]).reshape(3, -1).T
    )


def test_real_nodes_drive_on_clouds_and_stop_for_an_empty_one_or_a_dead_lidar_node(monkeypatch):
    monkeypatch.setitem(ros_rig.TOPICS, "points", PointCloud2)
    with ros_rig.rigged(ToyRobot(-200 + 0j, 0.0, [-197 + 1.5j], curvature=0.001)) as rig:
        rig.quirk = as_cloud
        rig.start(autostart=True, lidar_input="points", lidar_pose=[0.0, 0.0, 0.5, 0.0, 0.0, 0.0])
        rig.drive()
        assert rig.obstacles.width and rig.node.count_subscribers("points") == 1

        rig.quirk = lambda r: replace(as_cloud(r), points=np.zeros((9, 3))) if isinstance(r, Scan) else r
        rig.step_until(lambda: rig.state == "waiting" and "points: it has no return" in rig.reason)
        rig.quirk = as_cloud
        rig.drive()

        rig.kill("lidar")
        lost = rig.now
        rig.step_until(lambda: "lidar_node" in rig.reason and rig.robot.command == (0, 0))
        assert rig.stopped_at() <= lost + 0.5
