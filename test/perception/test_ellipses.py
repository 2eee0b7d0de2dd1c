import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kr_nav.control.law import DISC_SPACING
from kr_nav.perception.ellipses import Ellipses

RIM = np.exp(2j * np.pi * np.arange(4000) / 4000)
shapes = st.builds(
    lambda a, share, angle: Ellipses.of(1 - 2j, a, max(a * share, 0.01), angle),
    st.floats(0.02, 2),
    st.floats(0.02, 1),
    st.floats(-4, 4),
)


def rim_of(shape):
    return shape.center + (shape.a * RIM.real + 1j * shape.b * RIM.imag) * np.exp(1j * shape.angle)


@given(shapes, st.floats(0.01, 3), st.integers(0, 3999))
def test_distance_outside_is_that_to_the_nearest_point_of_the_rim(shape, out, index):
    rim = rim_of(shape)
    point = rim[index] + out * np.exp(1j * np.angle(rim[index] - shape.center[0]))
    assert shape.distance(point)[0, 0] == pytest.approx(np.abs(rim - point).min(), abs=0.003)


@given(shapes)
def test_the_centre_is_inside(shape):
    assert shape.distance(shape.center[0] + 1e-4)[0, 0] < 0


@given(shapes)
def test_inflated_discs_match_the_inflated_ellipse_to_a_centimetre(shape):
    centers, radii, _ = shape.discs(DISC_SPACING)
    rim = rim_of(shape)
    tangent = np.roll(rim, -1) - np.roll(rim, 1)
    offset = rim - 0.3j * tangent / np.abs(tangent)
    gaps = (np.abs(offset[::20, None] - centers) - radii).min(axis=1)
    assert gaps.min() > 0.3 - 1e-3
    assert gaps.max() < 0.3 + 0.01
