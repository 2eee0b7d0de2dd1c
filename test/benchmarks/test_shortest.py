import math

import numpy as np
import pytest

from benchmarks.harness.optimist import optimists_way
from benchmarks.harness.shortest import shortest_way
from benchmarks.worlds import tours
from benchmarks.worlds.cases import Stage
from kr_nav.sim.scenario import Scenario, Start, Terrain, Trees
from kr_nav.sim.world import build_world


def test_round_a_disc_it_is_two_tangents_and_an_arc():
    stage, radius = Stage(0), 1.5 + 0.35
    expected = 2 * math.sqrt(3**2 - radius**2) + radius * (math.pi - 2 * math.acos(radius / 3))
    world = build_world(stage.scenario(6, obstacles=(stage.trunk(3, 1.5),)))
    assert shortest_way(world) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(("door", "is_open"), [(0.6, False), (0.85, True)])
def test_a_ring_has_a_way_in_only_if_its_door_fits_the_widened_robot(door, is_open):
    stage, half = Stage(0), math.asin((door / 2 + 0.15) / 2)
    world = build_world(stage.scenario(4, obstacles=stage.arc(0, 2, half, math.tau - half)))
    assert math.isfinite(shortest_way(world)) == is_open


def test_it_goes_round_ground_that_is_too_steep(tmp_path):
    """A cone of 45°, 2 m in radius, stands midway on level ground."""
    places = 0.1 * (np.arange(161) + 1j * np.arange(161)[:, None])
    np.savetxt(grid := tmp_path / "cone.csv", np.maximum(2 - np.abs(places - 8 - 8j), 0), delimiter=",")
    parts = {"terrain": Terrain(grid=str(grid), cell=0.1), "trees": Trees(density=0), "start": Start((4, 8))}
    expected = 2 * math.sqrt(4**2 - 2**2) + 2 * (math.pi - 2 * math.acos(2 / 4))
    assert shortest_way(build_world(Scenario(goal=(12, 8), **parts))) == pytest.approx(expected, rel=0.02)


def test_the_optimist_does_not_stride_through_a_wall_that_it_saw_only_edge_on():
    world = build_world(tours.through_a_maze(10_015))
    assert optimists_way(world, tours.ROOMS * tours.ROOM) == pytest.approx(35, abs=1)
