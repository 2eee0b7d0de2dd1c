import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.driving.forests import ends_well
from benchmarks.driving.trunks import trunk_errors
from benchmarks.worlds.cases import BARE, CASES, ROUND, STANDS, Stage
from kr_nav.control.controller import PERIOD
from kr_nav.control.decision import Motion, State
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Obstacle, Scenario, Start
from kr_nav.sim.world import build_world

SHORT = Scenario(seed=3, start=Start(distance=7))


@pytest.mark.parametrize("case", CASES)
def test_a_sample_of_each_benchmark_case_ends_as_it_should(case, request):
    if case in (*STANDS, "skid_steer", "skid_steer_wet", "barn"):
        request.getfixturevalue("data")
    scenario = CASES[case][0](1)
    if scenario.start.position is None:
        scenario = replace(scenario, start=Start(distance=10))
    result = LocalClimb(build_world(scenario)).run()
    assert ends_well(case, result), result


def test_the_same_seed_gives_the_same_run_and_its_commands_keep_to_the_limits():
    runs = []
    for _ in range(2):
        frames = []
        assert LocalClimb(build_world(SHORT)).run(frames.append).success
        runs.append(np.array([frame.command for frame in frames if frame.command]))
    assert np.array_equal(*runs)
    limits = Parameters()
    assert runs[0][:, 0].min() == 0
    assert (np.abs(runs[0]).max(axis=0) <= [limits.max_linear_speed, limits.max_angular_speed]).all()
    changes = np.abs(np.diff(runs[0], axis=0)).max(axis=0) / PERIOD
    assert (
        changes <= np.array([limits.max_linear_acceleration, limits.max_angular_acceleration]) + 1e-6
    ).all()


def test_boulders_round_the_top_cost_no_more_than_a_look():
    assert LocalClimb(build_world(SHORT)).run().path_length_m < 13


def test_trunks_passed_are_known_to_two_centimetres_in_radius_and_three_in_place():
    radius, center = np.median(trunk_errors(2)[1], axis=0)
    assert radius <= 0.02 and center <= 0.03


def test_crossing_a_slope_the_guard_keeps_the_leaning_body_off_a_trunk_that_the_base_would_clear():
    class Straight:
        reach, is_routed = 1.0, False

        def steer(self, observation):
            return Motion(State.DRIVING, "", 0.5, -2 * observation.pose.yaw)

    trunk = Obstacle((1.5, -25.0 - 0.25 - 0.06 - 0.2), (0.2,))
    scenario = Scenario(
        time_limit=7, terrain=ROUND, trees=BARE, obstacles=(trunk,), start=Start((0.0, -25.0), None, 0.0)
    )
    climb = LocalClimb(build_world(scenario), Straight)
    assert not climb.run().contacts
    assert 1 < climb.simulator.physics.place.real < 1.5


def test_the_papers_law_stays_in_a_cup_that_the_default_law_leaves():
    scenario = replace(CASES["cup_of_trunks"][0](1), parameters=Parameters(law="paper"), time_limit=90)
    result = LocalClimb(build_world(scenario)).run()
    assert result.distance_to_summit_m > 3 and result.state != "arrived" and not result.contacts


def test_a_ring_counts_as_shut_only_once_the_robot_has_been_near_all_of_it():
    stage = Stage(1)
    climb = LocalClimb(build_world(stage.scenario(8, obstacles=stage.arc(8, 2.5, 0, math.tau))))
    result, path = climb.run(), np.array(climb.simulator.score.places)
    assert (result.state, "closes on itself" in result.reason) == ("blocked", True)
    trunks = path[0] + 2.5 * np.exp(2j * np.pi * np.arange(12) / 12)
    assert np.abs(trunks[:, None] - path).min(axis=1).max() < 2.2
