"""Which tops need no search."""

import numpy as np
import pytest

from kr_nav.objectives.prospect import Land
from kr_nav.objectives.roundness import dome_over
from kr_nav.objectives.summit_search import LOOKING
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Scenario, Start, Terrain, Trees
from kr_nav.sim.world import build_world


def first_word_on_the_top(terrain, start=None):
    scenario = Scenario(terrain=terrain, trees=Trees(density=0, boulders=0), start=start or Start(distance=8))
    climb, reasons = LocalClimb(build_world(scenario)), [""]
    while LOOKING not in reasons[-1] and "round" not in reasons[-1]:
        reasons.append(climb.step().reason)
        assert climb.simulator.now < 60
    return reasons[-1]


def test_a_halt_to_level_the_imu_just_short_of_a_domes_top_starts_no_search():
    assert "round" in first_word_on_the_top(Terrain())


def test_the_same_dome_is_searched_if_it_is_bumpy():
    assert LOOKING in first_word_on_the_top(Terrain(bumps=0.02))


def test_a_round_knob_is_searched_if_it_stands_on_a_terrace_within_max_descent_of_it(tmp_path):
    x, y = np.meshgrid(np.arange(-30, 16.0), np.arange(-15, 16.0))
    bank = np.maximum(-17 - x, 0) ** 2 / 40
    np.savetxt(tmp_path / "ground.csv", 10 - (x**2 + 4 * y**2) / 900 - bank, "%.4f", ",")
    terrain = Terrain(grid=str(tmp_path / "ground.csv"), origin=(-30, -15))
    assert LOOKING in first_word_on_the_top(terrain, Start((-22, 0)))


PLACES = np.arange(-40.0, 41)[:, None] + 1j * np.arange(-40.0, 41)
BEYOND = 22 * np.exp(2j * np.pi * np.arange(16) / 16)


def land_of(heights, is_seen):
    return Land(PLACES, heights, heights, np.where(is_seen, heights - 0.1, -np.inf), 0 * heights)


def bound(curvatures=(0.004, 0.004), hummocks=0.05, seen=10.0, across=10.0):
    heights = -(curvatures[0] * PLACES.real**2 + curvatures[1] * PLACES.imag**2) / 2
    heights += np.random.default_rng(0).normal(0, hummocks, PLACES.shape)
    is_seen = (np.abs(PLACES) < seen) & (np.abs(PLACES.imag) < across)
    return dome_over(land_of(heights, is_seen), 0j, 0.0, BEYOND)


def test_the_bound_on_a_broad_dome_lies_between_its_flanks_and_its_top():
    assert (bound() > -0.004 * 22**2 / 2).all() and (bound() < 0).all()


@pytest.mark.parametrize(
    "ground",
    [
        {"curvatures": (0.0, 0.01)},
        {"curvatures": (0.06, 0.06)},
        {"hummocks": 0.3},
        {"across": 2},
        {"across": 0.5},
        {"seen": 2},
    ],
    ids=["a ridge", "a knob", "rough ground", "a strip", "a line", "a few cells"],
)
def test_nothing_else_rules_out_higher_ground(ground):
    assert bound(**ground).max() > 0


def test_a_flank_below_the_robot_shows_a_hill_and_a_pit_does_not():
    assert land_of(0.03 * PLACES.real, np.abs(PLACES) < 12).falls_below(-0.1)
    assert not land_of(-2.0 * (np.abs(PLACES - 5) < 2), np.abs(PLACES) < 12).falls_below(-0.1)
