import cmath
import math

import numpy as np

from kr_nav.localization.compass import Compass
from kr_nav.localization.receiver import MEMORY, Receiver


def found(seed, speed, sigma=1.5):
    """The metres after which it has an idea of north, and by how many radians that is wrong."""
    random, compass, receiver, kept = (
        np.random.default_rng(seed),
        Compass(),
        Receiver(),
        math.exp(-0.2 / MEMORY),
    )
    receiver.stated, error, north = sigma, complex(*random.normal(0, sigma, 2)), cmath.rect(1, seed)
    for time in (0.201 * np.arange(100)).tolist():
        error = kept * error + complex(*random.normal(0, sigma * math.sqrt(1 - kept**2), 2))
        receiver.take(time, speed * time * north + error, False)
        compass.take(time, speed * time * north + error, speed * time + 0j, receiver)
        if compass.turn:
            return speed * time, cmath.phase(compass.turn / north)
    return None


def test_an_ordinary_receiver_shows_north_roughly_within_four_metres():
    runs, errors = np.transpose([found(seed, 0.5) for seed in range(30)])
    assert runs.max() < 4 and np.sqrt(np.mean(errors**2)) < 0.3


def test_a_robot_that_stands_learns_nothing():
    assert found(0, 0.0) is None
