from collections import deque

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from kr_nav.geometry import Pose
from kr_nav.parameters import Parameters
from kr_nav.safety.stopping import speed_limit

DT = 0.05


@settings(max_examples=200)
@given(
    speed=st.floats(0.2, 2),
    braking=st.floats(0.3, 3),
    lag=st.integers(0, 8),
    turn=st.floats(-1.5, 1.5),
    seed=st.integers(0, 1000),
)
def test_a_robot_that_wants_full_speed_never_reaches_a_return(speed, braking, lag, turn, seed):
    parameters = Parameters(
        max_linear_speed=speed, max_linear_acceleration=braking, reaction_time=(lag + 1) * DT
    )
    random = np.random.default_rng(seed)
    returns = random.uniform(0.4, 3, 40) * np.exp(1j * random.uniform(0, 7, 40))
    pose, actual, sent = Pose(), 0.0, deque([0.0] * (lag + 1), lag + 1)
    for _ in range(150):
        sent.append(min(speed, speed_limit(pose.to_local(returns), sent, turn, parameters)))
        actual += np.clip(sent[0] - actual, -braking * DT, braking * DT)
        pose = pose @ Pose(actual * DT, turn * DT)
        assert np.abs(returns - pose.position).min() > parameters.robot_radius


def test_it_stops_for_what_touches_in_front_and_lets_the_robot_leave_what_touches_behind():
    assert speed_limit(np.array([0.26 + 0j]), [0.0], 0.0, Parameters()) == 0
    assert speed_limit(np.array([-0.26 + 0j]), [0.0], 0.0, Parameters()) > 0.5


def test_it_lets_the_robot_creep_through_a_gap_that_it_just_fits():
    sides = np.array([0.02 + 0.265j, 0.02 - 0.265j])
    assert 0 < speed_limit(sides, [0.0], 0.0, Parameters()) < 0.1
