import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from observations import observation

from kr_nav.control.decision import Motion, State
from kr_nav.control.levelling import LevellingTurn
from kr_nav.control.making_room import DRIVING, TRIES, MakingRoom
from kr_nav.control.navigator import Navigator
from kr_nav.control.shunt import Room
from kr_nav.parameters import Parameters
from kr_nav.safety.geofence import Geofence
from kr_nav.safety.watchdog import Watchdog

RADIUS = Parameters().robot_radius
TRAIL = np.linspace(-2, 0j, 9)
ABOUT_TURN = Motion(State.DRIVING, "", 0.0, 1.0, complex(-1, 0.1))


def among(returns, slide=-0.1j, **parameters):
    """A base that walks, with a hill rising to its left."""
    return replace(observation(**parameters), returns=np.array(returns, complex), walk=0.2, slide=slide)


def test_it_drives_on_before_a_turn_that_would_slide_it_into_a_trunk():
    motion = MakingRoom().vet(ABOUT_TURN, among([-1j * (RADIUS + 0.25)]), 0.25, TRAIL)
    assert motion.reason == DRIVING and motion.linear > 0


@pytest.mark.parametrize(
    ("side", "direction", "walk"), [(1j, -1 + 0.1j, 0.2), (-1j, 1 + 1j, 0.2), (-1j, -1 + 0.1j, 0.0)]
)
def test_it_turns_as_asked_below_the_trunk_or_by_little_or_if_it_never_walks(side, direction, walk):
    asked, scene = replace(ABOUT_TURN, direction=direction), among([side * (RADIUS + 0.25)])
    assert MakingRoom().vet(asked, replace(scene, walk=walk), 0.25, TRAIL) is asked


def test_it_turns_where_it_is_if_driving_on_would_use_up_the_room():
    asked = Motion(State.DRIVING, "", 0.3, 1.0, 1 + 1.5j)
    assert MakingRoom().vet(asked, among([RADIUS + 0.2], slide=0j), 0.2, TRAIL) == replace(asked, linear=0.0)


@pytest.mark.parametrize("speed", [0.0, 0.1])
def test_it_backs_out_of_a_blind_alley_before_it_has_turned_if_it_may(speed):
    along, side = np.arange(-0.4, 0.5, 0.1), RADIUS + 0.15
    alley = [*(along + 1j * side), *(along - 1j * side), *(side + 1j * along)]
    motion = MakingRoom().vet(ABOUT_TURN, among(alley, max_reverse_speed=speed), 0.15, TRAIL)
    assert motion.linear == -speed


@given(st.floats(-math.pi, math.pi), st.floats(0.0, 0.2))
def test_a_shunt_from_a_lone_trunk_runs_clear_of_it(bearing, gap):
    trunk = (RADIUS + gap) * np.exp(1j * bearing)
    shunt = Room(among([trunk], slide=0j)).best_shunt()
    distances = np.abs(trunk - np.linspace(0, shunt.run, 50) * np.exp(1j * shunt.turn)) - RADIUS
    assert distances.min() >= min(gap, 0.02) - 1e-9 and distances[-1] > 0.1


def test_a_shunt_stays_inside_the_geofence():
    scene = replace(among([-1j * (RADIUS + 0.2)]), fence=Geofence(-4.9 + 0j, 5.0))
    shunt = Room(scene).best_shunt()
    assert abs(abs(shunt.turn) * scene.slide + shunt.run * np.exp(1j * shunt.turn) + 4.9) <= 5.0


def test_where_shunts_do_not_get_it_past_the_law_stalls_so_that_the_map_finds_another_way():
    room, scene = MakingRoom(), among([-1j * (RADIUS + 0.25)])
    motions = [room.vet(ABOUT_TURN, scene, 0.25, TRAIL) for _ in range(TRIES + 1)]
    assert room.is_cramped and (motions[-1].state, motions[-1].linear) == (State.ESCAPING, 0)
    assert Navigator().steer(replace(scene, is_cramped=True)).is_stalled
    assert not Navigator().steer(scene).is_stalled


@pytest.mark.parametrize(("lasts", "state"), [(0.3, State.ESCAPING), (1.5, State.BLOCKED)])
def test_a_return_that_all_but_touches_ends_the_run_only_if_it_lasts(lasts, state):
    room = MakingRoom()
    assert room.vet(ABOUT_TURN, among([RADIUS + 0.04], slide=0.02), 0.04, TRAIL).angular
    motion = room.steer(replace(among([RADIUS + 0.005], slide=0.02), now=lasts), 0.005)
    assert (motion.state, motion.linear, motion.angular) == (state, 0, 0)


@pytest.mark.parametrize(("turning", "complains"), [(math.inf, True), (0.3, False)])
def test_a_slow_whole_turn_is_no_lack_of_headway(turning, complains):
    watchdog = Watchdog()
    watchdog.complaint(0j, 0.0, 0.0, Parameters(), turning)
    assert bool(watchdog.complaint(0j, 0.0, math.tau / 0.3, Parameters(), turning)) == complains


def test_the_levelling_turn_begins_only_where_there_is_room_for_much_of_it():
    scene = among([-1j * (RADIUS + 0.25)])
    turn = LevellingTurn().steer(scene, is_there=True)
    assert turn.angular and MakingRoom().vet(turn, scene, 0.25, TRAIL).reason == DRIVING
