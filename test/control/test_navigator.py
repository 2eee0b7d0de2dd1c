from dataclasses import replace

import numpy as np
import pytest
from observations import observation

from kr_nav.control.arrival import remaining
from kr_nav.control.decision import State
from kr_nav.control.free_space import FreeSpace
from kr_nav.control.navigator import Navigator, Progress


def test_the_free_run_ends_on_the_inflated_trunk():
    runs = FreeSpace(observation([2 + 0j, 0.3 + 1.4j]), reach=3.0).runs(np.array([1, 1j, -1]))
    assert runs == pytest.approx([2 - 0.5, 1.4 - np.sqrt(0.5**2 - 0.3**2), 3])


def test_in_the_open_it_drives_straight_down_the_gradient_at_full_speed():
    motion = Navigator().steer(observation())
    assert (motion.linear, motion.angular) == (0.5, 0)


def test_it_turns_before_it_drives_and_never_backs():
    motion = Navigator().steer(observation(gradient=0.2 - 0.01j))
    assert (motion.linear, motion.angular) == (0, 1.5)


def test_it_steers_past_a_trunk_that_stands_dead_ahead():
    motion = Navigator().steer(observation([1.5 + 0j]))
    assert motion.state is State.DRIVING
    assert 0.5 < 1.5 * abs(motion.direction.imag) < 0.8


def test_at_the_bottom_of_a_cup_it_stands_and_tells_of_a_stall():
    motion = Navigator().steer(observation(0.6 * np.exp(1j * np.linspace(-1.9, 1.9, 9))))
    assert (motion.is_stalled, motion.linear, motion.angular) == (True, 0, 0)


@pytest.mark.parametrize(("trunk", "stalls"), [(1.5 + 0j, True), (1.5j, False)], ids=["in the way", "abeam"])
def test_getting_no_further_is_a_stall_if_a_far_trunk_turns_it_aside(trunk, stalls):
    navigator, seen = Navigator(), observation([trunk])
    assert any(navigator.steer(replace(seen, now=t)).is_stalled for t in np.arange(0, 5, 0.05)) == stalls


def test_a_gap_that_it_just_fits_is_no_stall():
    motion = Navigator().steer(observation([0.2 + 0.501j, 0.2 - 0.501j]))
    assert motion.state is State.DRIVING and motion.direction.real > 0.99


def test_beside_a_boulder_on_the_minimum_only_the_near_side_has_arrived():
    near_side = remaining(observation([1.85 + 0j], radius=1.5, minimum=1.2 + 0j))
    far_side = remaining(observation([1.85 + 0j], radius=1.5, minimum=2.5 + 0j))
    assert near_side == (pytest.approx(0.05, abs=0.01), True)
    assert far_side[0] > 2


@pytest.mark.parametrize(
    ("angular", "seconds"),
    [
        (lambda t: 0.0, 3.7),
        (lambda t: 0.3 * (-1) ** int(t), 3.7),
        (lambda t: 1.5, 3.7),
        (lambda t: 0.3, 12.1),
    ],
    ids=["standing", "dithering", "spinning", "turning slowly"],
)
def test_a_stall_allows_for_half_a_turn_at_the_speed_that_it_is_held_to(angular, seconds):
    progress, seen = Progress(), observation()
    times = np.arange(0, 20, 0.05)
    stall = next(t for t in times if progress.has_stopped(replace(seen, now=t, angular=angular(t))))
    assert stall == pytest.approx(seconds, abs=0.1)
