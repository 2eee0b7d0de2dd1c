"""What 3-D lidars and their drivers send, besides a clean cloud."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import CloudScene

from benchmarks.driving import hazards
from kr_nav.sensing.readings import Scan
from kr_nav.sim.scenario import Obstacle

TRUNK = 2.5 + 1j


def scene_with_trunk(**parameters):
    return CloudScene(parameters=parameters, obstacles=(Obstacle((TRUNK.real, TRUNK.imag), (0.2,)),))


def with_points(change):
    return lambda cloud: replace(cloud, points=change(cloud.points))


def in_rain(share):
    random = np.random.default_rng(0)

    def change(points):
        ranges = np.linalg.norm(points, axis=1)
        false = np.where(random.random(len(points)) < share, random.uniform(0.3, 3, len(points)), np.inf)
        return points * np.minimum(false / ranges, 1)[:, None]

    return with_points(change)


@pytest.mark.parametrize(
    "change",
    [
        np.nan_to_num,
        lambda points: np.where(np.isnan(points), np.inf, points),
        lambda points: np.random.default_rng(0).permutation(points),
        lambda points: np.vstack([points, [[1e300, 0, 0], [0.1, 0.1, -0.1], [-0.15, 0, 0.2]]]),
    ],
)
def test_order_empty_points_and_the_robots_own_body_change_nothing(change):
    scene = scene_with_trunk()
    scene.look(change=with_points(change))
    assert scene.detections.center == pytest.approx([TRUNK], abs=0.03)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda cloud: replace(cloud, fault="data is short"), "data is short"),
        (with_points(lambda points: points[:0]), "uncover"),
        (with_points(lambda points: points * 1000), "metres"),
        (with_points(lambda points: points * 0.002), "own body"),
        (with_points(lambda points: np.zeros((2_000_001, 3), np.float32)), "limit of 2000000"),
        (with_points(lambda points: points[points[:, 0] < -abs(points[:, 1])]), "way ahead"),
        (lambda cloud: Scan(cloud.stamp, np.ones(9), 0.0, 0.1, 0.1, 9.0), "nothing received"),
    ],
)
def test_it_waits_on_a_cloud_that_it_cannot_drive_on(change, words):
    scene = scene_with_trunk()
    scene.look(change=change)
    decision = scene.step()
    assert decision.state == "waiting" and "points: " in decision.reason and words in decision.reason


def test_ignored_sectors_hide_what_is_in_them():
    scene = scene_with_trunk(ignored_sectors=(0.2, 0.6))
    assert scene.look().masked.sum() == pytest.approx(math.degrees(0.4), abs=1)
    assert not len(scene.detections)


def test_a_lidar_that_is_not_given_its_height_takes_it_from_the_ground():
    scene = scene_with_trunk(lidar_pose=())
    assert np.abs(scene.look().ground[:, 2]).max() < 0.1
    assert scene.detections.center == pytest.approx([TRUNK], abs=0.03)


def test_a_cloud_in_the_bases_own_frame_still_shows_its_obstacles():
    scene = scene_with_trunk(lidar_pose=(), robot_height=0.0)
    scene.look(change=with_points(lambda points: points + np.array([0, 0, 0.5])))
    assert scene.detections.center == pytest.approx([TRUNK], abs=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_no_heap_of_points_or_mounting_raises_or_gives_a_shape_that_is_not_finite(seed):
    random = np.random.default_rng(seed)
    scene = scene_with_trunk(
        lidar_pose=tuple(random.uniform(-7, 7, 6) * (seed % 3 > 0)), robot_radius=0.1 + seed / 7
    )

    def heap(points):
        return random.normal(0, 10 ** random.uniform(-1, 1.5, 3), (random.choice([1, 2, 50, 5000]), 3)).round(
            seed % 4
        )

    for _ in range(6):
        scene.look(complex(*random.normal(0, 1, 2)), change=with_points(heap))
        assert np.isfinite(scene.obstacles.columns()).all() and math.isfinite(scene.step().linear)


def test_the_times_of_the_points_take_out_the_turn_during_a_sweep():
    def swept(cloud):
        times = (np.arctan2(cloud.points[:, 1], cloud.points[:, 0]) / math.tau - 0.5) * 0.1
        places = (cloud.points[:, 0] + 1j * cloud.points[:, 1]) * np.exp(-1.5j * times)
        points = np.array([places.real, places.imag, cloud.points[:, 2]]).T
        return replace(cloud, points=points, times=np.nan_to_num(times).astype(np.float32))

    scene = scene_with_trunk()
    for turn in range(4):
        scene.look(yaw=0.15 * turn, change=swept)
    assert scene.detections.center == pytest.approx([TRUNK], abs=0.03)  # 0.2 m off without


def test_rain_makes_no_obstacle_and_hides_none():
    scene = scene_with_trunk()
    scene.drive(0j, 1.5 + 0j, change=in_rain(0.02))
    assert np.abs(scene.obstacles.center - TRUNK).max() < 0.35 and scene.gaps(TRUNK) < 0
    assert scene.step().figures["discarded"] > 0.1


def test_a_downpour_makes_it_wait():
    scene = scene_with_trunk()
    scene.drive(0j, 1 + 0j, change=in_rain(0.6))  # for two seconds, in which the running figures settle
    assert "points: too many returns are false" in scene.step().reason


def test_a_puddle_across_a_lane_is_named_though_the_walls_are_nearer():
    result = hazards.trial("puddle", 0).result
    assert (result.state, "water" in result.reason, result.contacts) == ("blocked", True, 0)
