from dataclasses import replace

import numpy as np
import pytest
from scenes import CloudScene
from toy_robot import STEP, ToyRobot

from kr_nav.control.controller import LAWS
from kr_nav.control.decision import FINAL, Motion, State
from kr_nav.control.making_room import TURNING
from kr_nav.geometry import Pose
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.safety.guard import Guard
from kr_nav.safety.walking import WALKS, Walk
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Base, Scenario, Start, Terrain
from kr_nav.sim.world import build_world

PARAMETERS = Parameters(autostart=True)


def walk_after(places, speeds, jitter=0.0, turn=0.0):
    inputs = Inputs(PARAMETERS)
    walk, inputs.ego.estimator.lidar.jitter = Walk(inputs), jitter
    for index, (place, speed, yaw) in enumerate(zip(places, speeds, np.linspace(0, turn, len(places)))):
        inputs.ego.track.pose = Pose(place, yaw)
        walk.follow(STEP * index, speed)
    return walk


@pytest.mark.parametrize(("walked", "farthest"), [(0.1, 0.1), (-0.2j, 0.2), (0.03, 0.0), (3.0, 0.4)])
def test_a_walk_is_believed_beyond_the_noise_and_within_reason(walked, farthest):
    assert walk_after(np.linspace(0j, walked, 20), [0.0] * 20).farthest == pytest.approx(farthest)


def test_the_rest_of_a_turn_is_expected_to_slide_as_it_has_so_far():
    assert walk_after(np.linspace(0, 0.3j, 40), [0.0] * 40, turn=3.0).slide == pytest.approx(0.1j, abs=0.025)


def test_landmarks_that_sway_like_grass_show_no_walk():
    assert not walk_after(np.linspace(0j, 0.1, 20), [0.0] * 20, jitter=0.04).farthest


def test_braking_from_a_sudden_stop_is_no_walk():
    true_speeds = np.clip(0.8 - STEP * np.arange(30), 0, 0.5)
    assert not walk_after(np.cumsum(true_speeds) * STEP + 0j, [0.5] + [0.0] * 29).farthest


@pytest.mark.parametrize(("base", "walks"), [("skid_steer", True), ("drum", False)])
def test_the_pose_shows_in_the_first_seconds_whether_a_base_slides_downhill(base, walks):
    scenario = Scenario(seed=1, terrain=Terrain(height=6.0), robot=Base(base), time_limit=8)
    climb = LocalClimb(build_world(replace(scenario, start=Start((-18.0, 0.0), heading=2.0))))
    climb.run()
    assert (climb.pipeline.inputs.ego.estimator.walk > 0.1) == walks


def slide(robot, way, until, **parameters):
    """The decisions, for a base that each radian turned on the spot carries 10 cm this way."""
    pipeline, decisions = Pipeline(Inputs(replace(PARAMETERS, **parameters))), []
    for now in np.arange(1, until, STEP).tolist():
        slid = 0.1 * way * STEP * abs(robot.command[1]) * (abs(robot.command[0]) < 0.02)
        robot.place, robot.slipped = robot.place + slid, robot.slipped - slid
        for reading in robot.step(now):
            pipeline.take(reading, now)
        decision = pipeline.step(now)
        robot.command = decision.linear, decision.angular
        decisions.append(decision)
        assert robot.clearance > PARAMETERS.robot_radius
        if decision.state in FINAL:
            break
    return decisions


LANDMARKS = -6 + np.array([2 + 1.5j, -2 + 1j, 1 - 2.5j, -1.5 - 2j, 2.5j])


def test_a_base_that_slides_towards_a_trunk_at_its_side_drives_clear_and_climbs_on():
    robot = ToyRobot(-6 + 0j, 3.0, np.append(LANDMARKS, -6 - 0.48j))
    decisions = slide(robot, -1j, 25)
    assert any("room to turn" in decision.reason for decision in decisions)
    assert robot.place.real > -4 and min(decision.linear for decision in decisions) == 0


class Cornered:
    """A law that drives up to a trunk and, until it is moved away, turns there."""

    reach, is_routed, has_met = 2.0, False, False

    def steer(self, observation):
        self.has_met |= observation.gaps.min(initial=1) < 0.03
        return Motion(State.DRIVING, "", 0.2 * (not self.has_met), 0.3 * self.has_met)


@pytest.mark.parametrize("speed", [0.0, 0.15])
def test_facing_the_trunk_it_backs_along_its_track_only_if_it_may(monkeypatch, speed):
    monkeypatch.setitem(LAWS, "kr_nav", Cornered)
    robot = ToyRobot(-6 + 0j, 0.0, np.append(LANDMARKS, -4.2))
    decisions = slide(robot, 1.5, 16, max_reverse_speed=speed)
    assert min(decision.linear for decision in decisions) == pytest.approx(-speed)
    assert decisions[-1].reason.startswith(WALKS) == (not speed)
    assert (robot.place.real < -4.9) == bool(speed)


def test_a_base_that_slides_at_a_trunk_ahead_turns_the_short_way_past_it_and_drives_clear():
    robot = ToyRobot(-6 + 0j, 2.6, np.append(LANDMARKS, -6 + 0.56j * np.exp(-0.3j)))
    decisions = slide(robot, 0.45j * np.exp(-0.3j), 16)
    assert any(decision.reason.startswith(TURNING) for decision in decisions)
    assert robot.place.real > -4


class Spinning:
    """A law that turns on the spot until the robot has been moved away."""

    reach, is_routed = 2.0, False

    def steer(self, observation):
        has_left = abs(observation.pose.position + 6) > 0.4
        return Motion(State.NO_GRADIENT, "") if has_left else Motion(State.DRIVING, "", 0.0, 0.8)


def test_a_base_that_pivots_off_its_centre_drives_clear(monkeypatch):
    monkeypatch.setitem(LAWS, "kr_nav", Spinning)
    robot = ToyRobot(-6 + 0j, 0.0, np.append(LANDMARKS, -6.15 + 0.54j))
    pipeline, reasons = Pipeline(Inputs(PARAMETERS)), set()
    for now in np.arange(1, 12, STEP).tolist():
        slid = 0.15j * np.exp(1j * robot.yaw) * STEP * robot.command[1]
        robot.place, robot.slipped = robot.place + slid, robot.slipped - slid
        for reading in robot.step(now):
            pipeline.take(reading, now)
        decision = pipeline.step(now)
        robot.command = decision.linear, decision.angular
        reasons.add(decision.reason.split(",")[0])
        assert robot.clearance > PARAMETERS.robot_radius
    assert any("room to turn" in reason for reason in reasons) and decision.state is State.NO_GRADIENT


def test_ground_that_stayed_unseen_is_as_bad_to_walk_onto_as_a_trunk():
    def without_a_strip(cloud):
        return replace(cloud, points=cloud.points[np.abs(cloud.points[:, 1] - 1) > 0.5])

    scene = CloudScene()
    scene.drive(0j, 6 + 0j, change=without_a_strip)
    guard = Guard(scene.pipeline.inputs)
    guard.refresh()
    assert guard.nearest() == pytest.approx(0.5j, abs=0.15)
    assert guard.clearance() == np.inf


def test_any_base_turns_slowly_on_the_spot_while_it_all_but_touches_something():
    walk = Walk(Inputs(PARAMETERS))
    assert walk.turn_limit(0.03, 0.0) == 0.3
    assert walk.turn_limit(0.08, 0.0) > PARAMETERS.max_angular_speed


def test_only_a_base_that_has_walked_slows_in_a_narrow_gap():
    walk = Walk(Inputs(PARAMETERS))
    assert walk.speed_limit(0.2) == np.inf
    walk.farthest = 0.1
    assert [walk.speed_limit(gap) for gap in (0.05, 0.2, 0.5)] == pytest.approx([0.15, 0.2, 0.5])


def test_a_base_that_has_walked_turns_slowly_enough_to_stop_within_the_gap():
    walk = Walk(Inputs(PARAMETERS))
    assert walk.turn_limit(0.05, 0.5) == np.inf
    walk.farthest = 0.2
    speed = walk.turn_limit(0.135, 0.0)
    angle = speed * PARAMETERS.reaction_time + speed**2 / (2 * PARAMETERS.max_angular_acceleration)
    assert 0.2 * angle == pytest.approx(0.1)
