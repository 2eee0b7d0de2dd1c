import cmath
import math
from dataclasses import replace

import pytest
from observations import observation

from kr_nav.control.arrival import Arrival, Circling
from kr_nav.control.decision import Motion, State
from kr_nav.control.navigator import Navigator
from kr_nav.control.recollection import Recollection
from kr_nav.control.wayfinder import Wayfinder
from kr_nav.geometry import Pose
from kr_nav.mapping.far_walls import FarWalls
from kr_nav.mapping.steepness import Steepness


def turned_before_it_stops(distance, is_hill=True, stride=0.0, finder=Wayfinder, is_flank=False):
    """The radians, while the minimum always seems to lie so far to the robot's left, or north; or None."""
    arrival = Arrival(Navigator(), finder(Recollection(Steepness(0.55), FarWalls())), may_level=False)
    for index in range(200):
        pose = Pose(stride * index + 0j, 0.1 * index)
        way = 1j if is_flank else 1j * pose.heading
        seen = observation(gradient=-0.02 * way, minimum=distance * way)
        estimate = replace(seen.estimate, confirm=(lambda: True) if is_hill else None)
        if "stopping" in arrival.steer(replace(seen, pose=pose, estimate=estimate, angular=1.0)).reason:
            return pose.yaw
    return None


@pytest.mark.parametrize(
    ("distance", "turned"), [(0.2, 0.0), (0.3, 5.2), (0.6, 7.8), (1.0, 10.4), (6.0, 10.4)]
)
def test_a_slope_that_keeps_turning_it_about_on_one_spot_shows_a_top(distance, turned):
    assert turned_before_it_stops(distance) == pytest.approx(turned, abs=0.15)


def test_so_does_a_way_on_the_map_that_chases_that_top_round_a_trunk():
    class GoingRound(Wayfinder):
        def steer(self, *arguments):
            return replace(super().steer(*arguments), state=State.ESCAPING)

    assert turned_before_it_stops(1.0, finder=GoingRound) == pytest.approx(10.4, abs=0.15)


@pytest.mark.parametrize(("swing", "is_top"), [(85, True), (60, False)])
def test_so_does_a_sharp_ridge_across_which_the_slope_swings_to_and_fro(swing, is_top):
    circling = Circling()
    for index in range(200):
        circling.is_led = True
        circling.follow(0j, cmath.rect(1, math.radians(swing) * math.sin(index / 10)))
    assert circling.is_on_a_top == is_top


def test_turns_count_for_nothing_on_a_flank_or_for_a_goal_or_on_the_way():
    assert turned_before_it_stops(0.6, is_flank=True) is None
    assert turned_before_it_stops(0.6, is_hill=False) is None
    assert turned_before_it_stops(0.3, stride=0.03) is None


def test_a_minimum_that_moves_off_whenever_it_stops_is_accepted_on_the_second_stop():
    arrival = Arrival(Navigator(), Wayfinder(Recollection(Steepness(0.55), FarWalls())), may_level=False)
    states = []
    for now, distance, linear in (0, 0.2, 0.1), (2, 0.45, 0.0), (3, 0.2, 0.1), (5, 0.45, 0.0):
        seen = replace(observation(minimum=distance + 0j), now=now, linear=linear)
        states.append(arrival.steer(replace(seen, estimate=replace(seen.estimate, settling=1.5))).state.value)
    assert states == ["driving", "driving", "driving", "arrived"]


@pytest.mark.parametrize(
    ("distance", "is_searched", "state"),
    [(1.5, False, "driving"), (1.5, True, "blocked"), (8.0, False, "blocked")],
    ids=["a top", "a top that it has looked beyond", "a flank"],
)
def test_with_no_way_to_a_top_close_by_it_looks_beyond_that_before_it_gives_up(distance, is_searched, state):
    class Shut(Wayfinder):
        def steer(self, *arguments):
            return Motion(State.BLOCKED, "no way")

    arrival = Arrival(Navigator(), Shut(Recollection(Steepness(0.55), FarWalls())), may_level=False)
    seen = observation(minimum=distance + 0j)
    estimate = replace(seen.estimate, confirm=lambda: is_searched)
    assert arrival.steer(replace(seen, estimate=estimate)).state.value == state
