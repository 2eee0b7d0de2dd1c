import math
from dataclasses import replace

import mujoco
import numpy as np
import pytest
from simulators import readings, run, simulator_of

from kr_nav.geometry import rotation
from kr_nav.sensing.readings import Cloud, Scan
from kr_nav.sim.physics.mjcf import build_model
from kr_nav.sim.scenario import Clutter, Ditch, Grass, Lidar, Obstacle, Scenario, Terrain, Wall
from kr_nav.sim.sensors.lidar import pattern
from kr_nav.sim.sensors.scene import Scene
from kr_nav.sim.world import build_world

CORNERS = (-4.0, -4.0), (4.0, -4.0), (4.0, 4.0), (-4.0, 4.0)
ROOM = tuple(Wall(CORNERS[i - 1] + CORNERS[i]) for i in range(4))


def angles_of(scan):
    return scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))


@pytest.mark.parametrize("bumps", [0.0, 0.02])
def test_beams_end_where_mujocos_own_rays_do(bumps):
    scenario = Scenario(seed=1, terrain=Terrain(bumps=bumps), clutter=Clutter(600, lean=0.3, branches=2))
    start = build_world(scenario).start.position
    world = build_world(
        replace(scenario, walls=(Wall((start.real + 2, start.imag, start.real + 3, start.imag + 3)),))
    )
    origin = np.array([start.real, start.imag, world.land.height(np.array(start)) + 0.5])
    rays = rotation(0.1, -0.2, 0.3) @ pattern(Lidar("rings16", beams=200), 0)[0]
    rays /= np.linalg.norm(rays, axis=0)
    model = build_model(world, start, 13.0)
    data = mujoco.MjData(model)
    data.qpos[2] = -100  # the robot, out of sight
    mujoco.mj_forward(model, data)
    geom = np.zeros(1, np.int32)
    expected = np.array([mujoco.mj_ray(model, data, origin, ray, None, 1, -1, geom) for ray in rays.T.copy()])
    expected[(expected < 0) | (expected > 12)] = np.inf

    ranges = Scene(world, 12.0).cast(origin, rays)
    both = np.isfinite(ranges) & np.isfinite(expected)
    assert both.mean() > 0.5 and (np.isfinite(ranges) != np.isfinite(expected)).mean() < 0.003
    errors = np.abs(ranges[both] - expected[both])
    assert np.median(errors) < 0.01 and np.quantile(errors, 0.98) < (0.2 if bumps else 0.03)


def test_sixteen_rings_see_level_ground_from_1_9_m_out_and_a_ditchs_far_side():
    ditch = Ditch((3.0, -2.0, 3.0, 2.0), 1.0, 0.5)
    x, y, z = run(simulator_of(lidar=Lidar("rings16"), ditches=(ditch,)), 0.1)[Cloud].points.T
    assert np.hypot(x, y).min() == pytest.approx(0.5 / math.tan(math.radians(15)), abs=0.02)
    sunk = z < -0.53
    assert sunk.sum() > 100 and np.abs(z[~sunk] + 0.5).max() <= 0.03
    assert (np.minimum(np.abs(x[sunk] - 3.5), np.abs(np.abs(y[sunk]) - 2)) < 0.01).all()


def test_a_drops_floor_is_seen_beyond_its_shadow():
    drop = Ditch((7.0, -9.0, 7.0, 9.0), 10.0, 1.0)
    x, y, z = run(simulator_of(lidar=Lidar("rings16"), ditches=(drop,)), 0.1)[Cloud].points.T
    inside = (x > 2.01) & (x < 11.9) & (np.abs(y) < 8.9)
    assert x[inside].min() == pytest.approx(6, abs=0.1) and z[inside] == pytest.approx(-1.5, abs=0.02)


def test_the_livox_pattern_fills_its_field_and_never_repeats():
    sweeps = [pattern(Lidar("livox").filled(), sweep)[0] for sweep in range(10)]
    cells = [np.degrees(np.arctan2(y, x)) // 1 + 1j * (np.degrees(np.arcsin(z)) // 1) for x, y, z in sweeps]
    assert (np.imag(cells).min(), np.imag(cells).max()) == pytest.approx((-7, 51), abs=1)
    assert len(np.unique(cells[0])) < 0.7 * 360 * 59 and len(np.unique(cells)) > 0.98 * 360 * 59


@pytest.mark.parametrize(("backwards", "stamp"), [(False, "start"), (True, "end")])
def test_each_beam_of_a_sweep_leaves_at_its_own_time(backwards, stamp):
    lidar = Lidar(beams=3600, duration=0.1, backwards=backwards, stamp=stamp)
    simulator = simulator_of(lidar=lidar, obstacles=(Obstacle((0.0, -3.0), (0.1,)),))
    scan = run(simulator, 0.5, (0.0, 1.0))[Scan]
    bearing = angles_of(scan)[np.isfinite(scan.ranges)].mean()
    share = (bearing + math.pi) / math.tau
    ago = 0.1 * (share if backwards else 1 - share)
    assert bearing == pytest.approx(-math.pi / 2 - (simulator.pose.yaw - ago), abs=0.003)
    assert (scan.stamp, 3600 * scan.time_increment) == pytest.approx((0.5 if stamp == "end" else 0.4, 0.1))


def test_a_cropping_driver_sends_only_from_the_first_return_to_the_last():
    lidar = Lidar(first_angle=0.0, no_return="nan", range_max=100.0, cropped=True)
    trunks = Obstacle((0.0, 3.0), (0.1,)), Obstacle((-3.0, 0.0), (0.1,))
    scan = run(simulator_of(lidar=lidar, obstacles=trunks), 0.1)[Scan]
    assert np.degrees(angles_of(scan)[[0, -1]]) == pytest.approx([89, 181], abs=0.01)
    assert np.isnan(scan.ranges[3:-3]).all() and scan.range_max == 100
    assert Scan not in run(simulator_of(lidar=lidar), 0.1)


def test_dirt_spoils_the_share_of_beams_asked_for_and_leaves_the_rest():
    clean, dirty = (
        np.array([scan.ranges for scan in readings(simulator_of(lidar=lidar, walls=ROOM), 2, kind=Scan)])
        for lidar in (Lidar(), Lidar(false_returns=0.03, dropped=0.1))
    )
    false, dropped = dirty < 3.001, np.isinf(dirty)
    assert (false.mean(), dropped.mean()) == pytest.approx((0.027, 0.1), rel=0.2)
    assert dirty.min() >= 0.3 and np.array_equal(dirty[~false & ~dropped], clean[~false & ~dropped])


def test_mixed_returns_lie_between_an_edge_and_what_is_behind():
    parts = {"walls": ROOM, "obstacles": (Obstacle((2.5, 0.0), (0.2,)),)}
    clean, mixed = (run(simulator_of(lidar=Lidar(mixed=m), **parts), 0.1)[Scan].ranges for m in (0.0, 1.0))
    ahead = slice(160, 200)
    changed = mixed[ahead][mixed[ahead] != clean[ahead]]
    assert len(changed) == 2 and (changed > 2.3).all() and (changed < 3.87).all()


def test_grass_is_seen_as_its_thickness_warrants_sways_and_is_not_felt():
    simulator = simulator_of(grass=(Grass((0.0, 0.0), (1.0, 3.0)),))
    seen = np.isfinite([scan.ranges for scan in readings(simulator, 2, kind=Scan)])
    assert seen.mean() == pytest.approx(5 * 0.008 * 2, rel=0.2)  # stalks, times thickness, times depth
    assert (seen[1:] & seen[:-1]).sum() < 0.5 * seen.sum()
    run(simulator, 4, (1.0, 0.0))
    assert simulator.physics.place.real > 3.5 and not simulator.score.contacts


@pytest.mark.parametrize(("claim", "stated"), [(None, 0.9), (0.0, 0.0)])
def test_a_return_within_the_least_range_reads_as_open_space(claim, stated):
    trunks = Obstacle((0.8, 0.0), (0.1,)), Obstacle((0.0, 1.1), (0.1,))
    scan = run(simulator_of(lidar=Lidar(min_range=0.9, range_min=claim), obstacles=trunks), 0.1)[Scan]
    assert (scan.ranges[180], scan.ranges[270]) == pytest.approx((math.inf, 1.0), abs=0.01)
    assert scan.range_min == pytest.approx(stated)


def test_a_cloud_lacks_what_is_within_the_least_range_and_what_that_hides():
    lidar, trunk = Lidar("rings16", min_range=0.9), Obstacle((0.7, 0.0), (0.1,))
    x, y, _ = run(simulator_of(lidar=lidar, obstacles=(trunk,)), 0.1)[Cloud].points.T
    assert np.abs(np.arctan2(y, x)).min() == pytest.approx(math.asin(0.1 / 0.7), abs=0.01)


def test_rays_from_several_origins_end_where_they_would_from_each_alone():
    scenario = Scenario(seed=2, terrain=Terrain(bumps=0.02), clutter=Clutter(600, lean=0.3, branches=2))
    world = build_world(scenario)
    start, scene = world.start.position, Scene(world, 12.0)
    first = np.array([start.real, start.imag, world.land.height(np.array(start)) + 0.5])
    origins, rays = first + np.outer(range(4), [0.05, -0.03, 0.01]), pattern(Lidar("livox").filled(), 0)[0]
    rays = rays * np.array([[1], [1], [-1]], np.float32)
    alone = [scene.cast(origin, part) for origin, part in zip(origins, np.split(rays, 4, axis=1))]
    assert scene.cast_from(origins, np.full(4, 5000), rays) == pytest.approx(np.concatenate(alone), abs=1e-4)


@pytest.mark.parametrize("middle", [0.0, 1.0, math.pi])
def test_a_narrow_fan_of_rays_meets_the_ground_where_a_whole_turn_does(middle):
    world = build_world(Scenario(seed=3, terrain=Terrain(hummocks=0.1, bumps=0.02)))
    start, scene = world.start.position, Scene(world, 12.0)
    origin = np.array([start.real, start.imag, world.land.height(np.array(start)) + 0.5])
    rays = pattern(Lidar("rings16", beams=200), 0)[0]
    fan = rays[0] * math.cos(middle) + rays[1] * math.sin(middle) > 0.8
    assert np.array_equal(scene.cast(origin, rays[:, fan]), scene.cast(origin, rays)[fan])
