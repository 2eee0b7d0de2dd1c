import math

import numpy as np
import pytest
from ros_rig import rigged

# isort: split
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import PointCloud2
from toy_climb import WOOD
from toy_robot import ToyRobot

from kr_nav.geometry import Pose
from kr_nav.nodes.clouds import from_cloud, to_cloud
from kr_nav.sensing.readings import seconds

# The fit sleeps for as long as a file exists.
HANGING = """
import pathlib, sys, time
from kr_nav.nodes import composed
from kr_nav.perception.detector import Detector
flag, detect = pathlib.Path(sys.argv.pop(1)), Detector.detect
def hanging(detector, sweep):
    while flag.exists():
        time.sleep(0.01)
    return detect(detector, sweep)
Detector.detect = hanging
sys.exit(composed.main())
"""


def test_one_process_drives_and_publishes_the_trunk_as_a_detection_and_an_obstacle():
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
        speakers = rig.node.get_publishers_info_by_topic
        assert rig.wait(lambda: speakers("/kr_nav/detections")[0].node_name == "lidar_node")
        assert rig.wait(lambda: speakers("/kr_nav/obstacles")[0].node_name == "awareness_node")


def test_the_map_is_published_in_the_odometry_frame():
    with rigged(ToyRobot(trunks=[-1 + 1j])) as rig:
        heard = []
        rig.node.create_subscription(OccupancyGrid, "kr_nav/map", heard.append, 1)
        rig.start("composed")
        rig.step_until(lambda: heard)
        grid, corner = heard[-1], heard[-1].info.origin
        rows, columns = np.nonzero(np.reshape(grid.data, (grid.info.height, grid.info.width)) == 100)
        origin = Pose(complex(corner.position.x, corner.position.y), 2 * math.asin(corner.orientation.z))
        barred = origin.to_world((columns + 0.5 + 1j * (rows + 0.5)) * grid.info.resolution)
        assert grid.header.frame_id == "odom" and set(grid.data) == {-1, 0, 100}
        assert np.abs(barred - (-1 + 1j)).max() < 0.4


def test_another_detector_beside_it_is_heard_too():
    with rigged(ToyRobot(trunks=[-1 + 1j])) as rig:
        publisher = rig.node.create_publisher(PointCloud2, "kr_nav/detections", 1)
        rig.start("composed")
        rig.step_until(lambda: rig.obstacles and len(from_cloud(rig.obstacles).ellipses))
        other = from_cloud(rig.obstacles).ellipses.moved(Pose(-2j))

        def knows_both():
            publisher.publish(to_cloud(other, rig.obstacles.header.stamp, "odom"))
            return len(from_cloud(rig.obstacles).ellipses) == 2

        rig.step_until(knows_both)
        assert sorted(from_cloud(rig.obstacles).ellipses.center.imag) == pytest.approx([-1, 1], abs=0.05)


def test_while_a_fit_hangs_it_sends_zero_and_says_why_and_then_drives_on(tmp_path):
    with rigged(ToyRobot(-30 + 0j, curvature=0.005)) as rig:
        flags = "--ros-args", "-p", "use_sim_time:=true", "-p", "autostart:=true"
        rig.run("composed", "-c", HANGING, str(tmp_path / "hang"), *flags)
        rig.drive()
        (tmp_path / "hang").touch()
        rig.step_until(lambda: "to fit" in rig.reason and rig.robot.command == (0, 0))
        assert rig.state == "waiting"
        (tmp_path / "hang").unlink()
        rig.drive()


def test_the_pose_follows_the_trunks_and_not_the_slipping_wheels_and_gives_its_doubt():
    with rigged(ToyRobot(-8 + 0j, 0.0, WOOD)) as rig:
        heard, rig.robot.grip, places = [], 0.6, {}
        rig.node.create_subscription(PoseWithCovarianceStamped, "kr_nav/pose", heard.append, 1)
        rig.start("composed", autostart=True)
        rig.step_until(
            lambda: places.update({round(rig.now, 2): rig.robot.place}) or abs(rig.robot.slipped) > 1
        )
        pose, covariance = heard[-1].pose.pose, heard[-1].pose.covariance
        truth = places[round(seconds(heard[-1].header.stamp), 2)]
        assert heard[-1].header.frame_id == "odom"
        assert abs(complex(pose.position.x, pose.position.y) - truth) < 0.2
        doubt = math.sqrt(covariance[0] + covariance[7])
        assert 0.01 < doubt < 0.2 and float(rig.values["position_doubt"]) == pytest.approx(doubt, rel=0.5)


@pytest.mark.parametrize(("node", "is_relayed"), [("controller", True), ("composed", False)])
def test_for_missing_clouds_it_names_lidar_node_only_if_that_reads_them(node, is_relayed):
    with rigged() as rig:
        rig.start(node, autostart=True, lidar_input="points")
        rig.step_until(lambda: "points: nothing received" in rig.reason)
        assert ("lidar_node" in rig.reason) == is_relayed
