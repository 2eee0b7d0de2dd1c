import numpy as np
import pytest
from scenes import Scene

from kr_nav.control.controller import UNDER
from kr_nav.control.decision import State
from kr_nav.safety.set_up import TRIAL_SPEED
from kr_nav.sensing.readings import Goal

UPHILL = (0.0, -0.2)
TRUNKS = [(2 + 2j, 0.2), (-1 - 2j, 0.3), (3 - 2j, 0.2), (-3 + 1j, 0.2)]


def test_over_the_tilt_limit_it_stops_says_so_and_tries_again_when_enabled():
    scene = Scene(autostart=True, max_tilt=0.3)
    scene.look(tilt=(0.25, -0.25))
    assert "borne out" in scene.step().reason
    scene.look(tilt=(0.25, -0.25))
    decision = scene.step()
    assert (decision.state, decision.linear, decision.angular) == (State.BLOCKED, 0, 0)
    assert "max_tilt" in decision.reason
    scene.look(tilt=UPHILL)
    scene.look(tilt=UPHILL)  # one message alone may be spoilt
    assert scene.step().state is State.BLOCKED
    scene.pipeline.controller.enable(True)
    assert scene.step().state is State.DRIVING


def test_it_slows_as_it_nears_the_tilt_limit():
    scene = Scene(autostart=True, max_tilt=0.225)
    for x in np.arange(0, 0.3, 0.015):
        scene.look(at=complex(x), tilt=UPHILL)
        speed = scene.step().linear
    assert 0 < speed < 0.3


def test_a_base_that_ignores_its_commands_is_given_up_on():
    scene = Scene(autostart=True)
    for _ in range(220):
        scene.look(tilt=UPHILL)
        decision = scene.step()
    assert decision.state is State.BLOCKED and "cmd_vel" in decision.reason


@pytest.mark.parametrize(("slip", "state"), [(1, State.BLOCKED), (0, State.DRIVING)])
def test_wheels_that_spin_are_told_from_driving_down_evenly_planted_rows(slip, state):
    scene, rows = Scene(autostart=True), [(x + y, 0.2) for x in range(-14, 20, 2) for y in (-1.5j, 1.5j)]
    for x in np.arange(0, 5, 0.05):
        scene.look([(place + slip * x, radius) for place, radius in rows], at=complex(x), tilt=UPHILL)
        decision = scene.step()
    assert decision.state is state
    assert ("wheels turn" in decision.reason) == slip


def test_the_guard_stops_for_a_return_that_no_shape_covers():
    scene = Scene(autostart=True)
    scene.pipeline.controller.take_obstacles = (
        lambda shapes, now, take=scene.pipeline.controller.take_obstacles: take(
            type(shapes)(shapes.stamp, shapes.ellipses[:0]), now
        )
    )
    speeds = []
    for bodies in [TRUNKS] * 10 + [[*TRUNKS, (0.36, 0.1)]]:
        scene.look(bodies, tilt=UPHILL)
        speeds.append(scene.step().linear)
    assert speeds[-2:] == [pytest.approx(UNDER * TRIAL_SPEED), 0]


def test_a_repeated_goal_leaves_the_robot_arrived_and_a_new_one_sets_it_off():
    scene = Scene(autostart=True, objective="goal")
    for goal, state in [(0.1, State.ARRIVED), (3.0, State.DRIVING)]:
        for _ in range(25):
            scene.look()
            scene.pipeline.take(Goal(scene.now, complex(goal), "odom"), scene.now)
            decision = scene.step()
        assert decision.state is state
