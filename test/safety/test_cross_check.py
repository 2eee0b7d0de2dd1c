"""Sensors that lie, in a simulator with no noise to give them away."""

from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import climb, on
from toy_climb import WOOD, ToyClimb, frozen
from toy_robot import ToyRobot

from kr_nav.control.decision import State
from kr_nav.sensing.readings import Goal, Imu, Odometry, Scan

DEADLINES = {Scan: 1.0, Odometry: 1.5, Imu: 3.0}


def to_summit(now):
    return [Goal(now, 0j, "odom")] * (now == 0.1)


@pytest.mark.parametrize(
    ("kind", "trunks"), [*((kind, WOOD) for kind in DEADLINES), (Odometry, ()), (Imu, ())]
)
def test_a_frozen_input_stops_it_in_time_until_that_input_changes_again(kind, trunks):
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.5, trunks)).run(frozen(kind, 5, 12), until=15)
    halts = run.halts()
    assert 5 < halts[0] <= 5 + DEADLINES[kind]
    assert halts == [now for now in run.decisions if halts[0] <= now <= halts[-1]]
    assert halts[-1] == pytest.approx(12, abs=0.2)
    assert run.decisions[halts[0]].reason.startswith(f"{kind.topic}: its values have stopped")
    assert abs(run.pipeline.inputs.ego.track.pose.position - run.robot.place) < 0.3


@pytest.mark.parametrize("kind", DEADLINES)
def test_an_input_that_is_frozen_from_the_start_is_named_too(kind):
    run = ToyClimb.of(ToyRobot(-8 + 0j, 1.5, WOOD)).run(frozen(kind, 0), until=4)
    assert run.last.state in (State.WAITING, State.BLOCKED) and run.last.reason.startswith(kind.topic)


def test_a_noisy_imu_with_no_orientation_is_caught_frozen():
    run = climb(on(Imu, lambda imu: replace(imu, orientation=None)), frozen(Imu, 4), seconds=7)
    assert (run.last.state, run.last.reason[:4]) == (State.WAITING, "imu:")


@pytest.mark.parametrize("trunks", [WOOD, ()], ids=["wood", "empty field"])
@pytest.mark.parametrize("curvature", [0.03, 0.0], ids=["hill", "floor"])
def test_exact_sensors_raise_no_alarm(trunks, curvature):
    robot = ToyRobot(-8 + 0j, 2.5, trunks, curvature)
    run = ToyClimb.of(robot, objective="hill" if curvature else "goal").run(extra=to_summit)
    assert (run.last.state, len(run.halts())) == (State.ARRIVED, 1)
    assert run.last.figures["position_from"] == ("landmarks" if len(trunks) else "wheels alone")
    assert abs(run.pipeline.inputs.ego.estimator.pose.position - robot.place) < 0.1


@pytest.mark.parametrize("trunks", [WOOD, ()], ids=["wood", "empty field"])
def test_a_base_that_an_emergency_stop_has_halted_is_not_taken_for_a_frozen_sensor(trunks):
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.0, trunks)).run(until=3)
    for share in np.maximum(np.linspace(1, -12, 130), 0):
        run.robot.command = tuple(share * part for part in run.robot.command)
        run.run(until=run.robot.steps * 0.05 + 0.06)
    assert run.halts() == []


def test_at_60_percent_grip_the_trunks_lead_it_to_its_goal():
    run = ToyClimb.of(objective="goal")
    run.robot.grip = 0.6
    assert run.run(extra=to_summit).last.state is State.ARRIVED
    assert abs(run.robot.place) < 0.5 < 4 < abs(run.robot.slipped)


def test_at_60_percent_grip_the_geofence_stays_where_it_was():
    run = ToyClimb.of(fence_radius=5.0)
    run.robot.grip = 0.6
    assert "geofence" in run.run().last.reason
    assert 4.3 < run.farthest < 5


@pytest.mark.parametrize("trunks", [WOOD, (-5 + 2j, -6 - 2j)], ids=["wood", "too few for landmarks"])
@pytest.mark.parametrize("goal", [0j, -5.5 + 0j], ids=["far", "near"])
def test_with_no_grip_it_is_blocked_and_never_arrives(trunks, goal):
    random, run = np.random.default_rng(0), ToyClimb.of(ToyRobot(-8 + 0j, 0.0, trunks), objective="goal")
    noisy = on(Scan, lambda scan: replace(scan, ranges=scan.ranges + random.normal(0, 0.01, 360)))
    run.run(noisy, until=3.5, extra=lambda now: [Goal(now, goal, "odom")] * (now == 0.1))
    run.robot.grip = 0.0
    assert run.run(noisy).last.state is State.BLOCKED
    assert run.last.reason.startswith("odom: the wheels turn")


@pytest.mark.parametrize("every", [2, 20], ids=["as often", "once a second"])
@pytest.mark.parametrize(
    "rival",
    [
        lambda odometry: replace(odometry, position=(odometry.position[0] + 2, *odometry.position[1:])),
        lambda odometry: replace(
            odometry, position=(1.05 * odometry.position[0] + 0.4, *odometry.position[1:])
        ),
        lambda odometry: replace(odometry, stamp=odometry.stamp - 0.3),
    ],
    ids=["elsewhere", "5% longer", "stamped earlier"],
)
def test_a_second_publisher_on_odom_stops_it_and_is_named(rival, every):
    run = ToyClimb.of(fence_radius=8.0)
    run.run(on(Odometry, lambda odometry: odometry if run.robot.steps % every else rival(odometry)), until=14)
    assert run.last.state is State.WAITING and "two nodes publish" in run.last.reason
    assert abs(run.pipeline.inputs.ego.track.pose.position - run.robot.place) < 2.3


@pytest.mark.parametrize("trunks", [WOOD, ()], ids=["wood", "empty field"])
def test_odometry_that_steps_as_gps_is_fused_in_is_ridden_out(trunks):
    errors = np.random.default_rng(1).normal(0, 0.3, (61, 3)) * [1, 1, 0]
    stepping = on(
        Odometry, lambda new: replace(new, position=tuple(new.position + errors[int(new.stamp)])), 1
    )
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.5, trunks), objective="goal").run(stepping, extra=to_summit)
    assert (run.last.state, len(run.halts())) == (State.ARRIVED, 1)
    assert abs(run.robot.place) < 0.5


@pytest.mark.parametrize("by", [-3600, -5, -0.5, 3600])
def test_a_step_of_the_clock_is_ridden_out_and_the_geofence_stays(by):
    run = ToyClimb.of(fence_radius=5.0).run(clock=lambda now: 5000 + now + by * (now > 4))
    assert "bars the way" in run.last.reason and len(run.halts()) <= 4
    assert 4.4 < run.farthest < 5


def test_odometry_that_begins_again_elsewhere_in_time_loses_the_geofence_until_it_is_reset():
    anew = on(Odometry, lambda new: replace(new, stamp=new.stamp - 3.9, position=(0.0, 0.0, 0.0)), since=4)
    run = ToyClimb.of(fence_radius=5.0).run(anew, until=5)
    run.pipeline.controller.enable(True)
    assert "geofence is lost" in run.run(anew, until=5).last.reason
    run.pipeline.controller.reset()
    assert run.run(until=6).last.state is State.DRIVING


def test_a_base_that_has_no_grip_in_a_bend_turns_on_the_spot_and_drives_on():
    class Dragging(ToyRobot):
        def step(self, stamp):
            linear, angular = self.command
            is_stuck = 6 < stamp < 12 and linear > 0.05 and abs(angular) > 0.35
            self.grip, self.command = float(not is_stuck), (linear, angular / 50 if is_stuck else angular)
            return super().step(stamp)

    def goals(now):
        return to_summit(now) + [Goal(now, -2 + 4j, "odom")] * (now == 6)

    random = np.random.default_rng(0)
    noisy = on(Scan, lambda scan: replace(scan, ranges=scan.ranges + random.normal(0, 0.01, 360)))
    run = ToyClimb.of(Dragging(-8 + 0j, 0.0, WOOD), objective="goal").run(noisy, extra=goals)
    assert run.last.state is State.ARRIVED and abs(run.robot.slipped) > 0.4
