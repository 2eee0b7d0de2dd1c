import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from simulators import EXACT, readings, run, simulator_of

from benchmarks.harness.rays import ranges_to
from kr_nav.geometry import angles_of, slope_of
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Fix, Imu, Odometry, Sample, Scan
from kr_nav.sim.scenario import Base, Ditch, Faults, Gps, ImuUnit, Log, Noise, Obstacle, Source, Wall
from kr_nav.sim.scoring.score import Score

JACKAL = Base("skid_steer")


def test_a_gyros_bias_is_about_its_own_z():
    imu = run(simulator_of(noise=replace(EXACT, gyro_bias=-0.02)), 2)[Imu]
    assert imu.angular_velocity == pytest.approx((0, 0, -0.02), abs=1e-3)


def test_the_lidar_measures_the_true_geometry():
    obstacles = Obstacle((3.0, 1.0), (0.3,)), Obstacle((-2.0, 2.0), (1.0, 0.5), 0.7)
    scan = run(simulator_of(obstacles=obstacles, walls=(Wall((-1.0, -3.15, 1.0, -3.15)),)), 0.1)[Scan]
    rays = np.exp(1j * (scan.angle_min + scan.angle_increment * np.arange(360)))
    expected = ranges_to(rays, 0j, [(3 + 1j, 0.3), (-2 + 2j, 1.0, 0.5, 0.7)], [(-1 - 3j, 1 - 3j)])
    assert np.isfinite(expected).sum() > 60
    assert scan.ranges == pytest.approx(expected, abs=0.015)


def test_the_robot_holds_still_on_a_slope_and_its_imu_reads_it():
    simulator = simulator_of(position=(0.0, -10.0), height=3.0)
    imu = run(simulator, 3)[Imu]
    assert slope_of(*angles_of(imu.orientation)[:2]) == pytest.approx(2j * 3 * 10 / 15**2, abs=0.005)
    assert simulator.physics.place == pytest.approx(-10j, abs=0.02)


def test_it_turns_as_told_and_the_odometry_misreports_as_asked():
    simulator = simulator_of(noise=Noise(odometry=0, turn_scale=1.4))
    run(simulator, 1, (0.0, 1.0))
    odometry = run(simulator, 1)[Odometry]
    assert angles_of(simulator.physics.orientation)[2] == pytest.approx(1, abs=0.03)
    assert angles_of(odometry.orientation)[2] == pytest.approx(1.4, abs=0.03)


def test_a_delayed_command_moves_nothing_until_it_arrives():
    simulator = simulator_of(noise=Noise(delay=0.5))
    assert run(simulator, 0.5, (0.5, 0.0))[Odometry].position[0] == pytest.approx(0, abs=1e-3)
    assert run(simulator, 0.5, (0.5, 0.0))[Odometry].position[0] > 0.1


def test_a_trunk_stops_the_robot_and_is_scored_as_a_contact():
    simulator = simulator_of(obstacles=(Obstacle((1.0, 0.0), (0.3,)),))
    run(simulator, 2, (0.4, 0.0))
    result = simulator.score.result("arrived", "")
    assert simulator.physics.place.real < 0.55
    assert result.contacts >= 1 and result.min_clearance_m <= 0 and not result.success


@pytest.mark.parametrize(("end", "success"), [(-1.5, True), (2.4, False), (-2.5, False)])
def test_with_a_boulder_on_the_summit_success_is_near_the_nearest_place_that_fits(end, success):
    score = Score(simulator_of((-5.0, 0.0), obstacles=(Obstacle((0.5, 0.0), (1.5,)),)).world)
    score.observe(1.0, complex(end), touching=False)
    result = score.result("arrived", "")
    assert (result.success, result.distance_to_summit_m) == (success, math.fabs(end))


@pytest.mark.parametrize("base", [Base(), JACKAL])
def test_a_long_drive_is_smooth_though_the_model_is_rebuilt_on_the_way(base):
    simulator = simulator_of((-8.0, 0.0), robot=base)
    run(simulator, 1, (1.0, 0.0))
    forces = np.array([imu.linear_acceleration for imu in readings(simulator, 8, (1.0, 0.0), Imu)])
    assert np.abs(forces - [0, 0, 9.81]).max() < 0.3
    assert simulator.physics.place == pytest.approx(-8 + 9 - 1 / 3, abs=0.05)


def test_the_skid_steer_base_turns_about_as_told_and_the_nodes_learn_its_size():
    simulator = simulator_of(robot=JACKAL)
    run(simulator, 2, (0.0, 1.0))
    run(simulator, 1)
    assert simulator.pose.yaw == pytest.approx(2, rel=0.1)
    assert simulator.world.parameters.robot_radius >= math.hypot(0.508, 0.43) / 2


@pytest.mark.parametrize(("friction", "holds"), [(0.5, True), (0.3, False)])
def test_it_holds_on_a_slope_of_0_4_only_with_more_friction_than_that(friction, holds):
    simulator = simulator_of((0.0, -10.0), height=4.5, robot=Base("skid_steer", friction))
    run(simulator, 2)
    assert (abs(simulator.physics.place + 10j) < 0.05) == holds


def test_tipping_over_ends_the_run_as_a_failure():
    simulator = simulator_of((-8.0, 0.0), height=14.0, robot=Base("skid_steer", 2.0))  # 45°
    run(simulator, 2, (0.5, 0.0))
    assert simulator.score.is_over() and "tipped over" in simulator.score.result("driving", "").reason


@pytest.mark.parametrize(
    ("part", "touches"),
    [
        ({"logs": (Log((1.0, -1.0, 1.0, 1.0), 0.2),)}, True),
        ({"logs": (Log((1.0, -1.0, 1.0, 1.0), 0.47, 0.05),)}, True),  # the mast
        ({"logs": (Log((1.0, -1.0, 1.0, 1.0), 0.7, 0.05),)}, False),
        ({"logs": (Log((1.0, -1.0, 1.0, 1.0), 0.02),)}, False),
        ({"obstacles": (Obstacle((1.0, 0.0), (0.1,), height=0.2),)}, True),
        ({"obstacles": (Obstacle((1.0, 0.45), (0.1,)),)}, False),
        ({"obstacles": (Obstacle((1.0, 0.45), (0.1,), lean=(0.0, -0.5)),)}, True),
    ],
)
def test_the_robot_touches_just_what_is_at_its_height(part, touches):
    simulator = simulator_of(**part)
    run(simulator, 3.5, (0.5, 0.0))
    assert bool(simulator.score.contacts) == touches
    assert touches or simulator.physics.place.real > 1.4


def test_a_ditch_is_entered_when_a_wheel_passes_its_edge_and_the_robot_falls_in():
    simulator = simulator_of(ditches=(Ditch((2.0, -3.0, 2.0, 3.0), 2.0),))
    while not simulator.score.is_over():
        run(simulator, 0.025, (0.5, 0.0))
    assert simulator.physics.place.real == pytest.approx(1.0, abs=0.02)
    result = simulator.score.result("arrived", "")
    assert not result.success and "in a ditch" in result.reason
    run(simulator, 2, (0.5, 0.0))
    assert simulator.physics.position[2] < -0.3


@pytest.mark.parametrize("grip", [0.6, 0.0])
def test_slipping_wheels_count_the_command_while_the_robot_makes_its_share(grip):
    simulator = simulator_of(faults=Faults(slip=(0.0,), grip=grip))
    run(simulator, 2, (0.5, 0.0))
    assert run(simulator, 1)[Odometry].position[0] == pytest.approx(1, abs=0.01)
    assert simulator.physics.place == pytest.approx(grip, abs=0.01)


@pytest.mark.parametrize(("kind", "field"), [(Scan, "ranges"), (Imu, "orientation"), (Odometry, "position")])
def test_a_frozen_input_repeats_its_values_under_fresh_stamps_until_it_thaws(kind, field):
    faults = Faults(**{f"frozen_{kind.topic}": (0.5, 1.0)})
    simulator = simulator_of(faults=faults, obstacles=(Obstacle((2.0, 1.0), (0.5,)),))
    sent = readings(simulator, 1.5, (0.5, 0.5), kind)
    for before, after in pairwise(sent):
        assert after.stamp > before.stamp
        assert np.array_equal(getattr(before, field), getattr(after, field)) == (0.5 <= after.stamp < 1)


def test_a_second_publisher_interleaves_its_own_count():
    faults = Faults(second_odom=(0.0,), second_odom_offset=(0.0, 2.0))
    *_, second, first = sent = readings(simulator_of(faults=faults), 1, (0.5, 0.0), Odometry)
    assert len(sent) == 60 and (np.diff([odometry.stamp for odometry in sent]) > 0).all()
    assert second.position[:2] == pytest.approx((1.05 * first.position[0], 2), abs=1e-3)


def test_odometry_steps_once_a_second_by_as_much_as_asked():
    sent = readings(simulator_of(faults=Faults(odom_steps=0.3)), 20, kind=Odometry)
    places = np.unique(np.round([odometry.position[:2] for odometry in sent], 3), axis=0)
    assert len(places) == 21 and places.std() == pytest.approx(0.3, rel=0.3)


def test_every_stamp_follows_a_stepped_clock_and_none_is_negative():
    sent = readings(simulator_of(faults=Faults(clock_steps=(0.5, -30.0))), 1, kind=Imu)
    stamps = np.array([imu.stamp for imu in sent])
    assert stamps.min() >= 0 and np.diff(stamps) == pytest.approx([0.025] * 18 + [-29.975] + [0.025] * 20)


def test_an_imu_can_count_in_g_lack_an_orientation_or_be_absent():
    imu = run(simulator_of(imu=ImuUnit(orientation=False, in_g=True)), 0.5)[Imu]
    assert imu.orientation is None and imu.linear_acceleration == pytest.approx((0, 0, 1), abs=0.01)
    assert Imu not in run(simulator_of(parameters=Parameters(slope_from="gps")), 0.5)


@pytest.mark.parametrize("heading", [0.0, 2.0])
def test_a_tilt_error_keeps_its_compass_direction_however_the_robot_faces(heading):
    imu = run(simulator_of(heading=heading, imu=ImuUnit(tilt_error=0.035, tilt_bearing=1.0)), 0.5)[Imu]
    slope = slope_of(*angles_of(imu.orientation)[:2]) * np.exp(1j * heading)
    assert slope == pytest.approx(0.035 * np.exp(1j), abs=0.002)


@pytest.mark.parametrize("admits", [True, False])
def test_rtk_gives_the_antennas_place_to_centimetres_until_it_degrades(admits):
    gps = Gps("rtk", (0.0, 0.0, 1.0), degrades=(8.0,), onset=0.0, admits=admits)
    fixes = readings(simulator_of(noise=Noise(gps=5.0), gps=gps), 10, kind=Fix)
    errors = np.array([fix.altitude - 501 for fix in fixes])
    assert np.sqrt(np.mean(errors[:39] ** 2)) == pytest.approx(0.03, rel=0.3)
    assert np.abs(errors[39:]).mean() > 0.3
    assert (fixes[0].variance, fixes[-1].variance) == pytest.approx((0.03**2, 25 if admits else 0.03**2))


def test_a_radio_source_gives_noisy_whole_decibels_and_no_gradient():
    samples = readings(simulator_of((10.0, 0.0), source=Source(rate=40.0)), 5, kind=Sample)
    values = np.array([sample.value for sample in samples])
    assert (values == values.round()).all() and np.isnan(samples[0].gradient.real)
    assert (values.mean(), values.std()) == pytest.approx((30 + 20, 2), abs=0.4)


def test_three_probes_give_the_gradient_in_the_robots_frame():
    source = Source("bump", noise=0.0, gradient=True)
    sample = run(simulator_of((6.0, 0.0), heading=math.pi / 2, source=source), 0.2)[Sample]
    assert (sample.value, sample.gradient) == pytest.approx(
        (-(math.e**-0.5), -1j * math.e**-0.5 / 6), abs=0.002
    )


def test_a_lagging_sensor_reads_where_the_robot_was():
    simulator = simulator_of((-9.0, 0.0), source=Source("bump", noise=0.0, lag=1.0))
    value = run(simulator, 6, (0.5, 0.0))[Sample].value
    assert -6 * math.sqrt(-2 * math.log(-value)) == pytest.approx(
        simulator.physics.place.real - 0.5, abs=0.07
    )
