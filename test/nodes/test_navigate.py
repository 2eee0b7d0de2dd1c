"""Nav2's action, which is served only where nav2_msgs is installed."""

import math
import subprocess

import pytest
from ros_rig import rigged

pytest.importorskip("nav2_msgs", reason="nav2_msgs is not installed")

from action_msgs.msg import GoalStatus
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient

COMMANDER = """
import rclpy
from geometry_msgs.msg import PoseStamped
from nav2_simple_commander.robot_navigator import BasicNavigator
rclpy.init()
navigator, pose = BasicNavigator(), PoseStamped()
pose.header.frame_id = "odom"
for pose.pose.position.x in -2.0, -30.0:
    assert navigator.goToPose(pose)
    while not navigator.isTaskComplete():
        if (feedback := navigator.getFeedback()) and 20 < feedback.distance_remaining < 27:
            navigator.cancelTask()
    print(navigator.getResult().name)
"""


def go(rig, place, yaw=0.0, frame="odom", feedback=None):
    goal, client = NavigateToPose.Goal(), ActionClient(rig.node, NavigateToPose, "navigate_to_pose")
    goal.pose.header.frame_id, position, turn = frame, goal.pose.pose.position, goal.pose.pose.orientation
    position.x, position.y, turn.z, turn.w = place.real, place.imag, math.sin(yaw / 2), math.cos(yaw / 2)
    rig.step_until(lambda: client.server_is_ready() and rig.state)
    rig.step_until((sent := client.send_goal_async(goal, feedback)).done)
    return sent.result()


def outcome(rig, handle):
    rig.step_until((result := handle.get_result_async()).done)
    return result.result().status, getattr(result.result().result, "error_msg", None)


def test_a_goal_is_pre_empted_reached_cancelled_and_refused():
    with rigged() as rig:
        rig.start("composed", objective="goal", autostart=True)
        first, heard = go(rig, 20 + 0j), []
        second = go(rig, -2 - 0.5j, 2.0, feedback=lambda message: heard.append(message.feedback))
        assert outcome(rig, first) in [
            (GoalStatus.STATUS_ABORTED, why) for why in (None, "a new goal took its place")
        ]
        assert outcome(rig, second)[0] == GoalStatus.STATUS_SUCCEEDED
        assert abs(rig.robot.place + 2 + 0.5j) < 0.3 and rig.robot.yaw == pytest.approx(2.0, abs=0.1)
        assert heard[0].distance_remaining > 0.4 > heard[-1].distance_remaining
        assert heard[-1].current_pose.pose.position.x == pytest.approx(rig.robot.place.real, abs=0.05)

        third = go(rig, -20 + 0j)
        rig.drive()
        third.cancel_goal_async()
        assert outcome(rig, third)[0] == GoalStatus.STATUS_CANCELED
        rig.step_until(lambda: "cancelled" in rig.reason and rig.robot.command == (0, 0))

        status, why = outcome(rig, go(rig, 0j, frame="map"))
        assert status == GoalStatus.STATUS_ABORTED and (why is None or "'map' is unknown" in why)


def test_a_robot_that_is_blocked_aborts():
    with rigged() as rig:
        rig.start("composed", objective="goal", autostart=True, fence_radius=1)
        status, why = outcome(rig, go(rig, 5 + 0j))
        assert status == GoalStatus.STATUS_ABORTED and (why is None or "geofence" in why)


def test_on_a_hill_a_goal_is_rejected_and_the_status_says_why():
    with rigged() as rig:
        rig.start("composed")
        assert not go(rig, 0j).accepted
        rig.step_until(lambda: "ignored while objective is hill" in rig.values["warnings"])


def test_nav2s_own_commander_drives_it_and_cancels():
    pytest.importorskip("nav2_simple_commander", reason="nav2_simple_commander is not installed")
    with rigged() as rig:
        rig.start("composed", objective="goal", autostart=True)
        commander = rig.run("commander", "-c", COMMANDER, stdout=subprocess.PIPE)
        rig.step_until(lambda: commander.poll() is not None)
        assert commander.stdout.read().split() == ["SUCCEEDED", "CANCELED"]
        assert -6 < rig.robot.place.real < -2.5 and rig.wait(lambda: rig.robot.command == (0, 0))
