import numpy as np
import pytest
from toy_robot import STEP, ToyRobot

from kr_nav.control.decision import FINAL
from kr_nav.geometry import Pose
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.safety.walking import WALKS, Walk

PARAMETERS = Parameters(autostart=True)


def stops(places, speeds, gap, jitter=0.0):
    """Does it, with a return `gap` east of its body's last place?"""
    inputs, trunk = Inputs(PARAMETERS), places[-1] + PARAMETERS.robot_radius + gap
    walk, inputs.ego.estimator.lidar.jitter = Walk(inputs), jitter
    for index, (place, speed) in enumerate(zip(places, speeds)):
        inputs.ego.track.pose = Pose(place)
        if walk.is_closing(STEP * index, speed, trunk - place):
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


def test_a_base_that_slides_as_it_turns_to_face_uphill_stops_short_of_the_trunk():
    trunks = -6 + np.array([-0.48j, 2 + 1j, -2 + 1j, 1 - 2.5j, -1.5 - 2j, 2.5j])
    robot, pipeline = ToyRobot(-6 + 0j, 3.0, trunks), Pipeline(Inputs(PARAMETERS))
    for now in np.arange(1, 6, STEP).tolist():
        slid = -0.1j * STEP * abs(robot.command[1]) * (robot.command[0] == 0)
        robot.place, robot.slipped = robot.place + slid, robot.slipped - slid
        for reading in robot.step(now):
            pipeline.take(reading, now)
        decision = pipeline.step(now)
        robot.command = decision.linear, decision.angular
        if decision.state in FINAL:
            break
    assert decision.reason == WALKS
    assert robot.clearance > PARAMETERS.robot_radius
