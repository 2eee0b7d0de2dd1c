import math

import numpy as np
import pytest

from kr_nav.geometry import Pose
from kr_nav.objectives.height import Height
from kr_nav.objectives.slope import SlopeFilter

NOISE = np.random.default_rng(0).normal(0, 0.003, (2000, 2)).view(complex)[:, 0]


@pytest.mark.parametrize("slope", [0j, 0.03j, 0.3 - 0.2j])
def test_one_turn_on_any_slope_measures_the_mounting_error(slope):
    error, estimator = 0.025 - 0.025j, SlopeFilter()
    poses = [Pose(0.025 * i) for i in range(120)] + [Pose(3, 0.075 * i) for i in range(84)]
    for pose, noise in zip(poses, NOISE):
        estimator.update(pose, slope / pose.heading + error + noise, 0.0, 0.05)
    assert estimator.mount_error == pytest.approx(error, abs=0.003)
    assert estimator.slope == pytest.approx(slope, abs=0.004)


def test_the_fitted_quadratic_places_the_summit_from_metres_away():
    estimator = SlopeFilter()
    for x, noise in zip(np.arange(-12, -4, 0.025), NOISE):
        estimator.update(Pose(complex(x)), -0.03 * x + noise, 0.0, 0.05)
    assert estimator.summit(estimator.slope).offset == pytest.approx(4, abs=0.3)


def test_bumps_steeper_than_the_hill_do_not_turn_it_over():
    estimator, slopes = SlopeFilter(), []
    for x, noise in zip(np.arange(0, 20, 0.025), NOISE):
        estimator.update(Pose(complex(x)), 0.06 + 0.1 * math.sin(x * math.tau / 1.7) + noise, 0.0, 0.05)
        slopes.append(estimator.slope.real)
    assert min(slopes[200:]) > 0
    assert slopes[-1] == pytest.approx(0.06, abs=0.02)


def climb(altitude, rise=0.1):
    height = Height()
    for metre in np.arange(0, 100, 0.1):
        height.climb(0.1 * rise, 0.1)
        height.correct(400 + altitude(metre), 1.0)
    return height.value


def test_gps_takes_out_the_drift_of_a_biased_slope():
    assert climb(lambda metre: 0.1 * metre, rise=0.115) == pytest.approx(10, abs=0.5)


def test_a_step_in_the_datum_is_not_climbed():
    assert climb(lambda metre: 0.1 * metre + 40 * (metre > 50)) == pytest.approx(10, abs=0.1)


def test_a_receiver_that_wanders_off_is_not_followed():
    assert climb(lambda metre: 0.1 * metre - 0.5 * metre) == pytest.approx(10, abs=2.1)
