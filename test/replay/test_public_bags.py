"""Real recordings, through the whole command."""

import math
from dataclasses import replace

import numpy as np
import pytest
from bags import entry, replay, replay_entries

from kr_nav.cli.main import main
from kr_nav.files.stem_map import read_stems
from kr_nav.geometry import unit
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Scan
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.world import load_world


@pytest.mark.parametrize(
    ("name", "scans", "note"),
    [
        ("neato_real", 181, "Static transforms disagree"),
        ("epuck_webots", 3120, "No Imu"),
        ("ros1_husky_gps_imu", 0, "set imu_pose"),
        ("ros1_tractor_gps", 0, "598 of 598 gps/fix messages were rejected: altitude"),
        ("ros1_tractor_scan", 297, "No Odometry"),
        ("ros1_sick_lms1xx", 89, "No Odometry"),
    ],
)
def test_a_real_bag_replays_with_default_options_and_says_what_it_lacks(data, tmp_path, name, scans, note):
    result = replay(data / "bags" / name, tmp_path)
    assert (result.summary["scans"], result.summary["partial"]) == (scans, False)
    assert (result.summary["detections"] > 0) == (scans > 0)
    assert note in result.notes


def test_the_unreadable_bag_gets_one_plain_line(data, tmp_path, capsys):
    assert main(["replay", str(data / "bags" / "ros1_unreadable"), "--out", str(tmp_path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "demo.bag: cut short or damaged" in line and "rosbag reindex" in line


def test_each_pillar_within_c_is_one_obstacle_of_the_right_place_and_size(data, tmp_path):
    result = replay(data / "bags" / "tb3_gazebo", tmp_path)
    track, centers = result.centers("commands"), result.centers("obstacles")
    sizes = np.array([result.column("obstacles", axis) for axis in "ab"]).T
    for pillar in (complex(x, y) for x in (-1.1, 0, 1.1) for y in (-1.1, 0, 1.1)):
        assert np.nanmin(np.abs(track - pillar)) < Parameters().awareness_range
        near = np.abs(centers - pillar) < 0.3
        assert centers[near] == pytest.approx([pillar], abs=0.03)
        assert sizes[near][0] == pytest.approx([0.15, 0.15], abs=0.02)


def test_the_pillars_of_a_short_bag_become_a_stem_map(data, tmp_path):
    start = replay(data / "bags" / "tb3_gazebo", tmp_path, "--scenario").centers("commands")[5]
    places, radii = read_stems(tmp_path / "stems.csv")
    pillars = np.array([complex(x, y) for x in (-1.1, 0, 1.1) for y in (-1.1, 0, 1.1)])
    assert len(places) >= 8  # the ninth is half hidden
    assert np.abs(pillars[:, None] - places - start).min(axis=0).max() < 0.05
    assert radii == pytest.approx(0.15, abs=0.015)


def test_the_huskys_fused_height_does_not_follow_the_fall_of_its_gps(data, tmp_path):
    mounting = f"imu_pose=[0, 0, 0, {math.pi / 2}, 0, {-math.pi / 2}]"
    result = replay(data / "bags" / "ros1_husky_gps_imu", tmp_path, "--set", mounting)
    gps, fused = (result.column("commands", name) for name in ("gps_height", "height"))
    assert np.nanmax(gps) - np.nanmin(gps) > 35
    # The ground tilts by 3° at most, and the Husky drives at about 1 m/s.
    assert np.nanmax(np.abs(fused[1400:] - fused[:-1400])) < 70 * math.tan(math.radians(3))


@pytest.fixture(scope="module")
def victoria(data, tmp_path_factory):
    park = dict(np.load(data / "scans" / "victoria_park.npz"))
    angles, ranges = park["angles_rad"], park["ranges_cm"] / 100
    step = float(angles[1] - angles[0])
    scans = [Scan(1 + t, row, angles[0], step, 0.0, 80.0) for t, row in zip(park["scan_t_s"], ranges)]
    entries = [entry(scan.stamp, scan) for scan in scans]
    return park, step, replay_entries(tmp_path_factory.mktemp("victoria"), entries, "--scenario")


def test_victoria_park_becomes_a_stem_map_that_the_robot_drives_through(victoria):
    park, _, result = victoria
    world = load_world(result.folder / "scenario.yaml")
    stems, start = world.bodies.trunks.center, world.start
    first = (park["tree_scan_index"] == 0) & (park["tree_range_m"] < 30)
    trunks = start.to_world(park["tree_range_m"][first] * np.exp(1j * park["tree_bearing_rad"][first]))
    assert len(trunks) > 2 and np.abs(trunks[:, None] - stems).min(axis=1).max() < 0.5
    # The car passed these three times, so a loop that was not closed would double them.
    assert (np.abs(trunks[:, None] - stems) < 2).sum() == len(trunks)
    assert (
        LocalClimb(replace(world, goal=complex(trunks[0] + 2 * unit(trunks[0] - start.position))))
        .run()
        .success
    )


def test_95_percent_of_victoria_parks_trunks_are_detected(victoria):
    park, step, result = victoria
    numbers, centers = result.column("detections", "scan"), result.centers("detections")
    distance = park["tree_range_m"]
    wanted = (distance <= 10) & (park["tree_diameter_m"] >= 3 * step * distance)
    trunks = zip(park["tree_scan_index"][wanted], (distance * np.exp(1j * park["tree_bearing_rad"]))[wanted])
    found = [(np.abs(centers[numbers == number] - trunk) <= 0.3).any() for number, trunk in trunks]
    assert len(found) > 500 and np.mean(found) >= 0.95
