"""Benches, knobs, walls and steep banks, in the embedded simulator."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import Scene

from kr_nav.objectives.hill import Hill
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Base, Lidar, Noise, Scenario, Start, Terrain, Trees, Wall
from kr_nav.sim.world import build_world

SIDE = np.arange(-16, 16.1, 0.5)
X, Y = np.meshgrid(SIDE, SIDE)
BARE = Scenario(time_limit=150, trees=Trees(density=0))


def mound(height, x, width, y=0):
    return height * np.exp(-((X - x) ** 2 + (Y - y) ** 2) / (2 * width**2))


def climb(folder, heights, start, lidar=BARE.lidar, **parameters):
    np.savetxt(folder / "ground.csv", heights + 10, "%.4f", ",")
    terrain = Terrain(grid=str(folder / "ground.csv"), cell=0.5, origin=(-16, -16))
    world = build_world(
        replace(BARE, terrain=terrain, start=Start(start), lidar=lidar, parameters=Parameters(**parameters))
    )
    run = LocalClimb(world)
    result, path = run.run(), np.array(run.simulator.score.places)
    heights = world.land.hill(path)
    return result, (np.maximum.accumulate(heights) - heights).max(), run.simulator.score


def test_it_crosses_a_level_bench(tmp_path):
    below = np.minimum(X + 4, 0) / 5
    cap = np.where((out := np.hypot(X - 8, Y)) < 6, 0.6 * (1 + np.cos(out * math.pi / 6)), 0)
    result, _, score = climb(tmp_path, below + cap, (-6, 0))
    assert result.success and math.dist(result.end, (8, 0)) < 1
    heights = score.world.land.hill(np.array(score.places))
    climbing = heights[: np.argmax(heights > heights.max() - 0.1)]
    assert (np.maximum.accumulate(climbing) - climbing).max() < 0.05


KNOB_AND_HILL = mound(1.2, -5, 2.5) + mound(2.6, 5, 3.2)  # with a dip of 0.5 m between them


def test_it_leaves_a_knob_for_the_hill_that_it_sees_from_there(tmp_path):
    result, descent, _ = climb(tmp_path, KNOB_AND_HILL, (-7, 0.5))
    assert result.success and math.dist(result.end, (5, 0)) < 1
    assert 0.3 < descent < 1


def test_it_goes_down_no_further_than_max_descent_and_says_what_it_left(tmp_path):
    result, descent, _ = climb(tmp_path, KNOB_AND_HILL, (-7, 0.5), max_descent=0.2)
    assert (result.state, "max_descent" in result.reason) == ("arrived", True)
    assert math.dist(result.end, (-5, 0)) < 1
    assert descent < 0.22


def test_higher_ground_beyond_the_geofence_is_no_arrival(tmp_path):
    result, _, score = climb(tmp_path, KNOB_AND_HILL, (-7, 0.5), fence_radius=5)
    assert (result.state, "geofence" in result.reason) == ("blocked", True)
    assert np.abs(np.array(score.places) - score.places[0]).max() < 5


def test_from_a_hummock_on_a_long_flank_it_goes_on_up_the_flank_to_the_geofence(tmp_path):
    flank = 0.02 * X - 0.002 * Y**2 + mound(0.3, -3, 1.5)
    result, _, _ = climb(tmp_path, flank, (-14, 0), fence_radius=17, max_linear_speed=1.0)
    assert (result.state, "geofence" in result.reason) == ("blocked", True)
    assert result.path_length_m < 32


@pytest.mark.parametrize(("beyond", "end"), [(0.15, 0.0), (-0.1, -44.0)], ids=["to a hill", "to nothing"])
def test_it_looks_from_the_far_end_of_a_top_that_runs_on_out_of_sight(tmp_path, beyond, end):
    """A knob 0.4 m high stands on a level terrace, which rises or falls away 34 m off."""
    x, y = np.meshgrid(np.arange(-60, 11.0), np.arange(-12, 13.0))
    terrace = np.where(x < -10, 0, beyond * (10 - np.abs(x))) - np.maximum(np.abs(y) - 4, 0) ** 2 / 20
    knob = 0.4 * np.exp(-((x + 44) ** 2 + y**2) / 18) - np.maximum(-48 - x, 0) / 5
    np.savetxt(tmp_path / "ground.csv", terrace + knob + 10, "%.4f", ",")
    scenario = replace(
        BARE,
        terrain=Terrain(grid=str(tmp_path / "ground.csv"), origin=(-60, -12)),
        start=Start((-46, 0)),
        lidar=Lidar(model="rings16", beams=360),
        parameters=Parameters(max_linear_speed=1.2),
    )
    reasons = set()
    result = LocalClimb(build_world(scenario)).run(lambda frame: reasons.add(frame.reason))
    assert "looking for higher ground" in reasons
    assert result.state == "arrived" and abs(result.end[0] - end) < 2


@pytest.mark.parametrize(("start", "words"), [(-4.5, "in doubt"), (-8, "smooth and round")])
def test_a_round_top_is_sure_only_once_it_has_climbed_max_descent_on_it(tmp_path, start, words):
    result, _, _ = climb(tmp_path, -0.02 * (X**2 + Y**2), (start, 0))
    assert result.success and words in result.reason
    assert result.path_length_m < 1.5 - start


def test_higher_ground_that_it_saw_and_reached_is_a_hill_though_the_imu_cannot_tell(tmp_path, monkeypatch):
    for margin in "SLOPING", "LEAST_RISE":  # as bumps and an unknown mounting error widen them
        monkeypatch.setattr(f"kr_nav.objectives.hill.{margin}", math.inf)
    lidar = Lidar(model="rings16", beams=360)
    heights = mound(0.3, -6, 2) + mound(1.2, 5, 4)
    result, _, _ = climb(tmp_path, heights, (-7, 0.5), lidar, max_linear_speed=1.0)
    assert result.success and math.dist(result.end, (5, 0)) < 1


@pytest.mark.parametrize(("fall", "is_flat"), [(0.0, True), (0.9, False)])
def test_ground_that_it_has_gone_down_is_not_flat_though_bumps_hide_the_slope(fall, is_flat):
    scene = Scene()
    hill = Hill(scene.pipeline.inputs)
    hill.terrain.filter.roughness.update = lambda *reading: (
        None
    )  # it stays as rough as it is first taken to be
    for x in np.arange(0, 6, 0.05):
        scene.look(at=complex(x), tilt=(0.0, math.atan(fall / 6)))
        estimate = hill.estimate(0.1)
    assert bool(estimate.no_gradient) == is_flat


def test_a_short_climb_shows_a_hill_though_the_doubt_in_a_long_track_would_hide_it():
    scene = Scene()
    hill = Hill(scene.pipeline.inputs)
    hill.terrain.filter.roughness.update = lambda *reading: None
    for x in np.arange(0, 16, 0.1):
        scene.look(at=complex(x), tilt=(0.0, -math.atan(0.15) * (x > 10)))
        estimate = hill.estimate(0.1)
    assert not estimate.no_gradient


def test_f0_is_back_at_its_level_after_a_hump_that_the_smoothed_slope_lags_behind():
    scene = Scene()
    hill = Hill(scene.pipeline.inputs)
    hill.terrain.filter.roughness.update = lambda *reading: None
    for x in np.arange(0, 20, 0.05):
        slope = 0.08 if x < 5 else -0.2 if x < 7 else 0.0
        scene.look(at=complex(x), tilt=(0.0, -math.atan(slope)))
        estimate = hill.estimate(0.1)
    assert estimate.level == pytest.approx(-estimate.height, abs=0.02)


def test_a_wall_on_a_flat_field_is_visited_and_not_taken_for_a_hill():
    scenario = replace(BARE, terrain=Terrain(height=0), walls=(Wall((4, -9, 4, 9)),), start=Start((0, 0)))
    result = LocalClimb(build_world(scenario)).run()
    assert (result.state, result.contacts) == ("no_gradient", 0)
    assert result.path_length_m < 5


def test_it_goes_round_a_bank_that_is_too_steep(tmp_path):
    hill = -0.012 * ((X - 6) ** 2 + Y**2)
    bank = 0.25 * np.tanh((X + 1) / 1.5) * np.exp(-(Y**2) / 12) * np.exp(-((X + 1) ** 2) / 40)
    limit = math.radians(15)  # the hill has 10° there, and the bank 19°
    result, _, score = climb(tmp_path, hill + bank, (-3.5, 0.3), max_tilt=limit, max_search=0)
    assert result.success
    assert limit - math.radians(3) < score.most_tilt < limit + math.radians(2)


def test_turning_back_from_a_long_bank_does_not_start_max_detour_afresh(tmp_path):
    bank, limit = 0.15 * X + 0.12 * np.maximum(X, 0), math.radians(12)
    result, _, score = climb(tmp_path, bank, (-2, 0), max_tilt=limit, max_detour=13)
    assert result.state == "blocked" and "no way round within max_detour" in result.reason
    assert score.most_tilt > limit and abs(result.end[1]) < 14


@pytest.mark.parametrize(("over", "state"), [(1.0, "driving"), (4.0, "blocked")])
def test_set_down_past_the_tilt_limit_it_leaves_only_if_it_is_just_past(tmp_path, over, state):
    np.savetxt(tmp_path / "ground.csv", X * math.tan(0.3) + 10, "%.4f", ",")
    terrain, limit = Terrain(grid=str(tmp_path / "ground.csv"), cell=0.5), 0.3 - math.radians(over)
    scenario = replace(BARE, time_limit=4, terrain=terrain, start=Start((16, 16)))
    result = LocalClimb(build_world(replace(scenario, parameters=Parameters(max_tilt=limit)))).run()
    assert (result.state, "max_tilt" in result.reason) == (state, True)
    assert (result.end[0] < 15.8) == (state == "driving")


@pytest.mark.parametrize(("length", "state"), [(1.2, "driving"), (30.0, "blocked")])
def test_set_down_on_a_bank_it_leaves_if_a_3d_lidar_shows_gentler_ground_below(tmp_path, length, state):
    np.savetxt(tmp_path / "ground.csv", 0.3 * length * np.tanh(X / length) + 10, "%.4f", ",")
    scenario = replace(
        BARE,
        time_limit=2,
        terrain=Terrain(grid=str(tmp_path / "ground.csv"), cell=0.5, origin=(X.min(), Y.min())),
        start=Start((0, 0)),
        lidar=Lidar(model="rings16", beams=360),
        parameters=Parameters(max_tilt=math.atan(0.3) - math.radians(3.5)),
    )
    result = LocalClimb(build_world(scenario)).run()
    assert (result.state, "max_tilt" in result.reason) == (state, True)


def test_on_the_way_down_out_of_a_cup_it_does_not_turn_back_for_the_ground_that_it_has_just_left():
    walls = Wall((-14, -2, -14, 2)), Wall((-14, 2, -21, 2)), Wall((-14, -2, -21, -2))
    scenario = replace(
        BARE,
        terrain=Terrain(radii=(30, 30)),
        trees=Trees(density=0, boulders=0),
        walls=walls,
        start=Start((-18, 0), None, 0.0),
        lidar=Lidar(model="rings16", beams=360),
        parameters=Parameters(max_linear_speed=1.0),
    )
    run = LocalClimb(build_world(scenario))
    while abs(run.simulator.pose.position.imag) < 2.3:
        run.step()
        assert run.simulator.now < 60
    assert np.abs(np.diff(run.simulator.score.places)).sum() < 16


def test_on_bumps_the_ground_that_it_sees_keeps_its_heights_from_drifting():
    scenario = replace(
        BARE,
        time_limit=45,
        terrain=Terrain(height=2, hummocks=0.07, bumps=0.03),
        trees=Trees(density=900, boulders=0),
        robot=Base("skid_steer"),
        noise=Noise(imu_mount=0.02),
        lidar=Lidar(model="rings16", beams=360),
        parameters=Parameters(max_linear_speed=1.0),
    )
    run = LocalClimb(build_world(scenario))
    start, result = run.simulator.physics.position[2], run.run()
    error = (
        -run.pipeline.controller.outing.objective.terrain.felt()[1][0]
        - run.simulator.physics.position[2]
        + start
    )
    assert result.path_length_m > 12 and abs(error) < 0.08
