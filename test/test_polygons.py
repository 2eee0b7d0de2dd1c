import numpy as np
import pytest

from kr_nav.polygons import Region, Ring


def square(corner, side, is_hole=False):
    return Ring(corner + side * np.array([0, 1, 1 + 1j, 1j, 0]), is_hole)


def test_two_fields_that_share_an_edge_have_no_rim_between_them():
    rim = Region([square(0j, 10), square(10 + 2j, 4)]).rim(5 + 5j, 100, 0.2)
    seam = rim[np.abs(rim.real - 10) < 0.01].imag
    assert not ((seam > 2.1) & (seam < 5.9)).any() and (seam > 7).any() and (rim.real > 13.9).any()


def test_a_hole_holds_against_a_larger_field_that_overlaps_it_but_not_against_an_island():
    region = Region([square(0j, 10), square(2 + 2j, 4, True), square(-5 + 0j, 9), square(4.5 + 4.5j, 1)])
    assert region.holds(np.array([3 + 3j, 5 + 5j, 1 + 1j])).tolist() == [False, True, True]


def test_only_the_near_part_of_a_long_edge_is_sampled():
    region = Region([square(0j, 1e5)])
    rim = region.rim(5e4 + 3j, 10, 0.5)
    assert rim == pytest.approx(5e4 + np.arange(-10, 10, 0.5)) and region.distance(5e4 - 3j) == pytest.approx(
        3
    )
