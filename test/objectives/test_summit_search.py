"""How the search ends, for a robot that is carried along a line."""

import math

import numpy as np
import pytest
from scenes import Scene

from kr_nav.objectives.hill import Hill
from kr_nav.objectives.summit_search import OVERSHOT


class Carried:
    def __init__(self, **parameters):
        self.scene, self.x = Scene(**parameters), 0.0
        self.hill = Hill(self.scene.pipeline.inputs)

    def go(self, run, slope):
        for x in self.x + np.linspace(0, run, round(abs(run) / 0.05) + 1):
            self.scene.look(at=complex(x), tilt=(0.0, -math.atan(slope)))
            self.estimate = self.hill.estimate(0.1)
        self.x += run

    def search(self):
        """With max_search at 0, that takes one look from where it stands."""
        while not self.estimate.confirm():
            self.go(0, 0.0)
        self.go(0, 0.0)


@pytest.mark.parametrize(("fall", "is_accepted"), [(0.04, True), (0.15, False)])
def test_a_rest_well_below_the_top_that_it_has_just_passed_is_no_arrival(fall, is_accepted):
    robot = Carried(max_search=0)
    robot.go(5, 0.1)
    robot.search()
    robot.go(0.5, 0.1)
    robot.go(1.5, -fall / 1.5)
    assert robot.estimate.confirm() == is_accepted


def test_it_goes_back_to_that_top_and_ends_there_whatever_the_slope_says():
    robot = Carried(max_search=0)
    robot.go(5, 0.1)
    robot.search()
    robot.go(0.5, 0.1)
    robot.go(1.5, -0.1)
    robot.estimate.confirm()
    robot.go(0, -0.1)
    waypoint = robot.estimate.waypoint
    assert (waypoint.purpose, waypoint.place) == (OVERSHOT, pytest.approx(5.5, abs=0.1))
    robot.go(-1.4, -0.1)
    waypoint.is_over = True
    robot.go(0, -0.1)
    assert robot.estimate.confirm() and robot.estimate.to_minimum == 0 and robot.estimate.gradient


@pytest.mark.parametrize(("fall", "is_blocked"), [(0.1, False), (0.22, True)])
def test_a_barred_way_back_is_no_arrival_if_the_robot_is_clearly_below_the_top(fall, is_blocked):
    robot = Carried(max_search=1)
    robot.go(2, 0.3)
    robot.go(1, 0.05)
    while not robot.estimate.waypoint:
        robot.estimate.confirm()
        robot.go(0, 0.0)
    robot.go(2, -fall / 2)
    back = robot.estimate.waypoint
    assert back.place == pytest.approx(3, abs=0.1)
    back.is_over = back.is_barred = True
    robot.go(0, 0.0)
    assert bool(robot.estimate.unreached) == is_blocked
