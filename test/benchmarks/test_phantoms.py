import math

import numpy as np

from benchmarks.harness.phantoms import EverKnown, are_phantoms
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses, Shapes
from kr_nav.sim.scenario import Ditch, Log, Obstacle, Scenario, Start, Terrain, Trees
from kr_nav.sim.scoring.overlay import Overlay
from kr_nav.sim.world import build_world


def world_of(height=0.0, **parts):
    terrain = Terrain(height, (10.0, 10.0), 0.0)
    return build_world(Scenario(terrain=terrain, trees=Trees(density=0), start=Start((0, 0)), **parts))


def test_a_shape_is_a_phantom_if_it_lies_over_30_cm_from_all_that_is_true():
    world = world_of(
        obstacles=(Obstacle((3, 0), (0.2,)),),
        logs=(Log((0, 3, 2, 3), 1.5, 0.1),),
        ditches=(Ditch((-5, -5, -5, 5), 1.0),),
    )
    edges = np.array([3.2, 1 + 3.05j, -4.5, 18])  # of the trunk, the branch, the ditch and the terrain
    outward = np.array([1, 1j, 1, -1])
    for gap, is_phantom in (0.25, False), (0.35, True):
        shapes = Ellipses.of(edges + (gap + 0.1) * outward, 0.1)
        assert are_phantoms(shapes, world).tolist() == [is_phantom] * 4


def test_a_long_shape_is_true_if_either_end_is():
    world = world_of(obstacles=(Obstacle((3, 0), (0.2,)),))
    assert are_phantoms(Ellipses.of([4.3, 4.3], 1.0, 0.05, [0, math.pi / 2]), world).tolist() == [False, True]


def test_steep_ground_is_true():
    world = world_of(height=5.0)  # it slopes by a tenth for each metre out, and so by max_tilt at 6 m
    assert are_phantoms(Ellipses.of([4.0, 7.0], 0.4), world).tolist() == [True, False]


def test_a_shape_counts_once_though_it_is_forgotten_and_comes_back():
    known = EverKnown(overlay := Overlay())
    both = Ellipses.of([1, 2], 0.1)
    for stamp, shapes in enumerate([both, both[[0]], both, both[:0]]):
        overlay.note_scan(stamp, Pose(10j), Pose())
        known.take(Shapes(stamp, shapes))
    assert known.shapes().center.tolist() == [1 + 10j, 2 + 10j]
