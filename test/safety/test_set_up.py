"""Wrong mounts and late scans, in the toy simulator, whose sensors are exact."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import HILL, climb, on
from toy_climb import WOOD, ToyClimb
from toy_robot import RADIUS, ToyRobot

from benchmarks.harness import quirks, trials
from benchmarks.worlds import pitfalls
from kr_nav.control.decision import State
from kr_nav.geometry import wrap
from kr_nav.sensing.readings import Goal, Scan
from kr_nav.sim.scenario import Lidar, Obstacle, Start
from kr_nav.sim.world import build_world


def mounted(yaw=0.0, is_mirrored=False):
    """The scans of a lidar that is turned so on the base, or upside down."""
    side = -1 if is_mirrored else 1
    return on(
        Scan, lambda scan: replace(scan, angle_min=-side * yaw, angle_increment=side * scan.angle_increment)
    )


def advised(reason, name="lidar_pose"):
    return json.loads(re.search(rf"set {name} to (\[.*?\])", reason)[1])


def driven(run):
    return np.abs(np.diff(run.places)).sum()


@pytest.mark.parametrize("yaw", [math.pi, math.pi / 2, -2.2, 0.6])
def test_a_turned_lidar_stops_it_within_half_a_metre_and_the_reason_gives_the_yaw(yaw):
    run = ToyClimb.of().run(mounted(yaw), until=5)
    assert run.last.state is State.WAITING and driven(run) < 0.5
    assert abs(wrap(advised(run.last.reason)[5] - yaw)) < 0.15


@pytest.mark.parametrize("yaw", [0.0, math.pi])
def test_the_advice_for_an_upside_down_lidar_leads_to_a_mount_that_drives(yaw):
    pose = 0, 0, 0.3, 0, 0, 0
    for _ in range(3):  # it stops at the first turn, which may be before it knows the yaw
        run = ToyClimb.of(lidar_pose=pose).run(mounted(yaw, is_mirrored=True), until=4)
        pose = tuple(advised(run.last.reason)) if run.last.state is State.WAITING else pose
    assert run.last.linear > 0.4 and np.cos(pose[3:]) == pytest.approx([-1, 1, math.cos(yaw)])


def test_the_check_costs_a_sound_robot_under_two_seconds_and_draws_no_warning():
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.0, WOOD[np.abs(WOOD.imag) > 1])).run(until=4)
    at_best = 4 - 0.25  # s at top speed, after half a second of speeding up
    assert driven(run) > 0.5 * (at_best - 2) and run.last.linear == pytest.approx(0.5)
    assert max(decision.linear for now, decision in run.decisions.items() if now < 0.7) <= 0.2
    assert {decision.warnings for now, decision in run.decisions.items() if now > 0.1} == {()}


def test_with_nothing_in_view_it_goes_on_at_full_speed_and_says_so():
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.0, ())).run(until=2)
    assert run.decisions[0.8].linear == pytest.approx(0.5)
    assert run.last.warnings == ("scan: too little has been in view to check lidar_pose against the wheels",)


@pytest.mark.parametrize(
    ("ahead", "yaw"), [(0.45, math.pi), (0.5, math.pi), (3.0, math.pi), (3.0, math.pi / 2), (2.0, -0.9)]
)
def test_a_lone_trunk_convicts_no_lidar_but_is_not_struck_by_a_turned_one(ahead, yaw):
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.0, [-8 + ahead])).run(mounted(yaw), until=12)
    assert np.abs(np.array(run.places) - run.robot.trunks).min() > RADIUS + 0.25
    assert "set lidar_pose" not in run.last.reason


def test_a_sound_robot_that_starts_all_but_touching_a_trunk_gets_away():
    beside = replace(
        HILL, obstacles=(Obstacle((-5.0, -0.66), (0.4,)),), start=Start((-5.0, 0.0), heading=0.0)
    )
    result = climb(scenario=beside, seconds=8).result
    assert result.path_length_m > 1 and result.contacts == 0


def test_someone_walking_off_across_an_empty_field_is_no_turned_lidar():
    run = ToyClimb.of(ToyRobot(-12 + 0j, 0.0, [-9 + 0j]))

    def walk(now):  # at twice its speed, which is just what a half turn would show
        run.robot.trunks[0] = -9 + 2 * (run.robot.place + 12)
        return []

    assert run.run(extra=walk, until=6).halts() == []


@pytest.mark.parametrize("yaw", [math.pi, -math.pi / 2])
def test_a_turned_imu_stops_a_climb_and_the_reason_gives_the_yaw(yaw):
    run = climb(seconds=4, imu_pose=(0, 0, 0, 0, 0, yaw))
    assert run.last.state is State.WAITING and run.result.path_length_m < 1
    assert advised(run.last.reason, "imu_pose") == [0] * 6


def test_an_imu_far_from_the_turning_axis_is_not_taken_for_a_turned_one():
    rates = [0.0]

    def ahead(imu):
        rates.append(imu.angular_velocity[2])
        swing = 0.4 * np.array([-(rates[-1] ** 2), (rates[-1] - rates[-2]) * 40, 0])
        return replace(imu, linear_acceleration=tuple(imu.linear_acceleration + swing))

    check = climb(lambda r: ahead(r) if r.topic == "imu" else r, seconds=5).pipeline.inputs.ego.imu_check
    assert check.is_facing and abs(check.yaw) < 0.15


def test_a_3d_lidar_turned_as_an_ousters_frame_is_stops_it_too():
    trunks = replace(HILL, lidar=Lidar("rings16", pose=(0, 0, 0.5, 0, 0, math.pi)), time_limit=5)
    result = trials.finish(quirks.quirky_climb(build_world(trunks), lidar_pose=(0, 0, 0.5, 0, 0, 0)))
    assert advised(result.reason) == [0, 0, 0.5, 0, 0, 3.1416] and result.path_length_m < 0.5


def test_the_walls_of_a_pit_which_shift_as_the_robot_tilts_convict_no_lidar():
    result = trials.finish(quirks.quirky_climb(build_world(replace(pitfalls.quarry(10008), time_limit=20))))
    assert result.state == "driving" and "lidar_pose" not in result.reason


def with_queue(run, delay, until):
    queue = quirks.queued(delay)
    step = run.robot.step
    run.robot.step = lambda now: queue(step(now), now)
    return run.run(until=until)


@pytest.mark.parametrize("since", [0, 4], ids=["from the start", "on the way"])
def test_late_scans_are_placed_by_their_stamps_and_slow_it(since):
    run = with_queue(ToyClimb.of(), lambda now: min(max(now - since + 0.7 * (not since), 0), 0.7), 10)
    sweep = run.pipeline.inputs.sweep
    seen = sweep.pose.to_world(sweep.points[sweep.hit & (np.abs(sweep.points) < 6)])
    assert np.abs(seen[:, None] - WOOD).min(axis=1).max() < RADIUS + 0.1  # 0.7 s of driving is 0.2 m
    assert 0.2 < run.last.linear < 0.35 and "scan: it comes 0.7 s late" in run.last.warnings[0]


def test_scans_that_come_too_late_to_drive_on_make_it_wait_until_they_are_prompt():
    run = with_queue(ToyClimb.of(), lambda now: 2.0 if now < 5 else 0.0, 6)
    assert run.last.state is State.WAITING and "scan: it comes 2.0 s late" in run.last.reason
    assert driven(run) < 0.5
    assert run.run(until=11).last.linear > 0.4


@pytest.mark.parametrize("behind", [0.4, 0.7, 2.0])
def test_a_lidar_whose_clock_is_slow_is_not_taken_for_late(behind):
    run = ToyClimb.of().run(on(Scan, lambda scan: replace(scan, stamp=scan.stamp - behind)), until=5)
    assert run.pipeline.inputs.lidar.latency.offset == pytest.approx(-behind, abs=0.03)
    assert run.halts() == [] and run.last.linear > 0.4


def test_a_trunk_inside_the_robots_radius_is_not_blamed_on_a_dirty_lidar():
    run = ToyClimb.of(ToyRobot(0j, 0.0, [0.33]), objective="goal")
    reason = run.run(extra=lambda now: [Goal(now, 3j, "odom")], until=0.5).last.reason
    assert "within robot_radius" in reason and "clean" not in reason
