import numpy as np
import pytest

from kr_nav.errors import InputError
from kr_nav.sim.scenario import Ditch, Obstacle, Scenario, Start, Terrain, Trees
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
    assert result.summary().startswith("arrived successfully" if success else "failed: stopped")
    if end == 30:
        assert result.verdict == "failed: stopped 2.0 m below the summit, which lies 20 m east"


def field(**parts):
    parts = {"terrain": Terrain(height=0), "start": Start((0.0, 0.0)), "goal": (2.0, 6.0)} | parts
    return Score(build_world(Scenario(trees=Trees(density=0), **parts)))


@pytest.mark.parametrize(
    ("place", "time", "kinds", "verdict"),
    [
        (2 - 3j, 1, ["fall"], "fell into a ditch away from the goal, which lies 9.0 m north"),
        (62 + 6j, 1, ["off terrain"], "left the terrain away from the goal, which lies 60 m west"),
        (-1 + 9j, 400, [], "ran out of time away from the goal, which lies 4.2 m south-east"),
    ],
)
def test_the_verdict_says_how_it_ended_and_where_the_goal_lies(place, time, kinds, verdict):
    score = field(ditches=(Ditch((0.0, -3.0, 4.0, -3.0)),))
    score.observe(time, place, touching=False)
    assert [incident.kind for incident in score.incidents] == kinds
    assert score.result("driving", "").verdict == f"failed: {verdict}"


def test_a_contact_fails_an_arrival_and_names_what_was_touched():
    score = field(obstacles=(Obstacle((1.0, 2.0), (0.2,)), Obstacle((3.0, 2.0), (0.6, 0.4))))
    score.observe(7.0, 2.2 + 2j, touching=True)
    score.observe(20.0, 2 + 6j, touching=False)
    assert score.result("arrived", "").verdict == "failed: touched a rock at 7 s, and stopped at the goal"


def test_a_run_that_enters_unseen_ground_says_so(tmp_path):
    np.savetxt(tmp_path / "land.csv", np.zeros((12, 20)), delimiter=",")
    np.savetxt(tmp_path / "unseen.csv", np.tile(np.arange(20) >= 10, (12, 1)), "%d", delimiter=",")
    terrain = Terrain(grid=str(tmp_path / "land.csv"), unseen=str(tmp_path / "unseen.csv"))
    score = field(terrain=terrain, start=Start((5.0, 5.0)))
    for step in range(1, 80):
        score.observe(step, 5 + 0.1 * step + 5j, touching=False)
    ((_, place, kind, _),), result = score.incidents, score.result("driving", "")
    assert (kind, place.real, result.unseen_m) == ("unseen", *map(pytest.approx, (9.5, 3.5), (0.02, 0.04)))
    assert "never seen" in result.summary()
    np.savetxt(tmp_path / "unseen.csv", np.zeros((3, 3)), delimiter=",")
    with pytest.raises(InputError, match="its cells are not those of"):
        field(terrain=terrain)
