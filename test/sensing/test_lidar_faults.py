"""What real lidars send, through the whole pipeline."""

import math
from dataclasses import replace

import numpy as np
import pytest
from quirky_climb import HILL, RADIUS, TRUNKS, assert_as_clean, assert_waits, climb, on

from kr_nav.control.decision import State
from kr_nav.sensing.readings import Scan
from kr_nav.sim.scenario import Lidar, Obstacle, Start, Terrain, Wall


def angles(scan):
    return scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))


def sector(value, bearing, half_width, since=0.0):
    def change(scan):
        inside = np.abs(np.angle(np.exp(1j * (angles(scan) - bearing)))) < half_width
        return replace(scan, ranges=np.where(inside, value, scan.ranges))

    return on(Scan, change, since)


def no_return_as(value, **fields):
    return on(Scan, lambda s: replace(s, ranges=np.where(s.ranges == np.inf, value, s.ranges), **fields))


def remembered(run):
    """A_c(t) in the world's frame, by way of the robot's true pose."""
    start = run.simulator.world.start
    return run.pipeline.obstacles.ellipses.moved(start)


@pytest.mark.parametrize(("value", "range_min"), [(0.0, 0.0), (0.001, 0.0), (math.nan, 0.08), (65.5, 0.08)])
def test_no_return_is_no_obstacle_however_it_is_written(value, range_min):
    assert_as_clean(climb(no_return_as(value, range_min=range_min)))


@pytest.mark.parametrize(("value", "is_kept"), [(0.0, True), (math.nan, True), (math.inf, False)])
def test_only_a_beam_known_to_be_free_clears_a_trunk(value, is_kept):
    run = climb(sector(value, -1.3, 0.3, since=0.35), seconds=1.0, autostart=False)
    assert (np.abs(remembered(run).center - TRUNKS[0]) < RADIUS).any() == is_kept


def test_a_lidar_that_goes_all_zero_stops_the_robot():
    assert_waits(climb(sector(0.0, 0, 4, since=1), seconds=1.5), "scan", "ranges", "zero_is_clear")


def test_zero_is_clear_lets_such_a_lidar_cross_bare_ground():
    run = climb(no_return_as(0.0), scenario=replace(HILL, obstacles=()), seconds=4, zero_is_clear=True)
    assert run.last.linear > 0.3


def test_it_does_not_drive_into_a_sector_that_the_lidar_fails_to_measure():
    assert_waits(climb(sector(math.nan, 0, 0.5, since=1), seconds=1.2), "scan", "ranges", "clean the lidar")


def test_minus_infinity_ahead_is_something_too_close():
    run = climb(sector(-math.inf, 0, 0.3, since=1.5), seconds=2.5)
    assert run.decisions[1.45].linear > 0.15
    assert all(decision.linear == 0 for now, decision in run.decisions.items() if now >= 1.5)


def from_zero(scan):
    """0 to 2π with both ends, so that the seam lies dead ahead."""
    ranges = np.roll(scan.ranges, len(scan.ranges) // 2)
    return replace(scan, ranges=np.append(ranges, ranges[0]), angle_min=0.0)


def clockwise(scan):
    last = float(angles(scan)[-1])
    return replace(scan, ranges=scan.ranges[::-1], angle_min=last, angle_increment=-scan.angle_increment)


def ragged(scan):
    return replace(scan, ranges=scan.ranges[: len(scan.ranges) - round(scan.stamp * 70) % 9])


@pytest.mark.parametrize("change", [from_zero, clockwise, ragged])
def test_angles_come_from_the_start_the_increment_and_the_length(change):
    assert_as_clean(climb(on(Scan, change)))


def test_a_trunk_across_the_seam_is_one_circle():
    facing = replace(HILL, start=Start(position=(-5.0, -0.15), heading=0.0))
    run = climb(on(Scan, from_zero), scenario=facing, seconds=0.5, autostart=False)
    found = run.pipeline.detections.ellipses
    assert found.a[np.abs(found.center - 1.5) < 0.5] == pytest.approx([RADIUS], abs=0.03)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"range_max": 0.0}, ("range_max", "driver")),
        ({"range_min": math.nan}, ("range_min", "driver")),
        ({"angle_min": math.inf}, ("angle_min", "driver")),
        ({"angle_increment": 1.0}, ("angle_increment", "radians")),
        ({"ranges": np.ones(1), "angle_increment": math.inf}, ("angle_increment", "driver")),
        ({"ranges": np.ones(0)}, ("ranges", "spins")),
        ({"ranges": np.full(360, 0.08)}, ("ranges", "uncover")),
        ({"ranges": np.ones(20_001), "angle_increment": 3e-4}, ("20001 beams", "20000", "thin")),
    ],
)
def test_a_broken_scan_stops_the_robot_and_names_the_field(fields, words):
    run = climb(on(Scan, lambda scan: replace(scan, **fields), since=0.5), seconds=0.9)
    assert run.decisions[0.45].state == State.DRIVING
    assert_waits(run, "scan:", *words)


def remounted(x, y, yaw, roll):
    """The returns that a lidar so mounted would give, from a scan fine enough to be resampled."""

    def change(scan):
        hit = np.isfinite(scan.ranges)
        points = (scan.ranges[hit] * np.exp(1j * angles(scan)[hit]) - complex(x, y)) * np.exp(-1j * yaw)
        degrees = np.degrees(np.angle(points.conj() if roll else points))
        true = np.abs(degrees - np.round(degrees)) < 0.15
        ranges = np.full(360, np.inf)
        np.minimum.at(ranges, np.round(degrees[true]).astype(int) % 360, np.abs(points[true]))
        return replace(scan, ranges=ranges, angle_min=0.0, angle_increment=math.tau / 360)

    return on(Scan, change)


FINE = replace(HILL, lidar=Lidar(beams=1800))


def test_a_lidar_turned_upside_down_and_off_centre_is_placed_by_lidar_pose():
    mount = (0.12, -0.05, 0.45, math.pi, 0.0, 2.0)
    assert_as_clean(climb(remounted(0.12, -0.05, 2.0, True), scenario=FINE, lidar_pose=mount))


def test_a_lidar_that_faces_backwards_is_placed_by_tf():
    mounts = {("base_link", "lidar_link"): (0.0, 0.0, 0.45, 0.0, 0.0, math.pi)}
    backwards = on(Scan, lambda scan: replace(scan, angle_min=scan.angle_min + math.pi))
    assert_as_clean(climb(backwards, lookup=lambda *pair: mounts.get(pair), lidar_pose=()))


@pytest.mark.parametrize("degrees", [180, 270])
def test_a_lidar_that_sees_part_of_the_circle_is_enough(degrees):
    run = climb(scenario=replace(HILL, lidar=Lidar(beams=degrees + 1, field_of_view=math.radians(degrees))))
    assert_as_clean(run)
    assert min(decision.linear for decision in run.decisions.values()) == 0


def test_it_never_drives_into_the_blind_sector():
    half = replace(HILL, lidar=Lidar(field_of_view=math.pi))
    run = climb(scenario=half, seconds=0.5, lidar_pose=(0.0, 0.0, 0.45, 0.0, 0.0, math.pi))
    assert_waits(run, "scan", "way ahead", "lidar_pose")


def test_the_robots_own_mast_is_masked():
    assert_as_clean(climb(sector(0.15, 0.9, 0.1), sector(-math.inf, -1, 0.1), ignored_sectors=(-1.12, -0.88)))


def test_the_ground_that_the_lidar_sees_from_a_slope_is_no_obstacle():
    foot = replace(HILL, terrain=Terrain(), obstacles=(), start=Start(position=(-25.0, 0.0), heading=0.5))
    run = climb(scenario=foot, seconds=0.5, autostart=False)
    assert run.pipeline.inputs.sweep.hit.sum() > 30
    assert len(run.pipeline.detections.ellipses) == 0


def test_every_return_from_a_corner_and_a_boulder_is_covered_and_no_ghost_stands_off_them():
    walls = Wall((-7.0, 1.5, -3.0, 1.5)), Wall((-3.0, 1.5, -3.0, -1.0))
    yard = replace(HILL, walls=walls, obstacles=(Obstacle((-5.5, -1.6), (0.7, 0.3), 0.4),))
    run = climb(scenario=yard, seconds=0.5, autostart=False)
    sweep, shapes = run.pipeline.inputs.sweep, run.pipeline.detections.ellipses
    returns = sweep.odometry.to_world(sweep.points[sweep.hit & (np.abs(sweep.points) < 3.5)])
    assert len(returns) > 150
    assert shapes.distance(returns).min(axis=0).max() < 0.05
    assert shapes.b.max() < 0.5
