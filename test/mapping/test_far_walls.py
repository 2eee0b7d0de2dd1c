"""What is remembered beyond awareness_range, for finding a way."""

from itertools import pairwise

import numpy as np
import pytest
from scenes import Scene

from kr_nav.sensing.readings import Goal

WALL = 8 - 3j, 8 + 3j


def remembered(scene, **world):
    """After a second and a half of looking."""
    for _ in range(15):
        scene.look(**world)
        scene.step()
    return scene.pipeline.controller.cover.far_walls.places


def test_a_far_wall_is_kept_while_it_is_hidden_and_dropped_once_beams_pass_through():
    scene = Scene()
    places = remembered(scene, walls=[WALL])
    assert np.abs(places.real - 8).max() < 0.05 and np.ptp(places.imag) > 5.5
    assert len(remembered(scene, walls=[(2 - 2j, 2 + 2j)])) >= len(places)
    assert len(remembered(scene)) == 0


def test_from_close_by_it_is_left_to_the_awareness_set():
    scene = Scene()
    for x in np.arange(0, 6, 0.05):
        scene.look(walls=[(8 - 1j, 8 + 1j)], at=complex(x))
        scene.step()
    assert len(scene.pipeline.controller.cover.far_walls.places) == 0 < len(scene.obstacles)


def test_on_a_slope_a_far_return_may_be_the_ground():
    assert len(remembered(Scene(), walls=[WALL], tilt=(0.0, -0.1))) == 0


@pytest.mark.parametrize("side", [1, -1])
def test_a_way_does_not_lead_into_a_pocket_that_is_seen_from_afar(side):
    """The goal lies to one side behind a wall, which on that side ends in a pocket beyond A_c(t)."""
    walls = list(pairwise(complex(x, side * y) for x, y in [(0, -3), (2, -3), (2, 3), (0, 6), (-7, 5)]))
    scene = Scene(objective="goal", autostart=True)
    scene.look(walls=walls)
    scene.pipeline.take(Goal(scene.now, 12 + 6j * side, ""), scene.now)
    for _ in range(2):
        remembered(scene, walls=walls)
    assert (side * scene.pipeline.controller.wayfinder.route.places.imag).min() < -3
