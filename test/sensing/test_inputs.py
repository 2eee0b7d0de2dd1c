import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from toy_robot import BEAMS, RADIUS, STEP, ToyRobot

from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Goal, Odometry, Sample, Scan


def odometry(stamp, place=0j, yaw=0.0):
    heading = 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)
    return Odometry(stamp, (place.real, place.imag, 0.0), heading, child_frame="base_footprint")


def spin(inputs, until, rate=1.0):
    """Stand at the origin and turn, with odometry at 20 Hz."""
    for stamp in np.arange(1, until + 1e-6, STEP).tolist():
        inputs.take(odometry(stamp, yaw=rate * stamp), stamp)


@pytest.mark.parametrize(
    ("frame", "place"), [("odom", 2), ("/odom", 2), ("", 2), ("base_footprint", 5 + 2j), ("map", 2 - 7j)]
)
def test_a_goal_that_comes_before_the_first_odometry_is_placed_when_that_comes(frame, place):
    inputs = Inputs(Parameters(), lambda *pair: {("odom", "map"): (0, -7, 0, 0, 0, 0)}.get(pair))
    inputs.take(Goal(1.0, 2 + 0j, frame), 1.0)
    assert "publish odom" in inputs.problems(["goal_pose"], 1.0, math.inf)[0]
    inputs.take(odometry(9.0, 5 + 0j, math.pi / 2), 9.0)
    assert inputs.goals.current.position == pytest.approx(place)
    assert inputs.problems(["goal_pose"], 9.0, math.inf) == []


def test_a_goal_in_an_unknown_frame_cancels_the_last_and_is_never_guessed():
    inputs = Inputs(Parameters())
    spin(inputs, 1.1)
    inputs.take(Goal(1.1, 2 + 0j, "odom"), 1.1)
    inputs.take(Goal(1.1, 3 + 0j, "map"), 1.1)
    inputs.take(odometry(1.15), 1.15)
    assert inputs.goals.current is None
    assert "'map' is unknown" in inputs.problems(["goal_pose"], 1.15, math.inf)[0]


def test_a_goal_repeated_every_second_is_one_order_but_sent_again_later_is_another():
    inputs, goals = Inputs(Parameters()), []
    spin(inputs, 1.1)
    for now in (2.0, 3.0, 4.0, 5.0, 60.0):
        inputs.take(Goal(now, 2 + 0j, "odom"), now)
        goals.append(inputs.goals.current)
    assert [goal is goals[0] for goal in goals] == [True, True, True, True, False]


def test_odometry_that_restarts_after_a_silence_moves_nothing_and_cancels_the_goal():
    inputs = Inputs(Parameters())
    inputs.take(odometry(1.0, 8 + 3j, 1.0), 1.0)
    inputs.take(Goal(1.0, 9 + 0j, "odom"), 1.0)
    inputs.take(odometry(6.0), 6.0)
    assert (inputs.ego.track.pose.position, inputs.ego.track.pose.yaw) == pytest.approx((8 + 3j, 1.0))
    assert "send it again" in inputs.problems(["goal_pose"], 6.0, math.inf)[0]


def test_a_second_publisher_on_another_clock_does_not_keep_wiping_the_memory():
    inputs = Inputs(Parameters())
    for now in np.arange(100, 105, STEP).tolist():
        inputs.take(odometry(now), now)
        assert not inputs.take(odometry(now - 50), now) or now < 100.06  # its second is believed
    assert "only one node" in inputs.streams["odom"].fault


def test_what_was_seen_before_the_first_odometry_leaves_no_ghost_at_its_origin():
    pipeline, robot = Pipeline(Inputs(Parameters())), ToyRobot(30 + 0j, trunks=[32 + 1j], curvature=0)
    pipeline.take(robot.scan(1.0), 1.0)
    assert len(pipeline.obstacles.ellipses) == 1
    for now in (1.05, 1.1):
        for reading in robot.step(now):
            pipeline.take(reading, now)
    assert pipeline.obstacles.ellipses.center == pytest.approx([32 + 1j], abs=0.15)


def test_a_late_scan_is_placed_by_the_pose_at_its_stamp():
    inputs = Inputs(Parameters())
    spin(inputs, 2.0)
    inputs.take(Scan(1.72, np.full(360, 3.0), 0.0, math.tau / 360, 0.1, 10.0), 2.0)
    assert inputs.sweep.pose.yaw == pytest.approx(1.72)


@pytest.mark.parametrize("skew", [0.0, -15.0])
def test_a_scan_is_corrected_for_the_turn_during_its_sweep(skew):
    inputs, trunk, duration = Inputs(Parameters(scan_order="forward")), cmath.rect(3, 0.4), 0.2
    spin(inputs, 2.0)
    robots = [ToyRobot(0j, 1.8 + duration * i / 359, [trunk]) for i in range(360)]
    ranges = np.array([robot.scan(0).ranges[i] for i, robot in enumerate(robots)])
    inputs.take(Scan(1.8 + skew, ranges, 0.0, BEAMS[1], 0.1, 10.0, duration / 359), 2.0)
    points = inputs.sweep.pose.to_world(inputs.sweep.points[inputs.sweep.hit])
    assert len(points) >= 4
    assert np.abs(points - trunk) == pytest.approx(RADIUS, abs=0.002)


def test_a_late_gradient_in_the_bases_frame_is_turned_by_the_heading_at_its_stamp():
    inputs = Inputs(Parameters())
    spin(inputs, 2.0)
    inputs.take(Sample(1.5, 0.0, 2 + 0j), 2.0)
    assert inputs.sample.gradient == pytest.approx(cmath.rect(2, 1.5))


def test_a_given_pose_wins_over_tf_and_an_unknown_mount_is_noted():
    scan = replace(ToyRobot(0j, trunks=[2 + 0j]).scan(1.0), frame="laser")
    inputs = Inputs(Parameters(lidar_pose=(0.1, 0, 0, 0, 0, 0)), lambda *pair: (0.9, 0, 0, 0, 0, 0))
    inputs.take(scan, 1.0)
    assert (inputs.sweep.origin, inputs.frames.unmounted) == (0.1, {})
    inputs = Inputs(Parameters())
    inputs.take(scan, 1.0)
    assert (inputs.sweep.origin, inputs.frames.unmounted) == (0, {"lidar_pose": "laser"})


def test_the_beam_limit_is_checked_before_any_range_is_read():
    inputs = Inputs(Parameters())
    assert inputs.take(Scan(1.0, np.full(20_000, 3.0), 0.0, 3e-4, 0.1, 10.0), 1.0)
    endless = np.broadcast_to(np.float32(3), 10**12)  # no computer could hold a copy
    assert not inputs.take(Scan(1.1, endless, 0.0, 6e-12, 0.1, 10.0), 1.1)
    assert "limit of 20000" in inputs.streams["scan"].fault


def test_what_is_too_close_ahead_of_a_lidar_at_the_rear_touches_the_robots_front():
    inputs = Inputs(Parameters(robot_radius=0.3, lidar_pose=(-0.2, 0, 0.4, 0, 0, 0)))
    inputs.take(Scan(1.0, np.array([-np.inf, 5, 5, 5]), 0.0, math.pi / 2, 0.1, 10.0), 1.0)
    assert inputs.sweep.points[inputs.sweep.too_close] == pytest.approx([0.3])


def believed(*scans):
    """Each scan is its 30 first ranges, and the rest."""
    inputs = Inputs(Parameters())
    ranges = [np.where(np.arange(360) < 30, first, rest) for first, rest in scans]
    return [
        inputs.take(Scan(1 + i / 10, r, 0.0, BEAMS[1], 0.1, 10.0), 1 + i / 10) for i, r in enumerate(ranges)
    ]


def test_one_blank_scan_among_near_things_is_doubted_but_a_second_is_believed():
    near, blank = (1.0, np.inf), (np.inf, np.inf)
    assert believed(near, blank, near, blank, blank, blank) == [True, False, True, False, True, True]


@pytest.mark.parametrize(
    ("before", "is_open"), [((9.0, 0.0), True), ((2.0, 0.0), False), ((9.0, np.inf), False)]
)
def test_all_zeros_are_open_country_only_once_everything_has_drawn_off(before, is_open):
    assert believed(before, (0.0, 0.0), (0.0, 0.0)) == [True, is_open, is_open]


@pytest.mark.parametrize(
    ("value", "gradient", "is_taken"),
    [(9e9, 9e9 - 9e9j, True), (2e10, 1j, False), (1.0, -2e10j, False), (math.nan, 1j, False)],
)
def test_each_number_of_an_objective_is_bounded_by_itself(value, gradient, is_taken):
    inputs = Inputs(Parameters())
    spin(inputs, 1.1)
    assert inputs.take(Sample(1.1, value, gradient), 1.1) == is_taken
