"""Faults done to real node processes while they drive. The tests share one robot on one long slope."""

import contextlib
import signal
import subprocess
from dataclasses import replace

import pytest
from ros_rig import NODES, rigged

# isort: split
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger
from toy_robot import ToyRobot
from visualization_msgs.msg import MarkerArray

from kr_nav.nodes.clouds import from_cloud

AVENUE = [complex(x, 1.5 * (-1) ** x) for x in range(-202, -50, 3)]
SKEWS = {"scan": -15.0, "imu": 2.0, "odom": 0.3}


@pytest.fixture(scope="module")
def shared():
    with rigged(ToyRobot(-200 + 0j, 0.0, AVENUE, curvature=0.001)) as rig:
        yield rig


@pytest.fixture
def rig(shared):
    shared.quirk = lambda reading: reading
    for name in NODES:
        if name not in shared.processes or shared.processes[name].poll() is not None:
            shared.start(name, autostart=True, max_lineer_speed=1.0)
    shared.enable()
    shared.drive()
    return shared


def set_parameter(rig, name, value):
    change = Parameter(name, value=value).to_parameter_msg()
    return rig.call(SetParameters, "controller_node/set_parameters", parameters=[change]).results[0]


def assert_stops_in_half_a_second(rig, reason):
    lost = rig.now
    rig.step_for(0.5)
    rig.step_until(lambda: rig.state == "waiting" and reason in rig.reason and rig.robot.command == (0, 0))
    assert rig.stopped_at() <= lost + 0.5


@pytest.mark.parametrize("topic", ["scan", "imu", "odom"])
def test_losing_an_input_stops_it_until_the_input_returns(rig, topic):
    rig.quirk = lambda reading: None if reading.topic == topic else reading
    assert_stops_in_half_a_second(rig, f"{topic}: stale")
    rig.quirk = lambda reading: reading
    rig.drive()


def test_losing_gps_is_a_warning(rig):
    rig.quirk, start = lambda reading: None if reading.topic == "gps/fix" else reading, rig.robot.place
    rig.step_until(lambda: "gps/fix: stale" in rig.values["warnings"])
    rig.drive()
    assert (rig.robot.place - start).real > 0.5


def test_an_oversized_scan_is_refused_by_name(rig):
    def swell(reading):
        return replace(reading, ranges=reading.ranges.repeat(60)) if reading.topic == "scan" else reading

    rig.quirk = swell
    assert_stops_in_half_a_second(rig, "scan: ranges has 21600 beams")


@pytest.mark.parametrize("name", ["lidar", "awareness"])
def test_a_killed_upstream_node_stops_it_and_a_restarted_one_rejoins_on_skewed_clocks(rig, name):
    rig.quirk = lambda reading: replace(reading, stamp=reading.stamp + SKEWS.get(reading.topic, 0))
    rig.step_for(1)
    rig.drive()
    rig.kill(name)
    assert_stops_in_half_a_second(rig, "kr_nav/obstacles")
    rig.start(name)
    rig.drive()
    known = from_cloud(rig.obstacles).ellipses
    assert len(known) > 0
    assert all(min(abs(center - trunk) for trunk in AVENUE) < 0.15 for center in known.center)


def test_a_killed_controller_restarts_idle_and_silent_and_drives_when_enabled(rig):
    rig.kill("controller")
    rig.robot.command = 0.0, 0.0  # the base's own timeout
    rig.start("controller", max_lineer_speed=1.0)
    rig.step_until(lambda: rig.state == "idle")
    rig.commands.clear()
    rig.step_for(1)
    assert rig.commands == []
    rig.enable()
    rig.drive()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_sends_zero_before_the_node_ends(rig, number):
    rig.processes["controller"].send_signal(number)
    assert rig.wait(lambda: "shut down" in rig.reason and rig.robot.command == (0, 0))
    assert rig.processes["controller"].wait(30) == 0


def test_a_node_ends_well_however_many_signals_follow_the_first(rig):
    process = rig.processes["awareness"]
    while process.poll() is None:
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.005)
    assert process.returncode == 0


def test_disabling_sends_zero_at_once_and_then_leaves_cmd_vel_to_others(rig):
    disabled = rig.now
    rig.enable(False)
    assert rig.wait(lambda: rig.state == "idle" and rig.robot.command == (0, 0))
    assert rig.stopped_at() <= disabled + 1e-6
    rig.step_until(lambda: rig.now > rig.commands[-1][0] + 3)
    assert 0 < rig.commands[-1][0] - disabled < 3


def test_a_frozen_imu_stops_it_within_three_seconds_until_it_changes_again(rig):
    rig.step_for(1)
    held, since = {}, rig.now
    rig.quirk = lambda new: replace(held.setdefault(0, new), stamp=new.stamp) if new.topic == "imu" else new
    rig.step_until(lambda: "imu: its values have stopped" in rig.reason)
    rig.step_for(2)
    assert rig.state == "waiting" and rig.stopped_at() - since < 3
    rig.quirk = lambda reading: reading
    rig.drive()


def test_time_turned_back_keeps_the_memory_and_it_drives_on(rig):
    rig.step_until(lambda: float(rig.values["height"]) > 0.3)
    rig.milliseconds -= 60_000
    rig.state = None
    rig.drive()
    assert float(rig.values["height"]) > 0.3
    assert rig.commands[-1][0] == pytest.approx(rig.now, abs=0.11)


def test_a_clock_that_stops_stops_the_robot(rig):
    assert rig.wait(lambda: "/clock" in rig.reason and rig.robot.command == (0, 0))
    assert rig.state == "waiting"


def test_commands_carry_the_nodes_time_whatever_the_sensors_stamps(rig):
    rig.quirk = lambda reading: replace(reading, stamp=reading.stamp - 15)
    rig.step_until(lambda: "15.0 s behind" in rig.values["warnings"])
    rig.drive()
    assert rig.commands[-1][0] == pytest.approx(rig.now, abs=0.11)


def test_reset_forgets_the_obstacles_left_behind(rig):
    def behind():
        return (from_cloud(rig.obstacles).ellipses.center.real < rig.robot.place.real - 4.3).any()

    rig.step_until(behind)
    assert rig.call(Trigger, "kr_nav/reset").success
    rig.step_until(lambda: not behind())
    rig.drive()


def test_the_speed_limit_can_be_changed_while_driving(rig):
    assert set_parameter(rig, "max_linear_speed", 0.2).successful
    rig.drive()
    assert max(linear for _, linear, _ in rig.commands[-3:]) <= 0.2
    assert set_parameter(rig, "max_linear_speed", 1).successful
    rig.step_until(lambda: rig.robot.command[0] > 0.6)
    assert set_parameter(rig, "max_linear_speed", 0.5).successful


@pytest.mark.parametrize(
    ("name", "value"),
    [("max_linear_speed", v) for v in (-1.0, 99, float("nan"), "fast")] + [("robot_radius", 0.3)],
)
def test_a_bad_change_is_refused_with_a_reason(rig, name, value):
    result = set_parameter(rig, name, value)
    assert not result.successful
    assert name in result.reason


def test_parameters_describe_themselves(rig):
    (found,) = rig.call(
        DescribeParameters, "lidar_node/describe_parameters", names=["robot_radius"]
    ).descriptors
    assert "disc" in found.description
    assert (found.floating_point_range[0].from_value, found.floating_point_range[0].to_value) == (0.02, 2)


def test_diagnostics_report_a_misspelt_parameter_and_markers_show_the_trunks(rig):
    reports, markers = [], []
    ears = [
        rig.node.create_subscription(DiagnosticArray, "/diagnostics", reports.append, 1),
        rig.node.create_subscription(MarkerArray, "kr_nav/markers", markers.append, 1),
    ]
    rig.step_until(lambda: reports and markers and len(markers[-1].markers) > 3)
    for ear in ears:
        rig.node.destroy_subscription(ear)
    (status,) = reports[-1].status
    assert (status.name, status.level) == ("kr_nav: controller_node", DiagnosticStatus.WARN)
    assert "did you mean 'max_linear_speed'" in {pair.key: pair.value for pair in status.values}["warnings"]
    for place in (marker.pose.position for marker in markers[-1].markers if marker.ns == "obstacles"):
        assert min(abs(complex(place.x, place.y) - trunk) for trunk in AVENUE) < 0.15
