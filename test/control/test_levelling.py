from dataclasses import replace

import numpy as np
import pytest
from observations import observation

from kr_nav.control.arrival import Arrival
from kr_nav.control.navigator import Navigator
from kr_nav.control.recollection import Recollection
from kr_nav.control.wayfinder import Wayfinder
from kr_nav.geometry import Pose
from kr_nav.mapping.far_walls import FarWalls
from kr_nav.mapping.steepness import Steepness


def levelling():
    return Arrival(Navigator(), Wayfinder(Recollection(Steepness(0.55), FarWalls())), may_level=True)


@pytest.mark.parametrize(
    "gaps, words",
    [
        ([0.2, 0.2, 0.19, 0.18], "turning once"),
        ([0.2, 0.2, 0.17, 0.13], "room to turn"),
        ([0.06, 0.06, 0.045, 0.03], "slides towards something"),
    ],
)
def test_a_base_that_walks_towards_a_trunk_as_it_turns_breaks_off(gaps, words):
    arrival, on_top = levelling(), observation(minimum=0j)
    for index, gap in enumerate(np.repeat(gaps, 6)):
        trunk = np.array([on_top.parameters.robot_radius + gap + 0j])
        motion = arrival.steer(replace(on_top, pose=Pose(0j, 0.1 * index), returns=trunk, linear=0.0))
    assert words in motion.reason


@pytest.mark.parametrize("seed", range(20))
def test_range_noise_beside_a_near_trunk_is_no_slide(seed):
    arrival, on_top = levelling(), observation(minimum=0j)
    for index, gap in enumerate(np.random.default_rng(seed).normal(0.04, 0.007, 40).repeat(2)):
        trunk = np.array([on_top.parameters.robot_radius + gap + 0j])
        motion = arrival.steer(replace(on_top, pose=Pose(0j, 0.07 * index), returns=trunk, linear=0.0))
        assert "turning once" in motion.reason
