from dataclasses import replace

import numpy as np
import pytest
from located_robot import LocatedRobot, boundary_file, box, degrees
from toy_climb import WOOD, ToyClimb

from kr_nav.control.confines import RETREATING
from kr_nav.control.decision import State
from kr_nav.files.boundary import read_boundary
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.safety.boundary import NO_FIX
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.readings import Fix, Goal
from kr_nav.sensing.sweep import Cover

FIELD, POND = box(-30 - 30j, 30 + 30j), box(-5 - 1.5j, -3 + 1j)
TRUNKS = WOOD[np.abs(WOOD + 4) > 4.5]


def within(folder, *rings, sigma=0.02, **parameters):
    given = Parameters(autostart=True, lidar_pose=(0, 0, 0.3, 0, 0, 0), **parameters)
    pipeline = Pipeline(Inputs(given))
    pipeline.controller.confines.keep_within(read_boundary(boundary_file(folder, *rings)))
    return ToyClimb(LocatedRobot(-8 + 0j, 0.0, TRUNKS, sigma=sigma), pipeline)


def test_it_climbs_round_a_pond_that_only_the_boundary_shows_and_the_map_bars_it(tmp_path):
    climb = within(tmp_path, FIELD, POND).run()
    places = np.array(climb.places)
    outside = np.hypot(np.maximum(abs(places.real + 4) - 1, 0), np.maximum(abs(places.imag + 0.25) - 1.25, 0))
    assert climb.last.state is State.ARRIVED and abs(climb.robot.place) < 0.5 and outside.min() > 0.25
    corner, cells = climb.pipeline.controller.map_near(50)
    for place, is_barred in (-5 + 0j, True), (-6 + 0j, False):
        local = corner.to_local(place) / 0.2
        assert (
            cells[int(local.imag) - 1 : int(local.imag) + 2, int(local.real) - 1 : int(local.real) + 2]
            == Cover.OBSTACLE
        ).any() == is_barred


def test_a_summit_outside_it_is_no_arrival(tmp_path):
    climb = within(tmp_path, box(-10 - 2j, -1.5 + 2j)).run()
    assert climb.last.state is State.BLOCKED and "boundary" in climb.last.reason
    assert -3 < np.real(climb.places).max() < -1.5 - 0.25


@pytest.mark.parametrize(
    ("rings", "sigma", "words"),
    [
        ([box(-2 - 2j, 2 + 2j)], 0.02, "m outside the boundary"),
        ([FIELD, box(-9 - 1j, -7 + 1j)], 0.02, "m outside the boundary"),
        ([[corner[::-1] for corner in FIELD]], 0.02, "swapped"),
        ([FIELD, POND], 2.0, "in doubt by"),
    ],
)
def test_it_does_not_start_outside_it_or_too_near_for_its_doubt(tmp_path, rings, sigma, words):
    climb = within(tmp_path, *rings, sigma=sigma).run()
    assert climb.last.state is State.BLOCKED and words in climb.last.reason and climb.farthest < 0.3


def test_with_no_fix_it_waits(tmp_path):
    climb = within(tmp_path, FIELD).run(lambda r: None if isinstance(r, Fix) else r, until=5)
    assert (climb.last.state, climb.last.reason, climb.farthest) == (State.WAITING, NO_FIX, 0)


def test_one_fix_from_outside_does_not_end_the_run(tmp_path):
    def echo(reading):
        is_spoilt = isinstance(reading, Fix) and reading.stamp == 5
        return (
            replace(reading, latitude=degrees(300j).imag, longitude=degrees(300j).real)
            if is_spoilt
            else reading
        )

    assert within(tmp_path, FIELD).run(echo).last.state is State.ARRIVED


def test_a_goal_in_a_hole_is_refused(tmp_path):
    climb = within(tmp_path, FIELD, POND, objective="goal")
    climb.run(extra=lambda now: [Goal(now, -4 + 0j)] * (now == 0.1))
    assert (climb.last.state, climb.last.reason) == (State.BLOCKED, "the goal lies outside the boundary")


def test_it_finds_north_by_going_back_if_it_nears_the_edge_first(tmp_path):
    climb = within(tmp_path, FIELD, box(-5 - 1.5j, -4 + 1j), sigma=0.3)
    climb.robot.place = -6.9 + 0j
    climb.run(until=14)
    assert any(RETREATING in decision.reason for decision in climb.decisions.values())
    assert climb.last.state is not State.BLOCKED and np.real(climb.places).max() < -5.25


def test_a_goal_by_latitude_is_reached_round_a_hole(tmp_path):
    climb = within(tmp_path, FIELD, POND, objective="goal")
    climb.run(until=60, extra=lambda now: [GpsGoal(now, degrees(0j))] * (now % 1 == 0))
    places = np.array(climb.places)
    assert climb.last.state is State.ARRIVED and abs(places[-1]) < 0.3
    assert not ((np.abs(places.real + 4) < 1) & (np.abs(places.imag + 0.25) < 1.25)).any()
