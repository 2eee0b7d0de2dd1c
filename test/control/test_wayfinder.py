from dataclasses import replace

import numpy as np
import pytest
from observations import observation

from kr_nav.control.decision import State
from kr_nav.control.navigator import Navigator
from kr_nav.control.recollection import Recollection
from kr_nav.control.wayfinder import Wayfinder
from kr_nav.mapping.far_walls import FarWalls
from kr_nav.mapping.steepness import Steepness


@pytest.mark.parametrize(("pause", "blocked_at"), [(0.0, 5.0), (12.0, 19.0)])
def test_time_spent_on_another_manoeuvre_is_no_wait_for_a_way(pause, blocked_at):
    shut_in = observation(0.55 * np.exp(2j * np.pi * np.arange(16) / 16))
    known = Recollection(Steepness(0.55), FarWalls())
    known.follow(shut_in, 0.0)
    finder, law, times = Wayfinder(known), Navigator(), np.arange(0, 10, 0.05)
    times[times > 2] += pause
    states = (finder.steer(law, replace(shut_in, now=now)).state for now in times)
    assert next(now for now, state in zip(times, states) if state is State.BLOCKED) == pytest.approx(
        blocked_at, abs=0.9
    )
