import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import Scene

from benchmarks.harness.rays import ranges_to
from kr_nav.geometry import wrap

angles, seeds = st.floats(-math.pi, math.pi), st.integers(0, 1000)


@given(st.floats(0.08, 0.5), st.floats(0.4, 2.5), angles, seeds)
def test_a_trunk_on_any_bearing_is_one_circle_of_its_size(radius, gap, bearing, seed):
    scene, center = Scene(seed=seed), cmath.rect(radius + gap, bearing)
    scene.look([(center, radius)])
    (found,) = scene.detections.center
    assert abs(found - center) < 0.05
    assert scene.detections.a == scene.detections.b == pytest.approx(radius, abs=0.03)


@given(st.floats(0.6, 1.2), st.floats(0.45, 0.7), angles, angles)
def test_a_clean_view_of_a_boulder_gives_its_ellipse(a, share, angle, bearing):
    scene, center = Scene(beams=720, noise=0.0005, range_noise=0.002), cmath.rect(3, bearing)
    scene.look([(center, a, a * share, angle)])
    found = scene.detections[scene.detections.a > 0.05]  # a grazing return may stand apart
    assert len(found) == 1
    assert abs(found.center[0] - center) < 0.05
    assert (found.a[0], found.b[0]) == pytest.approx((a, a * share), abs=0.05)
    assert abs(wrap(2 * (found.angle[0] - angle))) < 0.1


def test_a_noisy_boulder_is_still_an_ellipse():
    axes = []
    for seed in range(20):
        scene = Scene(seed=seed)
        scene.look([(2.5, 1.0, 0.5, 1.2)])
        axes += [(a, b) for a, b in zip(scene.detections.a, scene.detections.b) if b > 0.2]
    assert len(axes) >= 16
    assert np.median(np.abs(np.array(axes) - (1.0, 0.5)), axis=0) == pytest.approx([0, 0], abs=0.08)


@settings(max_examples=30)
@given(seeds, st.sampled_from([120, 360, 1440]))
def test_every_return_from_a_jumble_lies_in_or_on_some_shape(seed, beams):
    random, scene = np.random.default_rng(seed), Scene(beams, seed=seed)
    places = random.uniform(1.8, 7, 26) * np.exp(1j * random.uniform(0, 7, 26))
    bodies = [(place, random.uniform(0.01, 0.3)) for place in places[:20]]
    bodies += [(place, 1.0, random.uniform(0.3, 0.9), random.uniform(0, 3)) for place in places[20:23]]
    walls = [(place, place * (1.2 + 0.8j)) for place in places[23:]]
    for _ in range(9):
        returns = scene.look(bodies, walls)
    # A lone return in range between its neighbours cannot be told from a beam that grazed an edge.
    ranges, sweep = np.abs(returns), scene.pipeline.inputs.sweep
    between = (ranges - np.roll(ranges, 1)) * (np.roll(ranges, -1) - ranges) > 0
    bare = scene.detections.distance(returns).min(axis=0) > 0.055
    assert not (bare & ~between).any() and bare.sum() <= len(sweep.suspect) < 0.1 * len(returns)


def test_the_walls_of_a_room_get_no_shape_that_stands_out_of_them():
    corners, scene = [3 + 2j, -2 + 2j, -2 - 1.5j, 3 - 1.5j], Scene()
    scene.look(walls=list(zip(corners, corners[1:] + corners[:1])), yaw=0.4)
    rim = scene.detections.outline().ravel()
    off_the_wall = np.abs([rim.real - 3, rim.real + 2, rim.imag - 2, rim.imag + 1.5]).min(axis=0)
    assert len(rim) and off_the_wall.max() < 0.08


def test_a_stem_one_beam_wide_counts_at_its_third_sighting():
    scene = Scene()
    for _ in range(3):
        assert not len(scene.detections)
        assert len(scene.look([(4, 0.01)])) == 1
    assert scene.detections.center == pytest.approx([4], abs=0.06)


def test_a_trunk_seen_from_a_steep_slope_is_still_round_and_in_its_place():
    pitch, scene = -0.45, Scene(beams=1440, noise=0.0)
    # The beams of a pitched lidar, seen from above.
    rays = np.cos(scene.angles) * math.cos(pitch) + 1j * np.sin(scene.angles)
    scene.look(tilt=(0.0, pitch), change=lambda _: ranges_to(rays, bodies=[(2 + 1j, 0.4)]))
    assert scene.detections.center == pytest.approx([2 + 1j], abs=0.01)
    assert scene.detections.a == scene.detections.b == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("degrees", [3, 6, 12])
def test_ground_met_by_a_tipped_scan_is_dropped_and_the_trunk_before_it_is_kept(degrees):
    pitch, scene = math.radians(degrees), Scene(lidar_pose=(0, 0, 0.3, 0, 0, 0))
    drop = np.cos(scene.angles) * math.sin(pitch)
    ground = np.where(drop > 0, 0.3 * math.cos(pitch) / np.maximum(drop, 1e-9), np.inf)
    returns = scene.look(
        [(1.2 + 0.3j, 0.1)], tilt=(0.0, pitch), change=lambda ranges: np.minimum(ranges, ground)
    )
    assert len(returns) > 100
    assert scene.detections.center == pytest.approx([1.2 + 0.3j], abs=0.1)
