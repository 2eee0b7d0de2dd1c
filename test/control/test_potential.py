import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from observations import observation

from kr_nav import Ellipsoid, NavigationFunction, Quadratic
from kr_nav.control.paper_law import PaperLaw
from kr_nav.control.potential import LocalModel, Shaded, ShortRangeDiscs, descent
from kr_nav.control.shadow import BERTH, Shadow


@given(st.floats(-0.15, 0.15), st.floats(-0.15, 0.15), st.sampled_from([0, 1, -1]))
def test_the_robots_potential_has_the_derivatives_that_differences_give(x, y, side):
    discs = ShortRangeDiscs(np.array([0.8 + 0.1j, -0.3 + 0.9j, 5]), np.array([0.4, 0.5, 0.3]))
    discs = Shaded(discs, Shadow(1.5 - 0.4j, 0.5, side, (3 - 1j) / 10**0.5), 0.3) if side else discs
    phi = NavigationFunction(LocalModel(0.8, -0.3 + 0.1j), discs, k=4)
    point, steps = np.array([x, y]), 1e-6 * np.eye(2)
    assert phi.gradient(point) == pytest.approx((phi(point + steps) - phi(point - steps)) / 2e-6, abs=1e-6)
    differences = (phi.gradient(point + steps) - phi.gradient(point - steps)) / 2e-6
    assert phi.hessian(point) == pytest.approx(differences, abs=1e-5)


@given(st.floats(0.01, 1000), st.floats(0.001, 1))
def test_the_direction_depends_on_neither_f0s_constant_nor_the_steepness(f0, steepness):
    trunks = [0.8 + 0.3j, 0.2 - 0.9j]
    direction, _ = descent(observation(trunks, f0=f0, gradient=-steepness + 0j))
    assert direction == pytest.approx(descent(observation(trunks))[0], abs=1e-6)


def test_a_near_trunk_turns_the_direction_away_and_a_far_forest_does_not():
    assert descent(observation([0.6 + 0.4j]))[0].imag < -0.1
    assert descent(observation(3 + 1j * np.arange(1, 200)))[0] == 1


def tangent_to(trunk, side):
    """Past a trunk that is 0.5 m in radius when inflated, with the berth for its distance."""
    return trunk / abs(trunk) * np.exp(1j * side * np.arcsin((0.5 + BERTH * (abs(trunk) - 0.5)) / abs(trunk)))


@pytest.mark.parametrize("trunk, side", [(1.8 + 0.1j, -1), (1.5 - 0.3j, 1)])
def test_in_a_trunks_shadow_descent_is_the_tangent_on_the_nearer_side(trunk, side):
    assert descent(observation([trunk]))[0] == pytest.approx(tangent_to(trunk, side))


def test_trunks_too_close_to_pass_between_cast_one_shadow():
    assert descent(observation([1.8 + 0.1j, 1.8 - 0.8j]))[0] == pytest.approx(tangent_to(1.8 + 0.1j, 1))
    assert descent(observation([1.8 + 0.1j, 1.8 - 1.1j]))[0] == pytest.approx(tangent_to(1.8 + 0.1j, -1))


def test_no_shadow_falls_from_on_or_beyond_the_minimum_or_from_a_row_with_no_end_in_sight():
    for minimum in 1 + 0j, 2 + 0j:
        assert descent(observation([1.8 + 0j], minimum=minimum))[0] == 1
    assert descent(observation(1.8 + 0.5j * np.arange(-20, 20)))[0] == 1


def test_k_rises_in_a_narrow_gap_so_that_the_way_through_stays_downhill():
    (_, open_k), (direction, narrow_k) = (
        descent(observation()),
        descent(observation([0.2 + 0.52j, 0.2 - 0.52j])),
    )
    assert narrow_k > 5 * open_k
    assert direction == pytest.approx(1)


def test_the_fence_pushes_inward():
    assert descent(observation(start=-9.8j, fence_radius=10.0))[0].imag < -0.3


def test_the_papers_law_steers_by_the_papers_function():
    trunks, goal = [2 + 0.5j, 4 - 2j], np.array([8.0, 1.0])
    now = observation(trunks, f0=65.0, gradient=-16 - 2j, paper_k=7.0)
    inflated = [Ellipsoid([trunk.real, trunk.imag], np.eye(2), 0.5) for trunk in trunks]
    expected = NavigationFunction(Quadratic(goal, np.eye(2)), inflated, k=7).descent_direction([0, 0])
    assert PaperLaw().steer(now).direction == pytest.approx(complex(*expected))
