import numpy as np
import pytest

from kr_nav.sim.scenario import Scenario, Start, Terrain, Trees
from kr_nav.sim.scoring.score import Score
from kr_nav.sim.world import build_world

# From west to east: a summit, a knob of 0.6 m prominence, the summit that it belongs to, and a higher one.
PROFILE = {0: 0, 10: 3, 20: 0, 30: 3, 35: 2.4, 50: 5, 60: 1, 75: 8, 90: 0}
ORIGIN = 950_000, 6_500_000


@pytest.mark.parametrize(
    ("end", "success", "below", "summit"),
    [
        (50, True, 0, 50),
        (48.5, True, 0.26, 50),
        (30, False, 2, 50),
        (10, False, 2, 50),
        (75, True, 0, 75),
        (69, False, 2.8, 75),
    ],
)
def test_success_is_the_height_of_the_starts_summit_or_of_a_higher_one(tmp_path, end, success, below, summit):
    ridge = np.interp(np.arange(91), list(PROFILE), list(PROFILE.values()))
    np.savetxt(tmp_path / "land.csv", ridge - 0.02 * (np.arange(11)[:, None] - 5) ** 2, delimiter=",")
    terrain, start = (
        Terrain(grid=str(tmp_path / "land.csv"), origin=ORIGIN),
        Start((ORIGIN[0] + 24, ORIGIN[1] + 4)),
    )
    world = build_world(Scenario(terrain=terrain, trees=Trees(density=0), start=start))
    assert world.summit == pytest.approx(50 + 5j, abs=0.3)
    score = Score(world)
    score.observe(1.0, end + 5j, touching=False)
    result = score.result("arrived", "")
    assert (result.success, result.end) == (success, (ORIGIN[0] + end, ORIGIN[1] + 5))
    assert result.below_summit_m == pytest.approx(below, abs=0.03)
    assert result.distance_to_summit_m == pytest.approx(abs(end - summit), abs=0.3)
