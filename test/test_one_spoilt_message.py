"""No single message ends a climb, whichever field of whichever input is spoilt."""

from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from quirky_climb import on
from toy_climb import ToyClimb
from toy_robot import RADIUS, ToyRobot

from benchmarks.harness.quirks import spoilt
from kr_nav.control.decision import State
from kr_nav.geometry import quaternion
from kr_nav.sensing.readings import Fix, Goal, Imu, Odometry, Scan

pytestmark = pytest.mark.filterwarnings("error")

TRUNKS = np.array([-1.6 + 0.3j, -2.4 - 1.5j, -1 + 1.9j, 2 - 1.2j, -4 + 1j])  # the first is in the way


def assert_ends_well(kind, when, change, extra=lambda now: [], **parameters):
    brisk = {"auto_level": False, "arrival_tolerance": 0.5, "max_search": 0, "fence_radius": 6}
    run, left = ToyClimb.of(ToyRobot(-3 + 0j, 0.6, TRUNKS, 0.05), **brisk | parameters), [change]

    def placed(fix):
        north, east = run.robot.place.imag / 111_151, run.robot.place.real / 77_463
        return Fix(fix.stamp, fix.altitude, 0.03**2, 2, 46 + north, 7 + east, 0.03**2)

    run.run(on(Fix, placed), on(kind, lambda r: left.pop()(r) if left else r, when), until=15, extra=extra)
    assert not left and run.last.state is State.ARRIVED and abs(run.robot.place) < 0.7
    assert np.abs(np.array(run.places)[:, None] - TRUNKS).min() > RADIUS + 0.25


@pytest.mark.parametrize("kind", [Scan, Imu, Odometry, Fix])
@settings(max_examples=8, phases=[Phase.generate])
@given(st.data(), st.sampled_from([0.0, 0.1]) | st.floats(0, 7), st.integers(0, 2**32))
def test_any_one_field_of_any_one_message(kind, data, when, seed):
    name = data.draw(st.sampled_from([field.name for field in fields(kind)]))
    assert_ends_well(kind, when, lambda reading: spoilt(reading, np.random.default_rng(seed), name))


@pytest.mark.parametrize("when", [0.0, 3.0])
def test_one_tilt_beyond_max_tilt(when):
    assert_ends_well(Imu, when, lambda imu: replace(imu, orientation=quaternion(0, -0.75, 0)))


def test_one_small_false_tilt_on_ground_near_max_tilt():
    assert_ends_well(Imu, 1.0, lambda imu: replace(imu, orientation=quaternion(0, -0.27, 0)), max_tilt=0.2)


def test_a_first_heading_that_is_wrong():
    assert_ends_well(Odometry, 0.0, lambda odometry: replace(odometry, orientation=quaternion(0, 0, -0.3)))


@pytest.mark.parametrize(
    "change", [{"position": (0.0, 90.0, 0.0)}, {"stamp": -50.0, "position": (9.0, 0, 0)}]
)
def test_one_leap_of_the_odometry_cancels_no_goal_and_loses_no_geofence(change):
    def goal(now):
        return [Goal(now, 0j, "odom")] * (now == 0.5)

    assert_ends_well(Odometry, 3.0, lambda odometry: replace(odometry, **change), goal, objective="goal")
