import json
import math
from dataclasses import replace

import numpy as np
import pytest
from bags import (
    EPOCH,
    RADIUS,
    SLOPE,
    SPEED,
    TRUNK,
    drive,
    entry,
    link,
    replay,
    replay_entries,
    scan,
    write_bag,
)

from kr_nav.replay.recording import blank
from kr_nav.sensing.readings import Cloud, Fix, Goal


def renamed(entries, names):
    return [(time, names.get(topic, topic), message) for time, topic, message in entries]


def test_scans_alone_give_detections_in_the_robots_frame(tmp_path):
    result = replay_entries(tmp_path, drive(1, topics="scan"))
    assert result.column("detections", "scan").tolist() == list(range(10))
    assert result.centers("detections") == pytest.approx(TRUNK - SPEED * np.arange(10) / 10, abs=0.03)
    assert result.summary["obstacles"] == result.summary["commands"] == 0
    assert "No Odometry" in result.notes and "No Imu" in result.notes


def test_odometry_adds_the_awareness_set(tmp_path):
    result = replay_entries(tmp_path, drive(1, topics="scan odom"))
    assert result.centers("obstacles") == pytest.approx([TRUNK], abs=0.03)
    assert result.column("obstacles", "a") == pytest.approx([RADIUS], abs=0.03)
    assert result.summary["commands"] == 0 and "--goal" in result.notes


def test_an_imu_adds_commands_and_a_height(tmp_path):
    result = replay_entries(tmp_path, drive(3))
    assert result.summary["state"] == "driving" and result.column("commands", "linear")[-1] > 0.2
    assert result.summary["height_source"] == "fused"
    assert result.summary["height_m"] == pytest.approx(3 * SPEED * SLOPE, rel=0.15)


def test_imu_and_gps_alone_give_slope_and_a_height_that_names_its_source(tmp_path):
    result = replay_entries(tmp_path, drive(2, topics="imu gps/fix"))
    assert result.column("commands", "slope") == pytest.approx(SLOPE)
    assert result.column("commands", "height") == pytest.approx(SLOPE * SPEED * np.arange(40) / 20, abs=1e-5)
    assert result.summary["height_source"] == "gps" and "GPS's own" in result.notes


@pytest.mark.parametrize("side", [1, -1])
def test_a_goal_from_the_command_line_turns_the_robot_its_way(tmp_path, side):
    result = replay_entries(tmp_path, drive(1, topics="scan odom"), "--goal", 0, 5 * side)
    assert result.column("commands", "angular")[-1] * side > 0.5


def test_a_goal_in_the_map_frame_sent_before_the_window_still_stands(tmp_path):
    goal = entry(EPOCH + 0.1, Goal(EPOCH, 10 - 5j, "map"), "/move_base_simple/goal")
    frames = [link(EPOCH + 2, "map", "odom", (10, 0, 0), topic="/tf")]
    result = replay_entries(tmp_path, [*drive(3, topics="scan odom", speed=0), goal, *frames], "--start", 2)
    assert result.summary["objective"] == "goal"
    assert result.column("commands", "f0")[-1] == pytest.approx(25)


def test_a_goal_by_latitude_is_not_taken_for_the_robots_own_fix(tmp_path):
    goal = entry(EPOCH + 0.1, Fix(EPOCH, 0.0, latitude=46.0, longitude=7.0), "/kr_nav/gps_goal")
    assert "gps" not in replay_entries(tmp_path, [*drive(1), goal]).summary["topics"]


def test_the_window_counts_from_the_start_of_the_bag(tmp_path):
    result = replay_entries(tmp_path, drive(3), "--start", 1, "--end", 2)
    assert result.summary["scans"] == 10
    assert result.column("commands", "time")[[0, -1]] == pytest.approx([1, 1.95])


@pytest.mark.parametrize("topic", ["/tf_static", "/tf"])
def test_mounting_comes_from_a_chain_in_tf_even_just_after_the_first_scan(tmp_path, topic):
    frames = [
        link(EPOCH + 0.3, "base_link", "mast", (0.1, 0, 0.3), (0, 0, math.pi / 2), topic),
        link(EPOCH + 0.3, "/mast", "laser", (0.05, 0, 0), (0, 0, math.pi / 2), topic),
    ]
    entries = drive(1, topics="scan odom", lidar=0.1 + 0.05j, yaw=math.pi, frame="laser")
    result = replay_entries(tmp_path, entries + frames)
    assert result.centers("detections") == pytest.approx([TRUNK] * 10, abs=0.03)


def test_an_override_beats_the_parameter_file_which_beats_the_default(tmp_path):
    file = tmp_path / "robot.yaml"
    file.write_text("/**:\n  ros__parameters: {max_linear_speed: 0.3, awareness_range: 1.0}\n")
    result = replay_entries(tmp_path, drive(2), "--params-file", file, "--set", "max_linear_speed=0.1")
    assert result.column("commands", "linear").max() == pytest.approx(0.1)
    assert result.summary["obstacles"] == 0


def test_topics_come_from_one_robot_and_never_from_a_simulators_truth(tmp_path):
    names = [{"/scan": f"/{robot}/scan", "/odom": f"/{robot}/wheels"} for robot in "ab"]
    entries = renamed(drive(1, topics="scan odom"), names[0]) + renamed(
        drive(0.5, topics="scan odom"), names[1]
    )
    entries += renamed(drive(2, topics="odom"), {"/odom": "/b/ground_truth"})
    result = replay_entries(tmp_path, entries, "--scan-topic", "b/scan")
    assert result.summary["topics"] == {"scan": "/b/scan", "odom": "/b/wheels"}
    assert "--odom-topic could also be /a/wheels, /b/ground_truth" in result.notes


def test_a_topic_can_be_left_out(tmp_path):
    result = replay_entries(tmp_path, drive(0.5), "--imu-topic", "none")
    assert list(result.summary["topics"]) == ["scan", "odom"]


def test_scans_from_before_the_odometry_leave_no_ghost(tmp_path):
    entries = drive(3, topics="scan") + drive(1, start=2, topics="odom")
    result = replay_entries(tmp_path, entries)
    assert result.summary["scans"] == 30 and "10 scans before the first odometry" in result.notes
    assert result.centers("obstacles") == pytest.approx([TRUNK], abs=0.03)


def test_recorded_commands_stand_beside_the_recomputed_ones_until_they_expire(tmp_path):
    twist = blank("geometry_msgs/msg/Twist")
    twist.linear.x, twist.angular.z = -2.0, 0.25
    result = replay_entries(tmp_path, [*drive(2), (EPOCH + 1, "/cmd_vel", twist)])
    held = result.column("commands", "recorded_linear") == -2
    assert result.column("commands", "time")[held][[0, -1]] == pytest.approx([1, 1.5])
    most = 2 + result.column("commands", "linear")[held].max()
    assert result.summary["max_linear_difference"] == pytest.approx(most)


def test_a_slow_lidar_is_one_event_and_names_the_parameter(tmp_path):
    result = replay_entries(tmp_path, drive(6, scan_every=20))
    assert [time for time, _ in result.events("stale")] == pytest.approx([0.375], abs=0.03)
    assert "too slow for input_timeout" in result.notes


def test_a_gap_of_fifty_years_costs_a_few_steps(tmp_path):
    result = replay_entries(tmp_path, [entry(5, scan(5.0)), *drive(1, topics="scan")])
    assert len(result.column("commands", "time")) < 100
    assert [text for _, text in result.events("gap")] == [f"no messages for {EPOCH - 5}.0 s"]


def test_stamps_that_jump_back_are_an_event(tmp_path):
    again = [(time + 2, topic, message) for time, topic, message in drive(1)]
    assert [time for time, _ in replay_entries(tmp_path, drive(2) + again).events("reset")] == [2.05]


def test_a_robot_that_does_not_move_is_a_stall(tmp_path):
    result = replay_entries(tmp_path, drive(4, speed=0))
    assert [time for time, _ in result.events("stall")] == pytest.approx([3], abs=0.3)


def test_something_too_close_ahead_is_a_guard_stop(tmp_path):
    entries = drive(2, topics="odom imu")
    for tick in range(20):
        sweep = scan(EPOCH + tick / 10, SPEED * tick / 10)
        ranges = np.where((np.abs(np.arange(360) - 180) < 3) & (tick >= 10), -np.inf, sweep.ranges)
        entries.append(entry(sweep.stamp, replace(sweep, ranges=ranges)))
    result = replay_entries(tmp_path, entries, "--set", "law=paper")  # which heeds no raw return itself
    assert [time for time, _ in result.events("guard stop")] == [1]


def test_the_controller_is_enabled_again_when_the_recorded_robot_drives_on(tmp_path):
    result = replay_entries(tmp_path, drive(2), "--set", "max_tilt=0.05")
    assert result.events("blocked")
    assert [time for time, _ in result.events("restart")] == pytest.approx([0.5 / SPEED], abs=0.2)


def test_a_simulation_recorded_on_the_wall_clock_is_noted(tmp_path):
    slow = [(EPOCH + 2 * (time - EPOCH), topic, message) for time, topic, message in drive(2, topics="odom")]
    assert "stamps run at 0.5 times" in replay_entries(tmp_path, slow).notes


def test_clouds_are_used_unasked_only_where_there_is_no_scan(tmp_path):
    ground = (np.linspace(1, 8, 20)[:, None] * np.exp(1j * np.linspace(0, 6.28, 400))).ravel()
    face = np.repeat(4 - 3j + 0.2 * np.exp(1j * np.linspace(1.2, 3.8, 15)), 10)
    places, heights = (
        np.append(ground, face),
        np.append(0 * ground.real, np.tile(np.linspace(0, 0.9, 10), 15)),
    )
    points = np.array([places.real, places.imag, heights - 0.5]).T
    clouds = [
        entry(EPOCH + tick / 10, Cloud(EPOCH + tick / 10, points + 1e-4 * tick), "/ouster")
        for tick in range(5)
    ]
    ellipses = [entry(EPOCH, Cloud(EPOCH, points[:3]), "/kr_nav/obstacles")] * 9
    alone = write_bag(tmp_path / "alone", clouds + ellipses)
    both = write_bag(tmp_path / "both", clouds + drive(1, topics="scan", speed=0))
    for index, (bag, options, topic, scans, trunk) in enumerate(
        [
            (alone, [], "points", 5, 4 - 3j),
            (both, [], "scan", 10, TRUNK),
            (both, ["--points-topic", "ouster"], "points", 5, 4 - 3j),
            (both, ["--set", "lidar_input=points"], "points", 5, 4 - 3j),
        ]
    ):
        result = replay(bag, tmp_path / str(index), *options)
        assert (list(result.summary["topics"]), result.summary["scans"]) == ([topic], scans)
        assert result.centers("detections")[-1] == pytest.approx(trunk, abs=0.05)


def test_a_boundary_is_heeded_and_one_that_is_not_on_this_computer_is_noted(tmp_path):
    square = [[[7, 46], [7.01, 46], [7.01, 46.01], [7, 46.01], [7, 46]]]
    (tmp_path / "plot.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": square}))
    bag = write_bag(tmp_path / "bag", drive(1))
    kept = replay(bag, tmp_path / "a", "--set", f"boundary={tmp_path / 'plot.geojson'}")
    assert "the boundary cannot be kept without a fix" in kept.summary["reason"]
    lost = replay(bag, tmp_path / "b", "--set", "boundary=absent.geojson")
    assert lost.summary["state"] == "driving" and "The boundary is left out" in lost.notes
