import math

import pytest

from kr_nav.sim.gazebo.pace import STEPS, TIME_STEP, Pace, Wheels


def run(seconds, answer_after=0.0, is_moving=True, commands_until=math.inf, scans_until=math.inf, speed=1e3):
    """A Gazebo of this speed, and nodes that take `answer_after` real seconds. Yields each moment."""
    pace, allowed, steps, answers = Pace(), 0, 0.0, []
    for tick in range(round(seconds * 100)):
        real = tick / 100
        allowed += STEPS * pace.grant(real, is_moving)
        steps = min(allowed, steps + speed * 0.01 / TIME_STEP)
        pace.now = int(steps) * TIME_STEP
        answers.append((real + answer_after, pace.now))
        while answers and answers[0][0] <= real:
            heard = answers.pop(0)[1] + 1e-9
            pace.answers.commanded = min(heard // 0.05 * 0.05, commands_until)
            pace.answers.perceived = min(heard // 0.1 * 0.1, scans_until)
        yield pace, allowed * TIME_STEP


@pytest.mark.parametrize("answer_after", [0.0, 0.1, 0.6])
def test_a_fast_gazebo_never_outruns_slow_nodes(answer_after):
    for pace, allowed in run(20, answer_after):
        assert allowed <= max(pace.answers.commanded, 0) + 0.1 + 1e-6
        assert allowed <= max(pace.answers.perceived, 0) + 0.2 + 1e-6
    assert pace.now > 0.05 * 20 / (answer_after + 0.02) * 0.9


def test_grants_do_not_pile_up_before_a_slow_gazebo():
    assert max(allowed - pace.now for pace, allowed in run(20, speed=0.02)) <= 0.1 + 1e-6


@pytest.mark.parametrize("death", ["commands_until", "scans_until"])
def test_a_dead_node_is_waited_for_and_then_the_world_goes_on_in_real_time(death):
    times = [pace.now for pace, _ in run(20, **{death: 1.0})]
    assert times[300] < 1.5
    assert times[-1] - times[-501] == pytest.approx(5, rel=0.2)


def test_a_standing_robot_lives_in_real_time():
    *_, (pace, _) = run(5, is_moving=False)
    assert pace.now == pytest.approx(5, rel=0.2)


def test_the_world_runs_in_real_time_before_the_nodes_start():
    pace = Pace()
    for tick in range(100):
        pace.grant(tick / 100, False)
        pace.now = pace.granted
    assert pace.now == pytest.approx(1, rel=0.2)


def test_a_lost_grant_is_made_again():
    pace = Pace()
    pace.answers.commanded = pace.answers.perceived = 0.0
    assert [second for second in range(15) if pace.grant(second, True)] == [0, 1, 12, 13]


def test_the_wheels_stop_a_quarter_of_a_second_after_the_last_command():
    wheels = Wheels(delay=0)
    wheels.take((0.5, 0.1), 3.0)
    assert [wheels.command(now) for now in (3.0, 3.225, 3.25)] == [(0.5, 0.1), (0.5, 0.1), (0, 0)]


def test_commands_reach_the_wheels_after_the_scenarios_delay():
    wheels = Wheels(delay=0.4)
    wheels.take((0.5, 0.0), 1.0)
    wheels.take((math.nan, 0.0), 1.1)
    assert [wheels.command(now) for now in (1.375, 1.4, 1.5)] == [(0, 0), (0.5, 0), (0, 0)]
