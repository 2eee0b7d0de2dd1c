"""Driving by values alone, in the toy simulator: a user's sensor, and GPS."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import on
from scipy.spatial.transform import Rotation
from toy_climb import WOOD, ToyClimb
from toy_robot import ToyRobot

from kr_nav.control.decision import State
from kr_nav.sensing.readings import Fix, Goal, Imu, Sample

PROBES = 0.2 * np.exp(2j * np.pi * np.arange(3) / 3)
PLANE = np.linalg.inv(np.c_[PROBES.real, PROBES.imag, np.ones(3)])
NO_GRADIENT = complex(math.nan, math.nan)


def loss(places):
    return 20 * np.log10(np.hypot(np.abs(places), 0.5))


def seek(read, every=4, trunks=(), **parameters):
    run = ToyClimb.of(ToyRobot(-6 + 0j, 2.0, trunks, 0.0), objective="external", **parameters)
    return run.run(
        until=240, extra=lambda now: [] if run.robot.steps % every else [Sample(now, *read(run.robot))]
    )


@pytest.mark.parametrize(("noise", "every", "trunks"), [(2.0, 4, WOOD), (0.0, 20, ())], ids=["noisy", "1 Hz"])
def test_a_value_alone_leads_to_the_source(noise, every, trunks):
    random = np.random.default_rng(0)
    run = seek(lambda robot: (round(loss(robot.place) + random.normal(0, noise)), NO_GRADIENT), every, trunks)
    assert run.last.state is State.ARRIVED and abs(run.robot.place) < 1.5


@pytest.mark.parametrize(("noise", "longest"), [(0.0, 40), (2.0, 180)])
def test_a_given_gradient_is_followed_if_it_is_clean_and_checked_if_not(noise, longest):
    random = np.random.default_rng(0)

    def read(robot):
        x, y, value = PLANE @ (
            loss(robot.place + PROBES * cmath.rect(1, robot.yaw)) + random.normal(0, noise, 3)
        )
        return value, complex(x, y)

    run = seek(read)
    assert run.last.state is State.ARRIVED and abs(run.robot.place) < 1.5
    assert max(run.decisions) < longest


def test_noise_with_no_source_is_never_an_arrival():
    random = np.random.default_rng(0)
    assert (
        seek(lambda robot: (random.normal(), NO_GRADIENT), max_linear_speed=1.5).last.state
        is State.NO_GRADIENT
    )


def test_a_source_beyond_the_geofence_ends_there():
    run = seek(lambda robot: (loss(robot.place), NO_GRADIENT), fence_radius=4.0)
    assert "geofence" in run.last.reason and run.farthest < 4


def receiver(run, sigma, stated=None):
    """At 46° N, where a degree is 111.15 km north and 77.46 km east."""
    random = np.random.default_rng(2)

    def change(fix):
        east, north, up = random.normal(0, sigma, 3) + np.array(
            [run.robot.place.real, run.robot.place.imag, 0]
        )
        return Fix(
            fix.stamp, fix.altitude + up, (stated or sigma) ** 2, 0, 46 + north / 111_151, 7 + east / 77_463
        )

    return on(Fix, change)


def test_rtk_climbs_with_no_imu_and_says_where_the_top_is():
    run = ToyClimb.of(slope_from="gps")
    run.run(on(Imu, lambda imu: None), receiver(run, 0.03), until=120)
    assert run.last.state is State.ARRIVED and abs(run.robot.place) < 1
    figures = {name: float(run.last.figures[name]) for name in ("latitude", "longitude", "altitude")}
    assert figures["altitude"] == pytest.approx(100, abs=0.05)
    assert (figures["latitude"], figures["longitude"]) == pytest.approx((46, 7), abs=1.3e-5)


@pytest.mark.parametrize("stated", [1.5, 0.02], ids=["admitted", "denied"])
def test_too_poor_a_receiver_waits_and_says_why(stated):
    run = ToyClimb.of(slope_from="gps")
    run.run(receiver(run, 1.5, stated), until=3)
    assert run.last.state is State.WAITING and run.last.reason.startswith("gps/fix: its heights are good to")
    assert run.farthest < 0.2


@pytest.mark.parametrize(("slope_from", "least", "most"), [("imu", 2, 3.5), ("both", 0, 0.8)])
def test_rtk_corrects_a_tilt_error_that_no_turn_reveals(slope_from, least, most):
    error = Rotation.from_euler("x", 0.035)  # across the way up
    biased = on(
        Imu,
        lambda imu: replace(imu, orientation=tuple((error * Rotation.from_quat(imu.orientation)).as_quat())),
    )
    run = ToyClimb.of(ToyRobot(-8 + 0j, 0.0, (), 0.013), slope_from=slope_from)
    run.run(biased, receiver(run, 0.03), until=120)
    assert run.last.state is State.ARRIVED and least <= abs(run.robot.place) < most


def bare_ground(grip, sigma, **parameters):
    run = ToyClimb.of(ToyRobot(-15 + 0j, 0.0, (), 0.0), objective="goal", **parameters)
    run.robot.grip = grip
    return run.run(receiver(run, sigma), extra=lambda now: [Goal(now, 0j, "odom")] * (now == 0.1))


def test_on_bare_ground_rtk_carries_slipping_wheels_to_the_goal():
    run = bare_ground(0.6, 0.03)
    assert run.last.state is State.ARRIVED and abs(run.robot.place) < 1


@pytest.mark.parametrize("sigma", [0.03, 1.0])
def test_on_bare_ground_gps_exposes_wheels_that_spin(sigma):
    run = bare_ground(0.0, sigma)
    assert run.last.state is State.BLOCKED and "gps/fix shows no headway" in run.last.reason


@pytest.mark.parametrize(("grip", "nearest"), [(1.0, 7.2), (1.7, 8.0)], ids=["sound", "counting short"])
def test_on_bare_ground_an_ordinary_receiver_holds_the_geofence_to_three_sigma(grip, nearest):
    assert nearest < bare_ground(grip, 1.0, fence_radius=8.0).farthest < 8 + 3


def test_on_bare_ground_a_jump_of_the_receivers_position_is_not_followed():
    run = ToyClimb.of(ToyRobot(-15 + 0j, 0.0, (), 0.0), objective="goal")
    jump = on(Fix, lambda fix: replace(fix, longitude=fix.longitude - 1e-4), since=10)
    run.run(receiver(run, 0.03), jump, extra=lambda now: [Goal(now, 0j, "odom")] * (now == 0.1))
    assert run.last.state is State.ARRIVED and abs(run.robot.place) < 0.5


def test_the_status_gives_no_place_once_gps_is_lost():
    run = ToyClimb.of()
    run.run(receiver(run, 0.03), on(Fix, lambda fix: None, since=2), until=5)
    assert (run.decisions[2.0].figures["altitude"][:2], run.last.figures["latitude"]) == ("99", "nan")
