"""Whatever the core is fed, it never raises and never gives a bad command."""

import math
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from toy_robot import STEP, ToyRobot

from kr_nav.control.decision import MOVING
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Fix, Goal, Imu, Odometry, Sample, Scan

pytestmark = pytest.mark.filterwarnings("error")

numbers = st.one_of(
    st.floats(-3, 3), st.floats(), st.sampled_from([0.0, 1e-300, 9e9, -9e9, math.nan, math.inf, -math.inf])
)
vectors, quaternions = st.tuples(*[numbers] * 3), st.tuples(*[numbers] * 4)
points = st.builds(complex, numbers, numbers)
frames = st.sampled_from(["", "odom", "base_link", "/map"])
ranges = st.one_of(
    arrays(np.float32, st.sampled_from([0, 1, 2, 3, 40, 360]), elements=st.floats(width=32)),
    arrays(np.float32, 360, elements=st.floats(0, 4, width=32)),
    st.integers(0, 99).map(lambda seed: np.random.default_rng(seed).uniform(0, 3, 360)),
)
FIELDS = {
    "ranges": ranges,
    "orientation": quaternions | st.just((0.0,) * 4),
    "angular_velocity": vectors | st.none(),
    "linear_acceleration": vectors | st.none(),
    "position": vectors,
    "frame": frames,
    "child_frame": frames,
    "status": st.integers(-2, 2),
}


def damage(kind):
    """New values for a few fields, so that the rest of a sound reading carries them past the first check."""
    names = [field.name for field in fields(kind)]
    special = FIELDS | ({"orientation": FIELDS["orientation"] | st.none()} if kind is Imu else {})
    chosen = st.lists(st.sampled_from(names), min_size=1, max_size=3, unique=True)
    changes = chosen.flatmap(lambda some: st.fixed_dictionaries({n: special.get(n, numbers) for n in some}))
    return st.tuples(st.just(kind), changes)


spells = st.tuples(
    st.integers(1, 6),
    st.lists(st.one_of(*map(damage, (Scan, Imu, Odometry, Fix))), max_size=2),
    st.none()
    | st.builds(Goal, numbers, points, frames)
    | st.builds(Sample, numbers, numbers, points, frames),
    st.sampled_from([STEP] * 6 + [0.0, -STEP, -5.0, 1000.0]),
    st.sampled_from([0.0] * 5 + [-STEP, -2 * STEP, -15.0, 15.0]),
)


def check(decision, parameters):
    assert 0 <= decision.linear <= parameters.max_linear_speed
    assert abs(decision.angular) <= parameters.max_angular_speed
    assert decision.state in MOVING or decision.linear == decision.angular == 0


@pytest.mark.parametrize("objective", ["hill", "goal", "external"])
@settings(max_examples=60)
@given(st.lists(spells, min_size=2, max_size=6), st.booleans())
def test_damage_to_a_robot_under_way_never_raises_or_gives_a_bad_command(objective, script, zero_is_clear):
    parameters = Parameters(objective=objective, autostart=True, zero_is_clear=zero_is_clear)
    pipeline, robot, now = Pipeline(Inputs(parameters)), ToyRobot(trunks=[-2 + 0.3j]), 100.0

    def step(readings):
        for reading in readings:
            pipeline.take(reading, now)
        check(decision := pipeline.step(now), parameters)
        robot.command = decision.linear, decision.angular
        return decision

    for _ in range(3):
        now += STEP
        decision = step([*robot.step(now), Goal(now, 0j, "odom"), Sample(now, 9.0, -6 + 0j, "odom")])
    assert decision.state in MOVING
    for steps, damages, order, leap, skew in script:
        now += leap
        for _ in range(steps):
            readings = robot.step(now + skew)
            for kind, changes in damages:
                readings = [replace(r, **changes) if isinstance(r, kind) else r for r in readings]
            step([*readings, *filter(None, [order])])
            now += STEP


anything = st.one_of(
    st.builds(Scan, numbers, ranges, numbers, numbers, numbers, numbers, numbers, frames),
    st.builds(Imu, numbers, st.none() | quaternions, st.none() | vectors, st.none() | vectors, frames),
    st.builds(Odometry, numbers, vectors, quaternions | st.just((0.0, 0.0, 0.0, 1.0)), numbers, numbers),
    st.builds(Fix, numbers, numbers, numbers, st.integers(-2, 2)),
)


@given(st.lists(st.tuples(anything, st.floats(0, 1)), max_size=12))
def test_arbitrary_readings_from_the_first_moment_never_raise_or_give_a_bad_command(stream):
    pipeline = Pipeline(Inputs(parameters := Parameters(autostart=True)))
    for reading, now in stream:
        if not pipeline.take(reading, now):
            assert ";" in pipeline.inputs.streams[reading.topic].fault  # what is wrong; the cure
        check(pipeline.step(now), parameters)
