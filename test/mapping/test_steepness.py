"""Steep ground, as it is felt, suspected and seen."""

import math

import numpy as np
import pytest
from scenes import CloudScene, Scene

from kr_nav.control.law import STEEP_ID
from kr_nav.control.navigator import Navigator
from kr_nav.mapping.cover import CELL
from kr_nav.mapping.steepness import Steepness
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.sweep import Cover
from kr_nav.sim.scenario import Start, Terrain

LIMIT = 0.55


def test_the_ground_beyond_a_place_that_felt_steep_is_suspected_more_at_each_touch():
    steepness = Steepness(LIMIT)
    steepness.suspect(100 - 50j, 1j)
    steepness.suspect(105 - 50j, 1j)
    offsets = np.array([-1.5j, 1j, 7j, 9j, 2.5 + 3.5j, -900 + 700j])
    assert steepness.suspicions(100 - 50j + offsets).tolist() == [0, 1, 1, 0, 2, 0]


def test_a_view_clears_a_gentle_pass_but_not_the_bank_beside_it_nor_the_place_that_was_felt(tmp_path):
    x, y = np.meshgrid(*[np.arange(-8, 8.1, 0.25)] * 2)
    heights = np.maximum(x, 0) * np.interp(y, [0, 1], [0.2, math.tan(LIMIT)])
    np.savetxt(tmp_path / "ground.csv", heights + 10, "%.4f", ",")
    terrain = Terrain(grid=str(tmp_path / "ground.csv"), cell=0.25, origin=(-8, -8))
    scene = CloudScene("livox", terrain=terrain, start=Start((-3.0, 0.0)))
    steepness = scene.pipeline.controller.cover.steepness
    steepness.suspect(0j, 1)
    places = np.array([2.25 - 1.75j, 2.25 + 2.25j, 0.25 - 0.25j, 7.25 + 0.25j])
    assert steepness.suspicions(places).tolist() == [1, 1, 1, 1]
    for at in np.arange(-3, -0.5, 0.05):
        scene.look(complex(at))
        scene.step()
    assert steepness.suspicions(places).tolist() == [0, 1, 1, 1]


def test_a_place_is_barred_until_a_later_visit_finds_it_within_the_limit():
    steepness = Steepness(LIMIT)
    steepness.suspect(2 + 0j, 1)
    for x, tilt in (1.8, 0.5), (2.1, 0.54), (2.2, 0.57), (2.1, 0.54), (1.8, 0.5):
        steepness.tread(complex(x), tilt)
    assert steepness.barred(0j, 4.0) == pytest.approx([2.2]) and not len(steepness.barred(0j, 2.0))
    steepness.tread(2.2 + 0j, 0.53)
    assert not len(steepness.barred(0j, 4.0))


def test_a_place_that_was_past_the_limit_reaches_the_law_as_a_shape_and_shows_on_the_map():
    scene, seen = Scene(autostart=True), []

    class Watched(Navigator):
        def steer(self, observation):
            seen.append(observation.obstacles.ellipses)
            return super().steer(observation)

    scene.pipeline = Pipeline(scene.pipeline.inputs, Watched)
    controller = scene.pipeline.controller
    controller.cover.steepness.suspect(2 + 1j, 1)
    controller.cover.steepness.tread(2 + 1j, LIMIT + 0.01)
    for _ in range(30):
        scene.look(tilt=(0.0, -0.2))
        scene.step()
    assert (seen[-1].id.tolist(), seen[-1].center.tolist()) == ([STEEP_ID], [2 + 1j])
    corner, cells = controller.map_near(10.0)
    cell = corner.to_local(2.05 + 1.05j) / CELL
    assert cells[int(cell.imag), int(cell.real)] == Cover.STEEP
