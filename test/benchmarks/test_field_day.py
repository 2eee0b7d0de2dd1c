import math
from argparse import Namespace
from dataclasses import replace
from operator import attrgetter

import numpy as np

from benchmarks.driving.field_day import Run, cells, trial
from benchmarks.worlds.field_days import STRENGTHS, field_day
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import load_world


def test_each_seed_has_its_own_strengths_and_each_lidar_the_same_start():
    (one, shortest), (flat, _), (other, _) = (
        field_day("hummocks", *day) for day in (("livox", 0), ("plane", 0), ("livox", 3))
    )
    for key, (low, high) in STRENGTHS.items():
        strengths = {attrgetter(key)(world.scenario) for world in (one, other)}
        assert len(strengths) == 2 and low <= min(strengths) and max(strengths) <= high, key
    assert 12 <= abs(one.start.position - one.summit) <= shortest < 90
    assert flat.start == one.start and np.array_equal(flat.bodies.trunks.center, one.bodies.trunks.center)
    assert len(one.bodies.logs) > 100 and len(flat.bodies.logs) + len(flat.bodies.stumps) == 0


def test_a_saved_scenario_grows_the_same_world(tmp_path):
    run = trial("hummocks", "plane", Namespace(time_limit=1.0, out=tmp_path), 0)
    world, again = field_day("hummocks", "plane", 0)[0], load_world(tmp_path / "hummocks-plane-0.yaml")
    assert (again.scenario, again.start) == (world.scenario, world.start)
    assert run.result.reason.startswith("out of time") and not run.is_false and run.pose_error < 0.1


def test_a_success_by_over_twice_the_usual_path_is_counted_apart():
    good = Result(True, "arrived", "", 0.2, 0, 0.1, 50.0, 100.0, 0, (0.0, 0.0), 0.0)
    runs = [Run(good, False, False, ratio, 0.1, 1) for ratio in (1.1, 1.2, 2.5)]
    runs.append(Run(replace(good, success=False, contacts=3), False, True, math.nan, 4.0, 5))
    assert cells(runs, usual=1.2) == ["3 of 4", 1, 1, 0, 1, "1.60", "0.10, 4.00", "4"]
