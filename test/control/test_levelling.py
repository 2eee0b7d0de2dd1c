from dataclasses import replace

import numpy as np
import pytest
from observations import observation

from kr_nav.control.arrival import Arrival
from kr_nav.control.navigator import Navigator
from kr_nav.geometry import Pose


@pytest.mark.parametrize(
    "gaps, words",
    [
        ([0.2, 0.2, 0.19, 0.18], "turning once"),
        ([0.2, 0.2, 0.17, 0.13], "room to turn"),
        ([0.06, 0.06, 0.045, 0.03], "slides towards something"),
    ],
)
def test_a_base_that_walks_towards_a_trunk_as_it_turns_breaks_off(gaps, words):
    arrival, on_top = Arrival(Navigator, may_level=True), observation(minimum=0j)
    for index, gap in enumerate(np.repeat(gaps, 3)):
        trunk = np.array([on_top.parameters.robot_radius + gap + 0j])
        motion = arrival.steer(replace(on_top, pose=Pose(0j, 0.1 * index), returns=trunk, linear=0.0))
    assert words in motion.reason


def test_one_noisy_return_on_a_near_trunk_is_no_slide():
    arrival, on_top = Arrival(Navigator, may_level=True), observation(minimum=0j)
    for index, least in enumerate(np.repeat([0.06, 0.06, 0.06, 0.02], 2)):
        face = (on_top.parameters.robot_radius + np.array([0.06, least, 0.06])) * np.exp([-0.2j, 0, 0.2j])
        motion = arrival.steer(replace(on_top, pose=Pose(0j, 0.5 * index), returns=face, linear=0.0))
    assert "turning once" in motion.reason
