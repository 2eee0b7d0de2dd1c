"""What the estimator learns of a GPS receiver, and of the floor."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import Scene

from kr_nav.geometry import Pose
from kr_nav.localization.features import Features
from kr_nav.localization.floor import Floor
from kr_nav.localization.receiver import MEMORY, Receiver
from kr_nav.localization.scan_matching import match
from kr_nav.localization.yaw_fit import YawFit


@pytest.mark.parametrize("rate", [1, 5, 50])
def test_a_receiver_that_wanders_more_than_it_states_is_found_out_at_any_rate(rate):
    random, receiver, error, kept = np.random.default_rng(0), Receiver(), 0j, math.exp(-1 / rate / MEMORY)
    receiver.stated, found = 0.1, []
    for count in range(120 * rate):
        error = kept * error + 3.0 * math.sqrt(1 - kept**2) * complex(*random.normal(size=2))
        receiver.take(count / rate, error, is_aligned=True)
        found.append(receiver.wander)
    # At one fix a second, wander cannot be told from scatter, and shows as that.
    assert (
        np.median(found[60 * rate :]) == pytest.approx(3.0, rel=0.4) if rate > 1 else receiver.scatter > 0.2
    )


@pytest.mark.parametrize(
    ("slope_at", "is_floor"),
    [
        (lambda x: 0.0, True),
        (lambda x: 0.035, True),
        (lambda x: 0.15, False),
        (lambda x: 0.04 * math.sin(3 * x), False),
    ],
    ids=["level", "a crooked IMU", "a hill", "bumps"],
)
def test_far_walls_are_landmarks_only_on_a_floor(slope_at, is_floor):
    (scene := Scene()).look()
    floor, sweep = Floor(), scene.pipeline.inputs.sweep
    reaches = [
        floor.reach(replace(sweep, pose=Pose(complex(x)), slope=complex(slope_at(x))), is_levelled=True)
        for x in np.arange(0, 10, 0.05)
    ]
    assert (np.median(reaches) == math.inf) == is_floor


@pytest.mark.parametrize(
    ("before", "reach"),
    [(lambda x: 0.04 * math.sin(x / 4), 1.0), (lambda x: 0.05 * (9 < x < 9.5), math.inf)],
    ids=["a hillside", "a sill"],
)
def test_a_level_stretch_is_a_floor_only_if_the_way_to_it_was_level_too(before, reach):
    (scene := Scene()).look()
    floor, sweep = Floor(), scene.pipeline.inputs.sweep
    for x in np.arange(0, 60, 0.05):
        last = floor.reach(replace(sweep, pose=Pose(complex(x)), slope=complex(before(x) * (x < 45))), True)
    assert last == reach


def test_a_yaw_that_rests_on_one_spoilt_run_fails_its_cross_check():
    spoilt, turned = YawFit([], 0.5), YawFit([], 0.5)
    for run, error in (0.15, 0.6), (0.05, 0.0):
        spoilt.add(run, [], run * np.exp(-1j * error), 1e-4)
        turned.add(run, [], run * np.exp(-0.6j), 1e-4)
    assert spoilt.solve()[0] > 0.5 and spoilt.cross_check()[0] == pytest.approx(0, abs=1e-6)
    assert turned.cross_check()[0] == pytest.approx(0.6)


@pytest.mark.parametrize(("scatter", "turn"), [(0.0, None), (1.0, pytest.approx(0.2))])
def test_posts_in_an_even_ring_do_not_show_how_far_the_lidar_turned(scatter, turn):
    ranges = 3 + scatter * np.random.default_rng(0).uniform(-1, 1, 30)
    places = ranges * np.exp(1j * math.tau * np.arange(30) / 30)
    posts = Features(places, 0 * places, np.full(30, 1e-4), np.zeros(30))
    found = match(posts, posts.moved(Pose(0j, -0.2)), 0.0, 0.5)
    assert (found and found.motion.yaw) == turn
