"""`kr-nav replay --scenario`, against the truth of the worlds that were recorded."""

import json
import math

import numpy as np
import pytest
import yaml
from bags import RADIUS, TRUNK, drive, replay, replay_entries, write_bag

from kr_nav.cli.main import main
from kr_nav.files.stem_map import read_stems
from kr_nav.sim import robot
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.world import load_world

HILL = """
terrain: {height: 1.5, radii: [11, 10]}
trees: {density: 1500, boulders: 0}
walls: [{ends: [-4, -0.3, -4, 1.7]}]
start: {position: [-7, 0], heading: 1}
gps: {receiver: rtk}
lidar: {beams: 500, range: 9, min_range: 0.3, dropped: 0.03}
noise: {gyro_bias: 0.015}
parameters: {max_linear_speed: 0.7, max_search: 0}
"""


def places(coordinates):
    """In the simulator's world."""
    longitudes, latitudes = np.reshape(coordinates, (-1, 2)).T
    east = (longitudes - robot.LONGITUDE) * math.cos(math.radians(robot.LATITUDE))
    return robot.METRES_PER_DEGREE * (east + 1j * (latitudes - robot.LATITUDE))


class Outing:
    def __init__(self, folder):
        (folder / "hill.yaml").write_text(HILL)
        assert main(["hill", str(folder / "hill.yaml"), "--no-ros", "--record", "--out", str(folder)]) == 0
        self.truth = load_world(folder / "hill.yaml")
        self.end = complex(*json.loads((folder / "result.json").read_text())["end"])
        self.replayed = replay(folder / "bag", folder / "out", "--scenario")
        self.copy = load_world(folder / "out" / "scenario.yaml")
        self.shift = self.truth.start.position - self.copy.start.position  # both have north up
        self.features = json.loads((folder / "out" / "outing.geojson").read_text())["features"]


@pytest.fixture(scope="module")
def outing(tmp_path_factory):
    return Outing(tmp_path_factory.mktemp("outing"))


def test_the_trunks_near_the_way_are_mapped_and_nothing_else_is(outing):
    trunks, stems = outing.truth.bodies.trunks, outing.copy.bodies.trunks
    apart = np.abs(trunks.center[:, None] - (stems.center + outing.shift))
    is_mapped = ((apart < 0.2) & (np.abs(trunks.a[:, None] - stems.a) < 0.015)).any(axis=1)
    near = trunks.within(5, -3.5 + 0j)
    assert len(near) > 8 and is_mapped[near].mean() >= 0.9
    assert (apart.min(axis=0) < 0.3).mean() > 0.95


def test_the_wall_the_ground_and_the_start_are_where_they_were(outing):
    truth, copy = outing.truth, outing.copy
    assert copy.start.yaw == pytest.approx(1, abs=0.03)
    assert copy.bodies.distance(-4.15 + np.linspace(0, 1.4, 5) * 1j - outing.shift).max() < 0.1
    way = np.linspace(-7, 0, 15) - 0.8j
    rise = copy.land.height(way - outing.shift) - copy.land.height(copy.start.position)
    assert rise == pytest.approx(truth.land.height(way) - truth.land.height(truth.start.position), abs=0.06)
    assert not copy.land.is_unseen(way - outing.shift).any() and copy.land.is_unseen(12 - outing.shift)


def test_the_sensors_and_the_parameters_are_the_recorded_ones(outing):
    scenario, lidar = outing.copy.scenario, outing.copy.scenario.lidar
    assert (lidar.model, lidar.beams, lidar.range, lidar.min_range) == ("plane", 500, 9, 0.3)
    assert (lidar.dropped, scenario.noise.gyro_bias) == pytest.approx((0.03, 0.015), rel=0.35)
    assert scenario.noise.range == pytest.approx(0.01, rel=0.25)
    assert (scenario.gps.receiver, scenario.robot.base, scenario.goal) == ("rtk", "drum", None)
    assert (scenario.parameters.max_linear_speed, scenario.parameters.max_search) == (0.7, 0)


def test_the_rerun_ends_where_the_recording_did(outing):
    climb = LocalClimb(outing.copy)
    result = climb.run()
    assert (result.success, result.unseen_m) == (True, 0)
    assert abs(climb.simulator.pose.position + outing.shift - outing.end) < 1
    told = complex(*outing.replayed.summary["scenario"]["end"])
    assert told + outing.truth.start.position == pytest.approx(outing.end, abs=0.15)


def test_the_geojson_lies_on_the_earth_where_the_world_does_and_is_a_stem_map(outing):
    track, top, *stems = outing.features
    assert [feature["properties"]["kind"] for feature in (track, top, stems[0])] == ["track", "top", "stem"]
    assert places(track["geometry"]["coordinates"])[[0, -1]] == pytest.approx([-7, outing.end], abs=0.15)
    assert abs(places(top["geometry"]["coordinates"])[0]) < 1
    assert top["properties"]["altitude_m"] == pytest.approx(robot.ELEVATION + 1.5, abs=0.1)
    found, trunks = places([stem["geometry"]["coordinates"] for stem in stems]), outing.truth.bodies.trunks
    assert np.median(np.abs(found[:, None] - trunks.center).min(axis=1)) < 0.1
    radii = read_stems(outing.replayed.folder / "outing.geojson")[1]
    assert radii == pytest.approx(outing.copy.bodies.trunks.a)


def test_gazebo_takes_the_scenario_and_says_what_it_leaves_out(outing, tmp_path, capsys):
    assert main(["world", str(outing.replayed.folder / "scenario.yaml"), "--out", str(tmp_path)]) == 0
    assert "lidar.dropped" in capsys.readouterr().out


def test_with_a_3d_lidar_a_log_and_a_drop_bar_the_way_and_the_goal_is_kept(tmp_path):
    (tmp_path / "field.yaml").write_text(
        "{time_limit: 4, terrain: {height: 0}, trees: {density: 0}, lidar: {model: rings16}, goal: [9, 0],"
        " gps: {receiver: none}, start: {position: [0, 0], heading: 0}, logs: [{ends: [1, 2.5, 4, 2.5]}],"
        " ditches: [{ends: [1, -3, 5, -3], width: 1.5}]}"
    )
    main(["hill", str(tmp_path / "field.yaml"), "--no-ros", "--record", "--out", str(tmp_path)])
    notes = replay(tmp_path / "bag", tmp_path / "out", "--scenario").notes
    copy = load_world(tmp_path / "out" / "scenario.yaml")
    assert "no GeoJSON" in notes and not (tmp_path / "out" / "outing.geojson").exists()
    assert copy.scenario.lidar.model == "rings16" and copy.scenario.goal == pytest.approx((9, 0), abs=0.1)
    gaps = copy.bodies.distance(copy.start.to_world(np.array([2 + 2.4j, 3 + 2.4j, 2.5 - 3.5j, 3 + 0j])))
    assert gaps[:3].max() < 0.4 and gaps[3] > 1.5


def test_a_3d_lidar_sizes_a_leaning_trunk_and_takes_a_stump_for_an_obstacle(tmp_path):
    (tmp_path / "field.yaml").write_text(
        "{time_limit: 6, terrain: {height: 0}, trees: {density: 0, boulders: 0}, lidar: {model: rings16},"
        " goal: [9, 0], gps: {receiver: none}, start: {position: [0, 0], heading: 0}, obstacles: ["
        "{center: [4, 2], radii: [0.12], lean: [0.15, -0.1]}, {center: [3, -2], radii: [0.2], height: 0.45}]}"
    )
    main(["hill", str(tmp_path / "field.yaml"), "--no-ros", "--record", "--out", str(tmp_path)])
    replay(tmp_path / "bag", tmp_path / "out", "--scenario")
    copy = load_world(tmp_path / "out" / "scenario.yaml")
    assert copy.bodies.trunks.a == pytest.approx([0.12], abs=0.005)
    assert abs(copy.start.to_local(copy.bodies.trunks.center[0]) - (4 + 2j)) < 0.12
    assert copy.bodies.distance(copy.start.to_world(np.array([3 - 2j]))) < 0.1


def test_with_no_slope_the_ground_is_level_and_the_goal_is_the_tracks_far_end(tmp_path):
    notes = replay_entries(tmp_path, drive(4, topics="scan odom"), "--scenario").notes
    scenario = yaml.safe_load((tmp_path / "out" / "scenario.yaml").read_text())
    assert "level" in notes and scenario["goal"] == pytest.approx([1.56, 0], abs=0.05)
    assert np.concatenate(read_stems(tmp_path / "out" / "stems.csv")) == pytest.approx(
        [TRUNK, RADIUS], abs=0.02
    )
    assert np.ptp(load_world(tmp_path / "out" / "scenario.yaml").land.surface.surveyed) == 0


def test_a_bag_with_no_lidar_is_refused_and_a_scenario_is_never_overwritten(tmp_path, capsys):
    blind, sighted = (
        write_bag(tmp_path / "a", drive(1, topics="odom imu")),
        write_bag(tmp_path / "b", drive(1)),
    )
    assert main(["replay", str(blind), "--scenario", "--out", str(tmp_path / "out")]) == 2
    assert "needs a LaserScan" in capsys.readouterr().err and not (tmp_path / "out").exists()
    (tmp_path / "scenario.yaml").write_text("seed: 3")
    assert main(["replay", str(sighted), "--scenario", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "scenario.yaml").read_text() == "seed: 3"
