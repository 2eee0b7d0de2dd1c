"""What real IMUs, wheels and GPS receivers send, through the whole pipeline."""

import math
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import HILL, assert_as_clean, assert_waits, clean_climb, climb, on
from scipy.spatial.transform import Rotation

from benchmarks.harness.quirks import weightless
from kr_nav.control.decision import State
from kr_nav.sensing.readings import Fix, Imu, Odometry

ON_ITS_SIDE, UPSIDE_DOWN = (-math.pi / 2, 0.0, math.pi / 2), (math.pi, 0.0, 0.0)
NED = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])


def mounted(angles):
    mount = Rotation.from_euler("xyz", angles)

    def change(imu):
        rate, force = mount.inv().apply([imu.angular_velocity, imu.linear_acceleration]).tolist()
        orientation = (Rotation.from_quat(imu.orientation) * mount).as_quat().tolist()
        return Imu(imu.stamp, tuple(orientation), tuple(rate), tuple(force), imu.frame)

    return on(Imu, change)


def in_world(turn):
    def change(imu):
        return replace(imu, orientation=tuple((turn(imu) * Rotation.from_quat(imu.orientation)).as_quat()))

    return on(Imu, change)


def gyro(scale=1.0, bias=0.0):
    return on(
        Imu, lambda imu: replace(imu, angular_velocity=tuple(scale * w + bias for w in imu.angular_velocity))
    )


def test_the_imus_yaw_is_never_a_heading():
    assert_as_clean(climb(in_world(lambda imu: Rotation.from_euler("z", 37 * imu.stamp**2))), within=0.02)


@pytest.mark.parametrize("orientation", [None, (0.0, 0.0, 0.0, 1.0)], ids=["absent", "left at the identity"])
def test_an_imu_without_orientation_gives_tilt_by_gravity(orientation):
    assert_as_clean(climb(on(Imu, lambda imu: replace(imu, orientation=orientation))), within=0.25)


def test_an_accelerometer_that_counts_in_g_gives_the_same_climb():
    in_g = on(
        Imu, lambda imu: replace(imu, linear_acceleration=tuple(a / 9.81 for a in imu.linear_acceleration))
    )
    assert_as_clean(climb(in_g, on(Imu, lambda imu: replace(imu, orientation=None))), within=0.25)


def test_an_imu_with_nothing_but_orientation_is_enough():
    assert_as_clean(climb(on(Imu, lambda imu: Imu(imu.stamp, imu.orientation, None, (0.0, 0.0, 0.0)))))


def test_an_imu_on_its_side_is_placed_by_imu_pose():
    assert_as_clean(climb(mounted(ON_ITS_SIDE), imu_pose=(0, 0, 0, *ON_ITS_SIDE)), within=0.02)


def test_an_imu_in_ned_is_read_once_its_mount_is_given():
    run = climb(mounted(UPSIDE_DOWN), in_world(lambda imu: NED), imu_pose=(0, 0, 0, *UPSIDE_DOWN))
    assert_as_clean(run, within=0.02)


@pytest.mark.parametrize(
    ("quirks", "words"),
    [
        ([mounted(ON_ITS_SIDE)], ("orientation", "impossible tilt", "imu_pose")),
        ([mounted(UPSIDE_DOWN), in_world(lambda imu: NED)], ("linear_acceleration", "NED", "imu_pose")),
        ([on(Imu, lambda imu: replace(imu, orientation=(math.nan,) * 4))], ("orientation", "driver")),
        ([on(Imu, lambda imu: Imu(imu.stamp, (0.0,) * 4))], ("orientation", "publish one")),
        ([on(Imu, lambda imu: Imu(imu.stamp, None, None, (0.0, 0.1, 0.2)))], ("linear_acceleration", "m/s²")),
    ],
)
def test_an_imu_that_cannot_be_believed_is_refused_before_the_robot_moves(quirks, words):
    run = climb(*quirks, seconds=0.5)
    assert {decision.state for decision in run.decisions.values()} == {State.WAITING}
    assert_waits(run, "imu:", *words)


@pytest.mark.parametrize("scale", [-1.0, 180 / math.pi], ids=["reversed", "in degrees"])
def test_a_gyro_that_no_skid_could_explain_stops_the_robot(scale):
    run = climb(gyro(scale), seconds=5)
    assert_waits(run, "imu:", "angular_velocity", "rad/s")
    assert run.result.contacts == 0


def test_a_gyro_with_a_bias_of_a_degree_a_second_is_harmless():
    assert_as_clean(climb(gyro(bias=0.017)), within=0.15)


@pytest.mark.parametrize("scale", [0.6, 1.4])
def test_the_gyro_corrects_odometry_that_misreports_turns(scale):
    run = climb(scenario=replace(HILL, noise=replace(HILL.noise, turn_scale=scale)))
    assert_as_clean(run)
    truth = run.simulator.world.start.to_local(run.path[-1])
    track = run.pipeline.inputs.ego.track
    assert abs(track.pose.position - truth) < 0.25
    assert abs(track.odometry.position - truth) > 1


def test_odometry_that_restarts_from_zero_leaves_the_climb_as_it_was():
    origin = []

    def restarted(odometry):
        origin.append(complex(*odometry.position[:2]))
        place = origin[-1] - origin[0]
        return replace(odometry, position=(place.real, place.imag, 0.0))

    assert_as_clean(climb(on(Odometry, restarted, since=4)))


def test_odometry_without_a_heading_is_refused():
    run = climb(on(Odometry, lambda odometry: replace(odometry, orientation=(0.0,) * 4)), seconds=0.5)
    assert_waits(run, "odom:", "pose.orientation", "publish")


def test_braking_read_as_tilt_does_not_move_the_summit_which_is_confirmed_at_rest():
    lean = [0.0]

    def fooled(imu):
        """Half of the forward acceleration is taken for gravity, and fades over half a second."""
        pitch = Rotation.from_quat(imu.orientation).as_euler("xyz")[1]
        lean[0] += 0.05 * (0.5 * (imu.linear_acceleration[0] / 9.81 + math.sin(pitch)) - lean[0])
        leaning = Rotation.from_quat(imu.orientation) * Rotation.from_euler("y", -lean[0])
        return replace(imu, orientation=tuple(leaning.as_quat()))

    run = climb(on(Imu, fooled))
    assert_as_clean(run, within=0.25)
    assert all(d.linear == d.angular == 0 for d in list(run.decisions.values())[-20:])


GPS_FAULTS = {
    "altitude is not a finite": lambda fix: replace(fix, altitude=math.nan),
    "status is -2": lambda fix: replace(fix, status=-2, altitude=0.0),
    "stale": lambda fix: None,
}


@pytest.mark.parametrize("warning", GPS_FAULTS)
def test_bad_gps_is_a_warning_and_the_climb_goes_on(warning):
    run = climb(on(Fix, GPS_FAULTS[warning], since=1))
    assert_as_clean(run)
    assert any(text.startswith("gps/fix") and warning in text for text in run.last.warnings)


def test_a_step_in_the_gps_datum_is_not_climbed():
    run = climb(on(Fix, lambda fix: replace(fix, altitude=fix.altitude + 35, variance=math.nan), since=4))
    assert_as_clean(run)
    heights = run.simulator.world.land.height(run.path[[0, -1]])
    assert run.last.height == pytest.approx(np.diff(heights)[0], abs=0.1)


def test_200_ms_of_lag_does_not_make_it_weave():
    def reversals(run):
        turns = np.array([d.angular for now, d in run.decisions.items() if now < 9 and abs(d.angular) > 0.15])
        return np.count_nonzero(np.diff(np.sign(turns)))

    run = climb(scenario=replace(HILL, noise=replace(HILL.noise, delay=0.2)))
    assert_as_clean(run, within=0.2)
    assert reversals(run) <= reversals(clean_climb()) + 1


@pytest.mark.parametrize("offset", [-0.05, 0.0])
def test_an_imu_that_takes_gravity_out_of_its_acceleration_climbs_by_its_orientation(offset):
    quirk = weightless(offset)
    assert_as_clean(climb(lambda reading: quirk([reading], 0.0)[0]), within=0.02)
