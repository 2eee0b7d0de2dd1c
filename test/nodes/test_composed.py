import numpy as np
import pytest
from ros_rig import rigged

# isort: split
from sensor_msgs.msg import PointCloud2
from toy_robot import ToyRobot

from kr_nav.nodes.clouds import from_cloud


def test_one_node_drives_and_publishes_the_trunk_as_a_detection_and_an_obstacle():
    with rigged(ToyRobot(trunks=[-1 + 1j])) as rig:
        heard = []
        rig.node.create_subscription(PointCloud2, "kr_nav/detections", heard.append, 1)
        rig.start("composed", autostart=True)
        rig.drive()
        rig.step_until(lambda: heard and rig.obstacles)
        for cloud in heard[-1], rig.obstacles:
            shapes = from_cloud(cloud).ellipses
            assert cloud.header.frame_id == "odom"
            assert np.abs(shapes.center - (-1 + 1j)) == pytest.approx([0], abs=0.05)


@pytest.mark.parametrize(("node", "is_relayed"), [("controller", True), ("composed", False)])
def test_for_missing_clouds_it_names_lidar_node_only_if_that_reads_them(node, is_relayed):
    with rigged() as rig:
        rig.start(node, autostart=True, lidar_input="points")
        rig.step_until(lambda: "points: nothing received" in rig.reason)
        assert ("lidar_node" in rig.reason) == is_relayed
