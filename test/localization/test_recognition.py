import numpy as np
import pytest

from kr_nav.localization.recognition import recognised


def wood(seed, count=30):
    return np.random.default_rng(seed).uniform(-10, 10, (count, 2)).view(complex)[:, 0]


@pytest.mark.parametrize("seed", range(5))
def test_a_place_is_found_by_its_trunks_after_a_drift_with_some_hidden_and_some_new(seed):
    now = np.append(wood(seed)[10:] * np.exp(0.07j) + 1.5 - 1j + wood(9, 20) / 250, wood(seed + 10, 10))
    assert recognised(wood(seed), now, 3.0) == pytest.approx(1.5 - 1j, abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_another_wood_is_not_taken_for_it(seed):
    assert recognised(wood(seed, 64), wood(seed + 10, 64), 4.0) is None


@pytest.mark.parametrize("seed", range(5))
def test_a_place_is_found_from_afar_after_a_long_drift_in_an_open_wood(seed):
    then, drift = 2.5 * wood(seed, 50), 7 - 8j
    seen = then[np.abs(then - 15).argsort()[:10]] + wood(9, 10) / 250
    assert recognised(then, seen * np.exp(-0.06j) + drift, 15.0) == pytest.approx(drift, abs=0.4)


def test_neither_a_plantation_nor_a_bare_field_is_recognised():
    rows = (np.arange(-4, 5)[:, None] + 1j * np.arange(-4, 5)).ravel() * 2.0
    assert recognised(rows, rows + 0.9, 3.0) is None and recognised(rows[:0], rows, 3.0) is None
