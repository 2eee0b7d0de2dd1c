"""The nodes, started alone, with a simulator that is not kr_nav's."""

import subprocess
import sys

import pytest
from ros_rig import Rig, rigged

# isort: split
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from toy_robot import ToyRobot

from kr_nav.launching.isolation import confined
from kr_nav.sensing.readings import Goal

LEAST_FILE = """
/**:
  ros__parameters:
    robot_radius: 0.2
    max_linear_speed: 1
    autostart: true
"""
FAILING_LAW = """
from kr_nav.control import controller
from kr_nav.nodes.controller import main

class Failing(controller.LAWS["kr_nav"]):
    def steer(self, observation):
        assert observation.linear < 0.3, "a bug"
        return super().steer(observation)

controller.LAWS["kr_nav"] = Failing
main()
"""


def test_started_before_their_inputs_and_their_clock_they_climb(tmp_path):
    (file := tmp_path / "robot.yaml").write_text(LEAST_FILE)
    with rigged(ToyRobot(-4 + 0j, 2.0, [-2 + 0.1j])) as rig:
        rig.start(file=file, arrival_tolerance=0.4)
        assert rig.wait(lambda: rig.state == "waiting" and "/clock" in rig.reason)
        gaps = []
        rig.step_until(lambda: gaps.append(rig.robot.clearance) or rig.state == "arrived")
        assert abs(rig.robot.place) < 1
        assert 0.2 < min(gaps) < 0.8
        assert all(0 <= linear <= 1 and abs(angular) <= 1.5 for _, linear, angular in rig.commands)


def test_in_real_time_two_robots_in_two_namespaces_do_not_interfere():
    with (
        rigged(ToyRobot(-3 + 0j), simulated=False, namespace="left") as left,
        Rig(ToyRobot(3j), simulated=False, namespace="right", twist=Twist) as right,
    ):
        left.step_for(0.2)  # their inputs come first
        left.start(auto_level=False)
        right.start(enable_stamped_cmd_vel=False, objective="goal")
        left.step_until(lambda: right.step() or left.state == right.state == "idle")
        left.enable()
        left.step_until(lambda: right.step() or left.robot.place.real > -2.7)
        assert (right.state, right.commands) == ("idle", [])
        left.enable(False)
        right.enable()
        right.send(Goal(0.0, 1 + 3j, "odom"))
        right.step_until(lambda: right.state == "arrived")
        assert abs(right.robot.place - (1 + 3j)) < 0.5


def test_a_base_of_the_other_type_is_named_and_an_exception_sends_zero():
    with rigged(ToyRobot(-9 + 0j), simulated=False, twist=Twist) as rig:
        rig.start(autostart=True)
        rig.step_until(lambda: "wants Twist" in rig.reason)
        assert (rig.state, rig.commands) == ("waiting", [])
        assert "set enable_stamped_cmd_vel to false" in rig.reason

        rig.kill("controller")
        words = "--ros-args", "-p", "autostart:=true", "-p", "enable_stamped_cmd_vel:=false"
        failing = rig.run("controller", "-c", FAILING_LAW, *words, stderr=subprocess.PIPE)
        rig.step_until(lambda: failing.poll() is not None)
        assert rig.wait(lambda: rig.robot.command == (0, 0))
        assert max(linear for _, linear, _ in rig.commands) >= 0.3
        assert failing.returncode == 1
        assert "a bug" in failing.stderr.read()


@pytest.mark.parametrize(
    ("node", "line", "words"),
    [
        ("controller", "max_linear_speed: -1.0", ("max_linear_speed", "from 0.01 to 5")),
        ("lidar", "lidar_pose: [0.0, 0.1]", ("lidar_pose", "6 numbers")),
        ("awareness", "objective: summit", ("objective", "hill, goal, external")),
        ("lidar", "imu_pose: [0, 0, 0.1, 0, 0, 0]", ("robot.yaml", "0.0, not 0")),
        ("controller", "use_sim_time: 1.5", ("use_sim_time", "BOOL")),
    ],
)
def test_a_bad_parameter_gets_one_line_and_exit_status_2(tmp_path, node, line, words):
    (file := tmp_path / "robot.yaml").write_text(f"/**:\n  ros__parameters:\n    {line}\n")
    command = [sys.executable, "-m", f"kr_nav.nodes.{node}", "--ros-args", "--params-file", str(file)]
    with confined():
        ended = subprocess.run(command, capture_output=True, text=True, timeout=90)
    assert (ended.returncode, ended.stdout, len(ended.stderr.splitlines())) == (2, "", 1), ended.stderr
    assert all(word in ended.stderr for word in words), ended.stderr


def test_a_goal_or_a_base_whose_qos_can_never_connect_is_named():
    with rigged() as rig:
        rig.node.destroy_publisher(rig.publishers.pop("goal_pose"))
        rig.node.destroy_subscription(rig.base)
        rig.node.create_publisher(PoseStamped, "goal_pose", qos_profile_sensor_data)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        rig.node.create_subscription(TwistStamped, "cmd_vel", print, latched)
        rig.start("controller", objective="goal", autostart=True)
        rig.step_until(
            lambda: "goal_pose: its publisher's QoS" in rig.reason and "cmd_vel: its sub" in rig.reason
        )
        assert rig.state == "waiting"
