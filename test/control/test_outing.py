import math
from dataclasses import replace

import numpy as np
import pytest
from located_robot import LocatedRobot, degrees
from toy_climb import WOOD, ToyClimb
from toy_robot import ToyRobot

from kr_nav.control.battery import Battery
from kr_nav.control.decision import FINAL, State
from kr_nav.safety.geofence import NO_HOME
from kr_nav.sensing.goals import PoseGoal
from kr_nav.sensing.readings import Goal, Odometry

START = -4 + 0j


def near(**parameters):
    return ToyClimb.of(LocatedRobot(START, 0.5, WOOD[np.abs(WOOD - START) > 1]), max_search=0, **parameters)


def once(goal):
    return lambda now: [goal] * (now == 0.1)


def test_on_arrival_it_comes_home_with_no_final_state_between_and_keeps_the_top():
    climb = near(return_home="on_arrival").run()
    figures, top = climb.last.figures, degrees(0j)
    assert (climb.last.state, figures["leg"]) == (State.ARRIVED, "home")
    assert abs(climb.robot.place - START) < 0.3 and np.abs(climb.places).min() < 0.4
    assert figures["way_out"].startswith("arrived: ") and figures["searched"] > 0
    assert abs(complex(figures["top_x"], figures["top_y"])) < 0.4
    assert figures["top_height"] == pytest.approx(0.03 * 4**2 / 2, abs=0.05)
    assert complex(float(figures["top_longitude"]), float(figures["top_latitude"])) == pytest.approx(
        top, abs=5e-6
    )


@pytest.mark.parametrize(("when", "end"), [("on_arrival", State.BLOCKED), ("always", State.ARRIVED)])
def test_only_always_brings_a_blocked_robot_home(when, end):
    climb = near(return_home=when, fence_radius=2).run()
    assert climb.last.state is end and "geofence" in climb.last.figures["way_out"]
    assert (abs(climb.robot.place - START) < 0.3) == (when == "always")


def test_a_stopped_robot_goes_home_when_told_and_enabling_it_there_sends_it_out_again():
    climb = near().run(until=4)
    controller = climb.pipeline.controller
    controller.enable(False)
    assert controller.return_home() == "" and climb.run().last.reason.startswith("home, as it was told")
    assert abs(climb.robot.place - START) < 0.3
    controller.enable(True)
    assert climb.run(until=climb.robot.steps / 20 + 6).robot.place.real > -3


def test_it_goes_round_what_has_fallen_across_the_way():
    climb = ToyClimb.of(ToyRobot(-7 + 0j, 0.0, WOOD[np.abs(WOOD.imag) > 3])).run(until=11)
    climb.robot.trunks = np.append(climb.robot.trunks, -5 + 1j * np.arange(-1.5, 1.6, 0.25))
    climb.places.clear()
    climb.pipeline.controller.return_home()
    assert climb.run().last.state is State.ARRIVED and abs(climb.robot.place + 7) < 0.3
    assert np.abs(np.array(climb.places)[:, None] - climb.robot.trunks).min() > 0.15 + 0.25


def test_it_cuts_off_a_loop_over_ground_that_it_has_seen():
    climb = ToyClimb.of(ToyRobot(0j, 0.0, WOOD[np.abs(WOOD - 1.5 - 1j) > 3.5], curvature=0), objective="goal")
    for place in 3, 3 + 2j, 2j:
        sent = round(climb.robot.steps / 20 + 0.1, 3)
        climb.pipeline.take(Goal(sent, place), sent) if climb.decisions else None
        climb.run(extra=once(Goal(0.1, place)))
    climb.places.clear()
    climb.pipeline.controller.return_home()
    assert climb.run().last.state is State.ARRIVED and np.abs(np.diff(climb.places)).sum() < 2.2


def test_a_robot_that_was_never_enabled_has_no_home():
    controller = near(autostart=False).run(until=1).pipeline.controller
    assert controller.return_home() == NO_HOME and not controller.enabled


def test_a_robot_that_loses_its_home_on_the_way_there_stands():
    climb = near().run(until=4)
    climb.pipeline.controller.return_home()

    def restarted(reading):
        if isinstance(reading, Odometry):
            return replace(reading, stamp=reading.stamp - 4, position=(50.0, 0.0, 0.0))
        return reading

    assert (climb.run(restarted, until=8).last.state, climb.last.reason) == (State.BLOCKED, NO_HOME)


def test_a_low_battery_calls_it_home_even_from_the_top():
    climb = near(return_below=0.3).run()
    assert "battery_state" in " ".join(climb.last.warnings) and abs(climb.robot.place) < 0.4
    climb.pipeline.controller.outing.battery.take(0.25, math.nan, math.nan)
    while "home" not in climb.run().last.reason or climb.last.state not in FINAL:
        assert climb.robot.steps < 1200
    assert "battery is down to 25%" in climb.last.reason and abs(climb.robot.place - START) < 0.3


@pytest.mark.parametrize(
    ("readings", "is_low"),
    [
        ([0.9, 0.0, 0.9, 0.9], False),  # one spoilt message
        ([0.25] * 4, True),
        ([80.0] * 4, False),  # out of 100
        ([25.0, 2.0, 0.9, 0.8, 0.7], True),
        ([0.9, 57.0, 0.9, 0.9, 0.9], False),
        ([math.nan] * 4, False),
    ],
)
def test_a_battery_is_low_only_if_it_stays_so(readings, is_low):
    battery, was_low = Battery(0.3), False
    for percentage in readings:
        battery.take(percentage, math.nan, math.nan)
        battery.wait(1.0)
        was_low |= battery.is_low
    assert was_low == battery.is_low == is_low


def test_charge_over_capacity_stands_in_for_a_percentage():
    (battery := Battery(0.3)).take(math.nan, 2.0, 10.0)
    assert battery.charge == 0.2


def test_a_goal_that_is_ignored_is_a_warning():
    climb = near().run(until=1, extra=once(Goal(0.1, 1j)))
    assert any("goal_pose" in text and "objective is hill" in text for text in climb.last.warnings)


@pytest.mark.parametrize("yaw", [2.5, -1.0])
def test_it_ends_facing_as_a_pose_asks(yaw):
    climb = near(objective="goal").run(extra=once(PoseGoal(0.1, -3 + 0j, yaw=yaw)))
    assert climb.last.state is State.ARRIVED and abs(climb.robot.place + 3) < 0.3
    assert math.remainder(climb.robot.yaw - yaw, math.tau) == pytest.approx(0, abs=0.06)
