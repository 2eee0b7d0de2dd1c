import cmath
import math

import numpy as np
import pytest

from kr_nav.objectives.field import Field
from kr_nav.objectives.tilt_bias import TiltBias

ZIGZAG = np.array([complex(x, 2 * math.sin(x)) for x in np.arange(-10, 2, 0.05)])
LINE = np.arange(-10, 2, 0.05) + 0j


def field_of(places, function, noise, seed=0):
    field, draws = Field(), np.random.default_rng(seed).normal(0, noise, len(places))
    for place, draw in zip(places, draws):
        field.add(place, function(place) + draw)
    return field


def bowl(place):
    return 0.01 * (place.real - 1) ** 2 + 0.02 * (place.imag + 0.5) ** 2


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e6])
def test_the_gradient_and_the_minimum_are_found_in_any_unit(unit):
    fit = field_of(ZIGZAG, lambda place: unit * (bowl(place) + 500), 0.02 * unit).quadratic(-4 + 1j)
    assert fit.gradient / unit == pytest.approx(-0.1 + 0.06j, abs=0.005)
    minimum, spread, curved = fit.minimum()
    assert abs(minimum - (1 - 0.5j)) < 3 * spread < 1 and curved > 5


def test_the_stated_doubt_covers_the_error():
    fits = [field_of(ZIGZAG, bowl, 0.1, seed).quadratic(0j) for seed in range(30)]
    scores = [(fit.gradient.imag - 0.02) / math.sqrt(fit.covariance[2, 2]) for fit in fits]
    assert 0.5 < np.std(scores) < 1.2


def test_a_straight_track_shows_nothing_across_itself():
    fit = field_of(LINE, bowl, 0.02).quadratic(0j)
    assert fit.covariance[2, 2] > 100 * fit.covariance[1, 1]
    assert fit.minimum()[2] < 1


def test_the_window_narrows_where_the_field_is_no_quadratic():
    fit = field_of(ZIGZAG, lambda place: 20 * math.log10(abs(place - 3)), 0.3).quadratic(1 + 1j)
    assert fit.scale <= 3
    assert abs(cmath.phase(fit.gradient / (-2 + 1j))) < 0.3


def bias_from(true, error=lambda place: 0.0, variance=0.03**2, wander=0.0):
    bias, random = TiltBias(), np.random.default_rng(1)
    for place in ZIGZAG:
        excess = (place * true.conjugate()).real + error(place) + random.normal(0, 0.03)
        bias.take(place, excess, variance, 0.0, wander)
    return bias.slope


def test_rtk_shows_a_tilt_bias_and_invents_none():
    assert bias_from(0.02 - 0.03j) == pytest.approx(0.02 - 0.03j, abs=0.005)
    assert abs(bias_from(0j)) < 0.001


def test_a_receiver_that_wanders_shows_no_bias_whatever_it_claims():
    def wander(place):
        return 1.5 * math.sin(max(place.real + 4, 0) / 2)

    assert bias_from(0j, wander) == bias_from(0j, wander, variance=1.5**2) == 0


@pytest.mark.parametrize("wander", [None, 0.5], ids=["untested", "caught wandering"])
def test_heights_that_fit_a_plane_show_no_bias_until_the_receiver_has_proved_steady(wander):
    assert bias_from(0.03 + 0j, wander=wander) == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("places", [LINE, ZIGZAG], ids=["line", "zigzag"])
@pytest.mark.parametrize("slope", [0.0, 3.0])
def test_exact_readings_of_a_plane_give_its_slope_and_no_minimum(places, slope):
    fit = field_of(places, lambda place: 7 + slope * place.real, 0.0).quadratic(0j)
    assert fit.gradient == pytest.approx(slope, abs=1e-3)
    assert fit.minimum()[2] < 1 and np.isfinite(fit.changes(places)).all()


def test_a_place_is_surrounded_only_once_the_track_has_been_on_every_side_of_it():
    field, seen = Field(), []
    for angle in np.linspace(0, 4, 41):
        field.add(3 * np.exp(1j * angle), 0.0)
        seen.append(field.surrounds(0j))
    assert not any(seen[:31]) and seen[-1] and not field.surrounds(4 + 0j)
