from dataclasses import replace

import numpy as np
import pytest
from scenes import Scene

from kr_nav.geometry import Pose
from kr_nav.localization.home import Home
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


def test_home_is_recognised_though_no_one_scan_shows_enough_trunks():
    scene, trunks = Scene(), np.array([3 + 1j, -2 + 4j, 5 - 3j, -4 - 2j, 1 + 6j, 1 - 5j])
    inputs = scene.pipeline.inputs

    def views(drift):
        for pair in trunks.reshape(3, 2):
            for _ in range(12):
                scene.look([(trunk, 0.2) for trunk in pair])
            yield replace(inputs.sweep, pose=Pose(drift))

    outset = list(views(0j))
    home = Home(inputs.ego.estimator, 0j)
    for sweep in outset:
        home.remember(sweep, 0.01)
    for sweep in views(0.7j):
        assert not home.is_recognised
        home.look_for(sweep, 0.01)
    assert home.is_recognised and home.place == pytest.approx(0.7j, abs=0.1)
