"""What real clocks do, through the whole pipeline."""

from dataclasses import replace

import pytest
from quirky_climb import HILL, assert_as_clean, assert_waits, clean_climb, climb, on

from kr_nav.control.decision import State
from kr_nav.inputs import Inputs
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Imu, Odometry, Scan

SKIDDING = replace(HILL, noise=replace(HILL.noise, turn_scale=1.4))  # so that the gyro's stamps matter


def skewed(kind, by, since=0.0):
    return on(kind, lambda reading: replace(reading, stamp=reading.stamp + by), since)


@pytest.mark.parametrize(
    ("kinds", "by", "warning"),
    [
        ((Scan, Imu, Odometry), -0.2, "odom: header.stamp is 0.2 s behind"),
        (Scan, 0.2, "scan: header.stamp is 0.2 s ahead"),
        (Scan, -15, "scan: header.stamp is 15.0 s behind"),
        (Imu, 15, "imu: header.stamp is 15.0 s ahead"),
        (Odometry, 15, "odom: header.stamp is 15.0 s ahead"),
    ],
)
def test_skewed_stamps_give_the_same_climb_and_are_reported(kinds, by, warning):
    run = climb(skewed(kinds, by), scenario=SKIDDING)
    assert_as_clean(run)
    assert any(warning in text for text in run.last.warnings)


@pytest.mark.parametrize("kind", [Scan, Imu])
def test_a_lag_that_could_be_latency_is_believed_and_does_no_harm(kind):
    assert_as_clean(climb(skewed(kind, -0.2)), within=0.25)


def test_stamps_left_at_zero_are_taken_from_arrival():
    assert_as_clean(
        climb(on((Scan, Imu, Odometry), lambda reading: replace(reading, stamp=0.0))), within=0.02
    )


@pytest.mark.parametrize("kind", [Scan, Imu])
def test_one_driver_that_restarts_its_clock_does_not_cost_the_memory(kind):
    run = climb(skewed(kind, -2.9, since=3))
    assert_as_clean(run)
    assert run.last.height == pytest.approx(clean_climb().last.height, abs=0.03)  # a reset would lose 0.2 m


@pytest.mark.parametrize("kind", [Scan, Imu, Odometry])
def test_a_hung_driver_that_repeats_its_last_message_stops_the_robot(kind):
    stuck = {}
    run = climb(on(kind, lambda reading: stuck.setdefault(0, reading), since=1), seconds=1.5)
    assert_waits(run, f"{kind.topic}:", "header.stamp", "restart")


@pytest.mark.parametrize("clock_loops", [True, False], ids=["simulated time", "real time"])
def test_a_looping_bag_begins_afresh(clock_loops):
    bag = []
    first = climb(lambda reading: bag.append(reading) or reading, seconds=4)
    length = bag[-1].stamp

    def play(pipeline, start):
        decisions = []
        for reading, following in zip(bag, [*bag[1:], None]):
            pipeline.take(reading, start + reading.stamp)
            if reading.stamp in first.decisions and (following is None or following.stamp > reading.stamp):
                decisions.append(pipeline.step(start + reading.stamp))
        return decisions

    again = play(first.pipeline, 0.0 if clock_loops else length)
    fresh = play(pipeline := Pipeline(Inputs(first.pipeline.inputs.parameters)), 0.0)
    assert fresh[-1].state == State.DRIVING
    # Each first checks its set-up, which ends a sweep or two apart.
    assert [d.linear for d in again[55:]] == pytest.approx([d.linear for d in fresh[55:]], abs=0.05)
    assert again[-1].height == pytest.approx(fresh[-1].height, abs=0.005)
    assert first.pipeline.obstacles.ellipses.id.tolist() == pipeline.obstacles.ellipses.id.tolist()


def test_a_core_restarted_mid_climb_with_three_clocks_finishes_it():
    skews = {Scan: -15.0, Imu: 2.0, Odometry: 0.3}
    before = climb(scenario=SKIDDING, seconds=3, max_search=0)
    simulator, pipeline = before.simulator, Pipeline(Inputs(before.pipeline.inputs.parameters))
    heard_from = {Scan: 3.0, Imu: 3.2, Odometry: 3.4}  # discovery connects the topics one by one
    state = State.WAITING
    while state != State.ARRIVED and not simulator.score.is_over():
        for reading in simulator.step():
            if simulator.now > heard_from.get(type(reading), 0):
                pipeline.take(
                    replace(reading, stamp=reading.stamp + skews.get(type(reading), 0)), simulator.now
                )
        if simulator.is_due(20):
            decision = pipeline.step(simulator.now)
            state, simulator.command = decision.state, (decision.linear, decision.angular)
    assert simulator.score.result(state.value, "").success
    assert len(pipeline.obstacles.ellipses) <= len(HILL.obstacles)


def test_the_embedded_simulators_clock_ticks_at_250_hz_or_less():
    assert climb(seconds=1).simulator.frames <= 250
