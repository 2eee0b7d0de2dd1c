import numpy as np
import pytest

from benchmarks.driving.reruns import best_fit, count_mapped
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses


def test_a_map_is_laid_rigidly_and_a_stem_counts_only_if_its_place_and_size_are_right():
    trunks = Ellipses.of(np.random.default_rng(0).uniform(-20, 20, 60).view(complex), 0.2)
    errors, frame = np.zeros((2, 30)), Pose(0.3 - 0.2j, 0.01)
    errors[0, :3], errors[1, 3:5] = 0.3, 0.02
    stems = Ellipses.of(frame.to_local(trunks.center + errors[0]), 0.2 + errors[1])
    found = best_fit(stems.center, trunks.center, Pose())
    assert (found.position, found.yaw) == pytest.approx((frame.position, frame.yaw), abs=1e-6)
    assert count_mapped(trunks, stems.moved(found)) == 25
