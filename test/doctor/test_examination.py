import math
import re
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import on
from scipy.spatial.transform import Rotation
from simulators import simulator_of
from toy_robot import BEAMS, STEP, ToyRobot

from kr_nav.doctor.capture import Capture, Topic
from kr_nav.doctor.examination import examine
from kr_nav.doctor.findings import FAIL, OK, WARN
from kr_nav.doctor.robot_file import robot_file
from kr_nav.parameters import Parameters
from kr_nav.sensing.messages import TYPES
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Scan
from kr_nav.sim.scenario import Faults, Gps, ImuUnit, Lidar, Noise, Obstacle


def hear(quirk=lambda reading: reading, speed=0.0):
    robot = ToyRobot(-5 + 0j, trunks=[-3 + 1j, -6 - 2j])
    robot.command = speed, 0.0
    times = (100 + STEP * np.arange(60)).tolist()
    readings = [(now, heard) for now in times for heard in map(quirk, robot.step(now)) if heard]
    topics = {kind.topic: Topic(f"/{kind.topic}", (TYPES[kind],)) for kind in (Scan, Imu, Odometry, Fix)}
    return Capture(readings, times[-1], topics=topics, command=Topic("/cmd_vel", ("TwistStamped",)))


def sector(value, bearing, half_width):
    inside = np.abs(np.angle(np.exp(1j * (BEAMS - bearing)))) < half_width
    return on(Scan, lambda scan: replace(scan, ranges=np.where(inside, value, scan.ranges)))


def has(report, level, subject, words):
    return any(found[:2] == (level, subject) and words in found.text for found in report.findings)


def test_a_sound_robot_draws_no_warning_and_no_change():
    report = examine(hear(), Parameters())
    assert {finding.level for finding in report.findings} == {OK}
    assert report.parameters == Parameters()
    assert has(report, OK, "scan", "10.0 Hz, best effort, stamps 0.000 s behind, frame 'base_link'")
    assert has(report, OK, "imu", f"roll 0.0°, pitch {-math.degrees(math.atan(0.15)):.1f}°")


@pytest.mark.parametrize(
    ("quirk", "level", "subject", "words"),
    [
        (on(Odometry, lambda r: None), FAIL, "odom", "too little came"),
        (on(Odometry, lambda r: None, since=101), FAIL, "odom", "silent for 2.00 s"),
        (on(Fix, lambda r: replace(r, altitude=math.nan)), WARN, "gps/fix", "30 of 30 refused: altitude"),
        (on(Scan, lambda r: replace(r, range_max=0.0)), FAIL, "scan", "range_max is 0"),
        (on(Scan, lambda r: replace(r, stamp=5.0)), FAIL, "scan", "stopped advancing"),
        (on(Scan, lambda r: r if round(r.stamp * 20) % 10 == 1 else None), FAIL, "scan", "input_timeout"),
        (on(Scan, lambda r: replace(r, frame="laser")), WARN, "scan", "set lidar_pose"),
        (on(Imu, lambda r: replace(r, stamp=r.stamp + 15)), OK, "imu", "15.000 s ahead"),
        (on(Imu, lambda r: replace(r, stamp=r.stamp - 0.2)), WARN, "imu", "synchronise"),
        (on(Imu, lambda r: replace(r, angular_velocity=None)), WARN, "imu", "skid-steer"),
        (on(Imu, lambda r: replace(r, orientation=(1e-4, 0, 0, 1))), FAIL, "imu", "vertical by 9°"),
        (on(Imu, lambda r: Imu(r.stamp, (0.707, 0, 0, 0.707))), FAIL, "imu", "impossible tilt"),
        (sector(0.1, 0, 0.5), FAIL, "scan", "way ahead"),
        (sector(0.3, math.pi, 0.1), WARN, "body", "raise robot_radius"),
    ],
)
def test_each_fault_is_found(quirk, level, subject, words):
    report = examine(hear(quirk), Parameters())
    assert has(report, level, subject, words), report
    assert bool(report.faults) == (level == FAIL)


@pytest.mark.parametrize(("value", "bearing"), [(0.12, 2.0), (-math.inf, 0.0), (0.2, -1.0)])
def test_the_body_becomes_an_ignored_sector_a_little_wider_than_itself(value, bearing):
    start, end = examine(hear(sector(value, bearing, 0.1)), Parameters()).parameters.ignored_sectors
    assert bearing - 0.14 < start < bearing - 0.1
    assert bearing + 0.1 < end < bearing + 0.14


def test_the_body_is_judged_from_where_tf_mounts_the_lidar():
    near = sector(0.3, math.pi, 0.1)
    capture = hear(on(Scan, lambda scan: replace(near(scan), frame="laser")))
    capture.mounts["base_link", "laser"] = 0.2, 0.0, 0.3, 0.0, 0.0, 0.0
    report = examine(capture, Parameters())
    assert has(report, OK, "scan", "TF mounts it at [0.2, 0.0, 0.3,")
    assert len(report.parameters.ignored_sectors) == 2


def test_a_moving_robots_returns_are_not_taken_for_its_body():
    report = examine(hear(sector(0.12, 2.0, 0.1), speed=0.2), Parameters())
    assert has(report, WARN, "body", "moved")
    assert report.parameters.ignored_sectors == ()


def test_a_noisy_lidar_has_its_noise_measured():
    random = np.random.default_rng(0)
    noisy = on(Scan, lambda scan: replace(scan, ranges=scan.ranges + random.normal(0, 0.04, 360)))
    assert examine(hear(noisy), Parameters()).parameters.range_noise == pytest.approx(0.04, rel=0.15)


def test_a_topic_of_the_wrong_type_and_rivals_for_cmd_vel_are_named():
    capture = hear(on(Scan, lambda scan: None))
    capture.topics["scan"] = Topic("/scan", ("sensor_msgs/msg/PointCloud2",))
    capture.command, capture.commanders = Topic("/cmd_vel", ("Twist", "TwistStamped")), ["teleop"]
    report = examine(capture, Parameters())
    assert has(report, FAIL, "scan", "is sensor_msgs/msg/PointCloud2")
    assert has(report, WARN, "cmd_vel", "both")
    assert has(report, WARN, "cmd_vel", "teleop")


@pytest.mark.parametrize("rate", [250, 1000])
def test_a_clock_that_ticks_faster_than_250_hz_draws_a_warning(rate):
    report = examine(replace(hear(), clock_rate=rate), Parameters())
    assert has(report, WARN, "/clock", "keep it to 250 Hz") == (rate > 250)


@pytest.mark.parametrize(("roll", "pitch"), [(math.pi / 2, 0), (math.pi, 0), (0, -math.pi / 2)])
def test_an_imu_on_its_side_has_its_roll_and_pitch_suggested(roll, pitch):
    back = Rotation.from_euler("xyz", (roll, pitch, 1.0)).inv()
    report = examine(
        hear(on(Imu, lambda r: Imu(r.stamp, None, None, tuple(back.apply(r.linear_acceleration))))),
        Parameters(),
    )
    assert has(report, WARN, "imu", f"{roll:.4f}, {pitch:.4f}, YAW]"), report


def hear_simulator(seconds=3.0, turning=False, speed=0.0, **parts):
    """Among trunks; it stands for 1.5 s before it turns to and fro."""
    places = (2 + np.arange(12) % 3) * np.exp(0.52j * np.arange(12))
    trunks = tuple(Obstacle((place.real, place.imag), (0.2,)) for place in places)
    simulator, readings = simulator_of(noise=Noise(), obstacles=trunks, **parts), []
    while simulator.now < seconds:
        simulator.command = (
            speed * (simulator.now > 1.5 and simulator.now % 2 > 0.7),
            (turning and simulator.now > 1.5) * (1.0 if simulator.now % 3 > 1.5 else -1.0),
        )
        readings += [(simulator.now, reading) for reading in simulator.step()]
    kinds = {type(reading) for _, reading in readings}
    topics = {
        kind.topic: Topic(f"/{kind.topic}", (TYPES[kind],) * (kind in kinds))
        for kind in (Scan, Cloud, Imu, Odometry, Fix)
    }
    robot = simulator.world.robot
    mounts = {"lidar_link": robot.lidar_pose, "imu_link": robot.imu_pose, "gps_link": robot.gps_pose}
    capture = Capture(readings, seconds, topics=topics, command=Topic("/cmd_vel", ("TwistStamped",)))
    return replace(capture, mounts={("base_link", frame): pose for frame, pose in mounts.items()})


def test_a_robot_with_clouds_and_an_imu_in_g_is_fit_and_gets_lidar_input():
    report = examine(
        hear_simulator(1.0, lidar=Lidar("rings16", duration=0.05), imu=ImuUnit(in_g=True)), Parameters()
    )
    assert {finding.level for finding in report.findings} == {OK}, report
    assert report.parameters == Parameters(lidar_input="points") and has(report, OK, "imu", "in g")


def test_clouds_under_another_name_are_pointed_out_but_not_the_nodes_own():
    capture = hear(on(Scan, lambda scan: None))
    capture.topics["scan"] = Topic("/scan")
    capture.graph = dict.fromkeys(("/kr_nav/obstacles", "/velodyne_points"), (TYPES[Cloud],))
    assert has(examine(capture, Parameters()), FAIL, "scan", "try --remap points:=/velodyne_points")


def test_a_cropped_backward_end_stamped_lidar_gets_all_three_in_its_file_and_no_clock_warning():
    sweep = {"rate": 5, "duration": 0.2, "backwards": True, "stamp": "end"}
    lidar = Lidar(first_angle=0.0, no_return="nan", range_max=100.0, cropped=True, **sweep)
    report = examine(hear_simulator(8.0, turning=True, lidar=lidar), Parameters())
    assert {finding.level for finding in report.findings} == {OK}, report
    assert report.parameters == Parameters(scan_is_cropped=True, scan_order="backward", scan_stamp="end")


@pytest.mark.parametrize(("false", "level"), [(0.005, OK), (0.05, WARN), (0.3, FAIL)])
def test_the_share_of_returns_discarded_is_given(false, level):
    report = examine(hear_simulator(lidar=Lidar(false_returns=false)), Parameters())
    assert has(report, level, "scan", "are discarded as false"), report


@pytest.mark.parametrize(
    ("faults", "topic", "words"),
    [
        (Faults(frozen_scan=(1.0,)), "scan", "stopped changing"),
        (Faults(frozen_imu=(1.0,)), "imu", "stopped changing"),
        (Faults(second_odom=(0.0,), second_odom_offset=(2.0, 0.0)), "odom", "two nodes"),
    ],
)
def test_the_cross_checks_verdict_is_a_failure(faults, topic, words):
    report = examine(hear_simulator(5.0, turning=True, faults=faults), Parameters())
    assert has(report, FAIL, topic, words), report


@pytest.mark.parametrize(("objective", "level"), [("hill", WARN), ("goal", FAIL)])
def test_a_goal_that_cannot_get_through_is_a_failure_where_one_is_needed(objective, level):
    capture = hear()
    capture.topics[Goal.topic] = Topic("/goal_pose", (TYPES[Goal],), clashes=("best effort",))
    assert has(examine(capture, Parameters(objective=objective)), level, "goal_pose", "best effort")


@pytest.mark.parametrize(
    ("receiver", "slope_from", "level", "words", "faults"),
    [
        ("rtk", "gps", OK, "can show a slope", 0),
        ("rtk", "both", OK, "--set slope_from=gps", 1),
        ("ordinary", "gps", FAIL, "get an RTK fix", 1),
    ],
)
def test_with_no_imu_only_an_rtk_receiver_will_do(receiver, slope_from, level, words, faults):
    capture = hear_simulator(gps=Gps(receiver), parameters=Parameters(slope_from="gps"))
    report = examine(capture, Parameters(slope_from=slope_from))
    assert has(report, level, "gps/fix", words) and report.faults == faults, report


@pytest.mark.parametrize("pose", [(0, 0, 0.62, 0.1, 0.4, 0), (0, 0, 0.45, math.pi, 0, 0)])
def test_a_3d_lidars_height_roll_and_pitch_are_measured_from_the_ground(pose):
    capture = hear_simulator(0.6, lidar=Lidar("rings16", pose=pose))
    report = examine(capture, Parameters(lidar_pose=(0, 0, 0.2, 0, 0, 0)))
    assert report.parameters.lidar_pose == pytest.approx(pose, abs=0.015) and not report.faults, report
    assert has(report, WARN, "points", "no times")


@pytest.mark.parametrize("pose", [(0, 0, 0.45, 0, 0, math.pi), (0, 0, 0.45, math.pi, 0, math.pi / 2)])
def test_the_yaws_of_the_lidar_and_the_imu_are_measured_when_it_is_driven(pose):
    capture = hear_simulator(6.0, turning=True, speed=0.3, lidar=Lidar(pose=pose))
    report = examine(capture, Parameters(lidar_pose=(0, 0, 0.45, 0, 0, 0), imu_pose=(0, 0, 0, 0, 0, 2.0)))
    assert report.parameters.lidar_pose == pytest.approx(pose, abs=1e-3), report
    assert report.parameters.imu_pose == (0,) * 6 and not report.faults, report


def test_the_least_range_the_latency_and_the_gyros_bias_are_in_the_file():
    capture = hear(on(Imu, lambda imu: replace(imu, angular_velocity=(0.0, 0.0, 0.02))))
    capture.readings = [
        (now, replace(r, stamp=r.stamp - 0.12 * (r.topic == "scan"))) for now, r in capture.readings
    ]
    text = robot_file(examine(capture, Parameters()), capture)
    least = float(re.search(r"least range is (\S+) m", text)[1])
    assert least == pytest.approx(abs(2 + 1j) - 0.15, abs=0.03)
    assert "latency is 0.120 s" in text and "bias is 0.0200 rad/s" in text


@pytest.mark.parametrize(
    ("frame", "is_chosen", "wanted"),
    [("lidar_link", False, "points"), ("lidar_link", True, "scan"), ("other", False, "scan")],
)
def test_a_cloud_is_preferred_to_the_same_lidars_scan(frame, is_chosen, wanted):
    capture = hear_simulator(0.5, lidar=Lidar("rings16"))
    capture.readings += [(now, replace(ToyRobot().scan(now), frame=frame)) for now in (0.4, 0.5)]
    assert examine(capture, Parameters(), is_chosen).parameters.lidar_input == wanted


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (
            {"/ouster/scan": [TYPES[Scan]], "/ouster/points": [TYPES[Cloud]]},
            "try --remap points:=/ouster/points",
        ),
        ({"/livox/lidar": ["livox_ros_driver2/msg/CustomMsg"]}, "xfer_format: 0"),
    ],
)
def test_the_cure_for_a_drivers_own_topics_is_named(graph, words):
    capture = replace(hear(on(Scan, lambda scan: None)), graph=graph)
    capture.topics["scan"] = Topic("/scan")
    assert has(examine(capture, Parameters()), FAIL, "scan", words)


def test_gpsd_clients_rtk_fix_is_used_and_its_covariance_in_metres_is_named():
    capture = hear(on(Fix, lambda fix: Fix(fix.stamp, 500.0, 0.03, -2, 46.0, 7.0, 0.02)))
    report = examine(capture, Parameters(slope_from="gps"))
    assert has(report, OK, "gps/fix", "status is unset") and has(
        report, FAIL, "gps/fix", "metres where variances"
    )
