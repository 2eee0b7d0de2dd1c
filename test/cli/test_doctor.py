"""The command, over real ROS. Its judging is tested in test/doctor."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from ros_rig import rigged

# isort: split
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data

from kr_nav.cli.main import main
from kr_nav.files.parameter_file import read_parameters
from kr_nav.nodes.spin import check_arguments


def consult(rig, *words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    doctor = rig.run("doctor", "-m", "kr_nav", "doctor", "--seconds", "4", *words, **pipes)
    rig.step_until(lambda: doctor.poll() is not None)
    return doctor.returncode, doctor.stderr.read(), doctor.stdout.read()


def with_mast(reading):
    if reading.topic != "scan":
        return reading
    return replace(reading, ranges=np.where(abs(np.arange(360) - 180) <= 5, 0.1, reading.ranges))


def test_it_moves_nothing_and_prints_a_file_that_fits_the_robot(tmp_path):
    with rigged(twist=Twist) as rig:
        rig.quirk = with_mast
        status, report, text = consult(rig, "--set", "robot_radius=0.2")
        assert (status, rig.commands) == (0, []), report
    assert 5 < float(re.search(r"/scan: (\S+) Hz", report)[1]) <= 10  # a loaded computer drops some
    assert "reliable" in report
    assert "wants Twist" in report
    assert "use_sim_time: true" in text
    (file := tmp_path / "robot.yaml").write_text(text)
    check_arguments(["--params-file", str(file)])
    parameters = read_parameters(file)
    assert (parameters.robot_radius, parameters.enable_stamped_cmd_vel) == (0.2, False)
    assert np.degrees(parameters.ignored_sectors) == pytest.approx([175, -175], abs=2)


def test_topics_under_other_names_are_found_and_the_remap_is_given():
    with rigged(simulated=False, namespace="husky") as rig:
        status, report, text = consult(rig, "--remap", "odom:=/husky/odom")
    assert status == 1
    assert "ok    odom     /husky/odom" in report
    assert "--remap scan:=/husky/scan" in report
    assert "--remap cmd_vel:=/husky/cmd_vel" in report
    assert "use_sim_time" not in text


def test_a_second_odometry_and_mismatched_qos_are_found_in_the_graph():
    with rigged() as rig:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        rig.node.create_publisher(Odometry, "odom", 1)
        rig.node.create_publisher(PoseStamped, "my_goal", qos_profile_sensor_data)
        rig.node.create_subscription(TwistStamped, "base/cmd_vel", lambda message: None, latched)
        remaps = "--remap", "cmd_vel:=base/cmd_vel", "--remap", "goal_pose:=my_goal"
        status, report, _ = consult(rig, "--set", "objective=goal", *remaps)
    assert status == 1
    for line in ("odom .*2 publishers", "goal_pose .*best effort", "cmd_vel .*transient local"):
        assert re.search(f"^FAIL +{line}", report, re.MULTILINE), report


def test_a_bad_duration_is_refused(capsys):
    assert main(["doctor", "--seconds", "nan"]) == 2
    assert "from 1 to 120" in capsys.readouterr().err
