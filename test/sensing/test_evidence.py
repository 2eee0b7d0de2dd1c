"""False returns, dropped beams, mixed returns and grass."""

from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import HILL, assert_waits, climb
from scenes import Scene

from benchmarks.driving.weather import POSTS, ambush, with_lag
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Grass, Lidar, Start
from kr_nav.sim.world import build_world

TRUNK = 2 + 1j, 0.2


def in_rain(share, dropped=0.0):
    random = np.random.default_rng(1)

    def change(ranges):
        false = np.where(random.random(len(ranges)) < share, random.uniform(0.3, 3, len(ranges)), np.inf)
        return np.where(random.random(len(ranges)) < dropped, np.inf, np.minimum(ranges, false))

    return change


@pytest.mark.parametrize(("share", "dropped"), [(0.003, 0.0), (0.01, 0.0), (0.03, 0.1)])
def test_false_returns_stay_out_of_the_awareness_set_while_a_thin_stem_gets_in(share, dropped):
    scene, stem = Scene(), (1 - 0.8j, 0.01)
    scene.drive(-2, 2, bodies=[TRUNK, stem], change=in_rain(share, dropped))
    off = np.abs(scene.obstacles.center[:, None] - [TRUNK[0], stem[0]])
    assert (off < [0.4, 0.15]).any(axis=1).all() and (off < 0.05).any(axis=0).all()


def test_the_status_gives_the_share_of_returns_that_are_discarded():
    scene, change = Scene(), in_rain(0.02)
    for _ in range(60):
        scene.look([(6, 1.0)], change=change)
    # The boulder fills 19 beams, and 2% of 360 are false.
    assert scene.step().figures["discarded"] == pytest.approx(7.2 / (7.2 + 19 * 0.98), abs=0.05)


def test_a_trunk_counts_at_once_and_whole_though_a_beam_is_dropped():
    scene = Scene()
    scene.look([(2, 0.2)], change=lambda ranges: np.where(np.arange(360) == 181, np.inf, ranges))
    assert scene.detections.center == pytest.approx([2], abs=0.03)


def test_a_return_between_an_edge_and_its_background_is_never_believed():
    scene = Scene()
    for _ in range(12):
        scene.look([(2, 0.2)], [(4 - 3j, 4 + 3j)], change=lambda r: np.where(np.arange(360) == 186, 3.0, r))
    assert np.abs(scene.obstacles.center.real - 3).min() > 0.7


def test_the_guard_eases_off_for_a_lone_return_and_stops_for_its_second_sighting():
    scene = Scene(autostart=True, auto_level=False)
    for x in np.arange(40) * 0.05:
        scene.look([(1 + 3j, 0.2)], at=complex(x), tilt=(0.0, -0.1))
        before = scene.step().linear
    speeds = []
    for _ in range(2):
        assert len(scene.look([(2.225, 0.002)], at=1.95 + 0j, tilt=(0.0, -0.1))) == 1
        speeds.append(scene.step().linear)
    assert before > speeds[0] > 0.8 * before > 0.3 and speeds[1] == 0


@pytest.mark.parametrize("case", POSTS)
@pytest.mark.parametrize("seed", [0, 1])
def test_what_appears_just_beyond_the_stopping_distance_is_not_touched(case, seed):
    scenario = replace(HILL, seed=seed, obstacles=(), start=Start((-7.0, 0.0), heading=0.0))
    assert ambush(LocalClimb(build_world(with_lag(scenario))), POSTS[case], seed).success


def test_it_waits_in_a_downpour_and_goes_on_after():
    scene, change = Scene(autostart=True), in_rain(0.2)
    for _ in range(100):
        scene.look([TRUNK], change=change)
    assert len(scene.obstacles) < 20
    assert "scan: too many returns are false" in scene.step().reason
    for _ in range(15):
        scene.look([TRUNK])
    assert scene.step().state != "waiting"


def test_a_shell_of_dust_is_not_taken_for_a_wall():
    dust = Lidar(false_returns=0.3, false_range=(0.3, 0.8))
    assert_waits(climb(scenario=replace(HILL, lidar=dust), seconds=2.5), "scan", "false")


@pytest.mark.parametrize("may_push", [False, True])
def test_grass_is_pushed_only_by_consent_and_slowly(may_push):
    meadow = replace(HILL, obstacles=(), grass=(Grass((0.0, 0.0), (3.0, 4.0), 15.0),))
    run = climb(scenario=meadow, seconds=12, push_through_grass=may_push)
    gaps = np.abs(run.simulator.world.stalks[:, None] - run.path).min(axis=1)
    assert (gaps.min() < 0.25) == may_push == (np.abs(run.path).min() < 3)
    assert not may_push or run.decisions[5.0].linear <= 0.3


def test_a_stem_that_stands_still_is_an_obstacle_even_then():
    scene = Scene(push_through_grass=True)
    scene.drive(0, 0.9, bodies=[(1.5 + 0.1j, 0.01)])
    assert np.abs(scene.obstacles.center - (1.5 + 0.1j)).min() < 0.03
