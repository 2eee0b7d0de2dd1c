"""The map's arithmetic, against plain references."""

import math

import numpy as np
import pytest
from scenes import CloudScene
from scipy import ndimage

from kr_nav.mapping.outlook import WAYS
from kr_nav.mapping.window import grown, over_squares
from kr_nav.sim.scenario import Terrain


@pytest.mark.parametrize("steps", [1, 2, 10])
def test_squares_do_not_wrap_round_a_row_or_reach_the_next_layer(steps):
    layers, square = np.random.default_rng(0).random((3, 7, 12)), np.ones((1, 2 * steps + 1, 2 * steps + 1))
    assert over_squares(np.add, layers, steps) == pytest.approx(
        ndimage.convolve(layers, square, mode="constant")
    )
    mask = layers[0] > 0.97
    assert (grown(mask, steps) == ndimage.binary_dilation(mask, square[0])).all()


def test_a_steep_slope_does_not_make_the_lidar_seem_to_look_further_down():
    scene = CloudScene(terrain=Terrain(12.0, (30.0, 30.0)))
    for yaw in np.linspace(0, math.tau, 16):
        sweep = scene.look(-20 + 0j, yaw)
    outlook, dip = scene.pipeline.inputs.lidar.slicer.map.outlook, math.radians(15)
    assert abs(sweep.slope) > 0.45
    assert outlook.falls(0j) == pytest.approx(math.tan(dip), abs=0.02)
    downhill = outlook.falls(-0.5 * WAYS[0])[0]
    assert downhill == pytest.approx(math.tan(math.atan(0.5) + dip) - 0.5, abs=0.03)
