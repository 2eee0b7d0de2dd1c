"""Which tops need no search."""

import numpy as np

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
