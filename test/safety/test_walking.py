from dataclasses import replace

import numpy as np
import pytest
from observations import observation
from scenes import CloudScene
from toy_robot import STEP, ToyRobot

from kr_nav.control.controller import LAWS
from kr_nav.control.decision import FINAL, Motion, State
from kr_nav.control.making_room import MakingRoom
from kr_nav.geometry import Pose
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.safety.guard import Guard
from kr_nav.safety.walking import WALKS, Walk

PARAMETERS = Parameters(autostart=True)


def stops(places, speeds, gap, jitter=0.0):
    """Does it, with a return `gap` east of its body's last place?"""
    inputs, trunk = Inputs(PARAMETERS), places[-1] + PARAMETERS.robot_radius + gap
    walk, inputs.ego.estimator.lidar.jitter = Walk(inputs), jitter
    for index, (place, speed) in enumerate(zip(places, speeds)):
        inputs.ego.track.pose = Pose(place)
        if walk.is_closing(STEP * index, (speed, 0.0), trunk - place):
            return True
    return False


@pytest.mark.parametrize(
    ("walked", "gap", "expected"),
    [
        (0.1, 0.03, True),
        (0.05 + 0.1j, 0.03, True),
        (0.1, 0.1, False),
        (-0.1, 0.03, False),
        (0.03, 0.02, False),
    ],
)
def test_it_stops_only_for_a_walk_that_ends_against_something(walked, gap, expected):
    assert stops(np.linspace(0j, walked, 20), [0.0] * 20, gap) == expected


def test_landmarks_that_sway_like_grass_show_no_walk():
    assert not stops(np.linspace(0j, 0.1, 20), [0.0] * 20, 0.03, jitter=0.04)


def test_braking_from_a_sudden_stop_is_no_walk():
    true_speeds = np.clip(0.8 - STEP * np.arange(30), 0, 0.5)
    assert not stops(np.cumsum(true_speeds) * STEP + 0j, [0.5] + [0.0] * 29, 0.02)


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
    assert any("turning away" in decision.reason for decision in decisions)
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


@pytest.mark.parametrize(("lasts", "state"), [(0.3, State.ESCAPING), (1.5, State.BLOCKED)])
def test_a_return_that_all_but_touches_ends_the_run_only_if_it_lasts(lasts, state):
    room, trail = MakingRoom(), np.zeros(1, complex)
    facing = replace(observation(), returns=np.array([0.29 + 0j]))
    assert room.steer(facing, True, 0.04, trail).angular
    motion = room.steer(replace(facing, now=lasts), True, 0.005, trail)
    assert (motion.state, motion.linear, motion.angular) == (state, 0, 0)
