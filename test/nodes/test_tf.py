"""Mounting from the real tf2."""

import math
from dataclasses import replace

import pytest
from ros_rig import rigged

tf2_ros = pytest.importorskip("tf2_ros", reason="tf2_ros is not installed: the ROS wheels lack it")

from geometry_msgs.msg import TransformStamped  # noqa: E402
from scipy.spatial.transform import Rotation  # noqa: E402
from toy_robot import ToyRobot  # noqa: E402

from kr_nav.nodes.clouds import from_cloud  # noqa: E402
from kr_nav.nodes.tf import Tf  # noqa: E402
from kr_nav.sensing.readings import Goal, Unusable  # noqa: E402


def link(parent, child, place=(0, 0, 0), angles=(0, 0, 0), stamp=0):
    made = TransformStamped(child_frame_id=child)
    made.header.frame_id, made.header.stamp.sec = parent, stamp
    t, q = made.transform.translation, made.transform.rotation
    t.x, t.y, t.z = map(float, place)
    q.x, q.y, q.z, q.w = Rotation.from_euler("xyz", angles).as_quat().tolist()
    return made


def test_a_static_chain_is_composed_and_tf_is_heard_only_while_it_is_needed():
    with rigged() as rig:
        frames, moving = Tf(rig.node, patience=0), tf2_ros.TransformBroadcaster(rig.node)
        mast = link("base_link", "mast", (0.1, 0, 0.3), (0, 0, math.pi / 2), stamp=7)
        static = tf2_ros.StaticTransformBroadcaster(rig.node)
        static.sendTransform([mast, link("mast", "laser", (0.2, 0, 0), (3, 0, 0), stamp=7)])

        def finds(parent, child, pose, *sent):
            moving.sendTransform(list(sent))
            frames.refresh()
            return frames.lookup(parent, child) == pytest.approx(pose)

        laser = 0.1, 0.2, 0.3, 3, 0, math.pi / 2
        assert rig.wait(lambda: finds("base_link", "/laser", laser))
        assert rig.wait(
            lambda: finds("odom", "map", (-5, 0, 0, 0, 0, 0), link("map", "odom", (5, 0, 0), stamp=900))
        )
        frames.rewind()
        assert rig.wait(
            lambda: finds("odom", "map", (-1, 0, 0, 0, 0, 0), link("map", "odom", (1, 0, 0), stamp=1))
        )
        assert rig.node.count_subscribers("/tf") == 1
        assert rig.wait(lambda: finds("base_link", "laser", laser) and not rig.node.count_subscribers("/tf"))


def test_a_frame_is_awaited_before_it_is_taken_to_be_unknown():
    with rigged() as rig:
        with pytest.raises(Unusable, match="'laser' is not yet in TF"):
            Tf(rig.node).lookup("base_link", "laser")
        assert Tf(rig.node, patience=0).lookup("base_link", "laser") is None


def test_the_nodes_mount_a_backward_lidar_and_reach_a_goal_in_the_map_frame():
    with rigged(ToyRobot(-3 + 0j, trunks=[-1.5 + 0.1j])) as rig:
        static, moving = tf2_ros.StaticTransformBroadcaster(rig.node), tf2_ros.TransformBroadcaster(rig.node)
        static.sendTransform(link("base_link", "laser", (0, 0, 0.3), (0, 0, math.pi)))
        rig.quirk = lambda r: replace(r, angle_min=math.pi, frame="laser") if r.topic == "scan" else r
        rig.start(objective="goal", autostart=True)
        rig.step_until(lambda: rig.reason.startswith("goal_pose: nothing"))
        rig.send(Goal(rig.now, 10 + 0j, "map"))
        locate = link("map", "odom", (10, 0, 0), stamp=1000)
        rig.step_until(lambda: moving.sendTransform(locate) or rig.state == "arrived")
        assert abs(rig.robot.place) < 0.5
        assert from_cloud(rig.obstacles).ellipses.center == pytest.approx([-1.5 + 0.1j], abs=0.1)
