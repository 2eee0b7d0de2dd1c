import math

import numpy as np
import pytest

from kr_nav.localization.gps_heights import POOREST, GpsHeights
from kr_nav.sensing.gps import Antenna


def wander_of(errors, rate):
    """On a climb of 0.1 m/s, by a receiver that claims 3 cm."""
    heights = GpsHeights()
    for index, error in enumerate(errors):
        heights.climb(0.1 / rate)
        heights.take(Antenna(0j, 0.1 * index / rate + error, 0.03**2, 0.0, None, 0.03), index / rate)
    return heights.wander


@pytest.mark.parametrize("rate", [1, 5, 20])
def test_heights_that_wander_by_a_metre_are_caught_whatever_is_claimed(rate):
    steps = np.random.default_rng(0).normal(0, math.sqrt(2 / 60 / rate), 30 * rate)
    assert 2 * POOREST < wander_of(steps.cumsum(), rate) < 1.5


def test_rtks_scatter_a_tilt_error_and_a_new_datum_are_no_wander():
    times = np.arange(150) / 5
    errors = np.random.default_rng(0).normal(0, 0.03, 150) + 0.02 * times + 30 * (times > 15)
    assert wander_of(errors, 5) < POOREST


def test_nothing_is_known_of_the_first_few_seconds():
    assert wander_of(np.zeros(20), 5) is None
