"""Whole runs in which a lidar is apt to see what is not there, or to miss what is."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import CloudScene, Scene

from benchmarks.driving.hazards import CASES, spoilt
from benchmarks.harness import trials
from benchmarks.worlds import pitfalls
from kr_nav.sim.scenario import Ditch, Lidar, Log, Start, Terrain


def climb(name, **changes):
    return spoilt(replace(CASES[name].scenario(1), **changes), CASES[name].spoiler)


def test_bumps_in_drizzle_make_no_obstacle():
    counts = []
    result = climb("drizzle", time_limit=15).run(
        lambda frame: frame.obstacles and counts.append(len(frame.obstacles.ellipses))
    )
    assert result.path_length_m > 5 and not any(counts)


def test_a_trunk_that_is_too_near_to_see_at_the_start_is_known_by_its_shadow():
    assert trials.finish(climb("least_at_start", goal=(3.0, 0.0))).success


def test_a_goal_in_the_shadow_of_a_log_is_looked_at_from_another_side():
    log = Log((1.5, -1.2, 2.3, 1.2), 0.35)
    assert trials.finish(spoilt(pitfalls.to_the_east(1, logs=(log,), goal=(2.9, 0.0)), None)).success


def test_a_wedge_missing_ahead_makes_it_wait_and_say_so():
    result = trials.finish(climb("wedge", time_limit=4))
    assert "do not cover the way ahead" in result.reason and result.path_length_m < 0.5


def test_dust_is_forgotten_when_it_clears():
    assert trials.finish(climb("dust")).success


@pytest.mark.parametrize(("width", "words"), [(1.0, "a drop or water"), (9.0, "unseen ground")])
def test_the_reason_names_what_bars_the_way(width, words):
    ditch = Ditch((3 + width / 2, -30.0, 3 + width / 2, 30.0), width, 1.0)
    result = spoilt(pitfalls.to_the_east(1, ditches=(ditch,), goal=(15.0, 0.0), time_limit=14), None).run()
    assert result.state == "escaping" and words in result.reason.partition("; barred by")[2]


def test_a_scan_keeps_a_trunk_that_passes_inside_a_least_range_that_it_does_not_state():
    scene, trunk = Scene(), [(1.6 + 0j, 0.15)]
    scene.drive(0j, 1.1 + 0j, bodies=trunk, change=lambda ranges: np.where(ranges < 0.9, np.inf, ranges))
    assert not (scene.pipeline.inputs.sweep.hit & ~scene.pipeline.inputs.sweep.recalled).any()
    assert scene.obstacles.center == pytest.approx([1.6], abs=0.04)
    assert scene.step().clearance == pytest.approx(1.6 - 1.1 - 0.15 - 0.25, abs=0.03)


def test_a_scan_keeps_such_a_trunk_when_an_unnoticed_slide_lets_beams_past_its_old_place():
    scene, walls = Scene(), [(4 - 4j, 4 + 4j)]

    def dropped(ranges):
        return np.where(ranges < 0.9, np.inf, ranges)

    scene.drive(0j, 1.1 + 0j, bodies=[(1.6 + 0j, 0.06)], walls=walls, change=dropped)
    for _ in range(10):
        scene.look([(1.6 + 0.13j, 0.06)], walls, at=1.1 + 0j, change=dropped)
    assert scene.step().clearance == pytest.approx(1.6 - 1.1 - 0.06 - 0.25, abs=0.03)


def test_a_scan_forgets_what_has_gone_from_where_it_is_known_to_see():
    scene = Scene()
    for distance in np.append(np.linspace(1.5, 0.5, 11), np.linspace(0.5, 0.8, 5)):
        scene.look([(distance + 0j, 0.15)])
    for _ in range(6):
        scene.look(walls=[(3 - 3j, 3 + 3j)])
    assert scene.step().clearance > 2


def test_the_guard_heeds_a_return_that_the_map_does_not_yet_believe():
    scene = CloudScene()
    scene.drive(0j, 1 + 0j)
    stick = np.array([[0.45, y, -0.1] for y in (-0.02, -0.01, 0.0, 0.01, 0.02)])
    sweep = scene.look(1 + 0j, change=lambda cloud: replace(cloud, points=np.vstack([cloud.points, stick])))
    assert not len(scene.obstacles) and np.abs(sweep.suspect - 0.45).min() < 0.03


def test_turning_on_a_steep_slope_does_not_tilt_the_cloud():
    lidar, start = Lidar(model="rings16", duration=0.1), Start((-20.0, 0.0), heading=0.0)
    run = spoilt(pitfalls.to_the_east(1, terrain=Terrain(10.0, (30.0, 30.0)), lidar=lidar, start=start), None)
    land, errors = run.simulator.world.land, []
    while run.simulator.now < 3:
        run.simulator.command = 0.0, 1.5
        for reading in run.simulator.step():
            if run.pipeline.take(reading, run.simulator.clock) and reading.topic == "points":
                sweep, robot = run.pipeline.inputs.sweep, run.simulator.world.start
                points, heights = sweep.ground_points()
                places = robot.to_world(sweep.pose.to_world(np.append(points, 0)))
                rises = land.height(places[:-1]) - land.height(places[-1])
                errors.append(np.abs(rises - heights)[np.abs(points) < 5].max())
    assert np.median(errors[10:]) < 0.06
