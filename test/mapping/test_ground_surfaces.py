import numpy as np
import pytest
from scenes import Scene

from kr_nav.mapping.ground_surfaces import surfaces_of

BOULDERS = [(6 + 2.1j * index, 1.0) for index in (-1, 0, 1)]
KNOLL = [(12 + 0j, 6.0)]  # its contour at the height of the beams


@pytest.mark.parametrize("is_reversed", [False, True], ids=["anticlockwise", "clockwise"])
@pytest.mark.parametrize(
    ("bodies", "is_ground"), [(BOULDERS, False), (KNOLL, True)], ids=["boulders", "knoll"]
)
def test_a_row_of_boulders_is_no_ground_though_it_is_as_wide_as_a_knoll(bodies, is_ground, is_reversed):
    scene = Scene(lidar_pose=(0.0, 0.0, 0.4, np.pi * is_reversed, 0.0, 0.0))
    scene.look(bodies)
    sweep = scene.pipeline.inputs.sweep
    share = len(surfaces_of(sweep)[0]) / sweep.hit.sum()
    assert share > 0.8 if is_ground else share == 0
