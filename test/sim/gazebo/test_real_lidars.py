"""Gazebo's lidars, mounted as exported, against the geometry of the scenario's text."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from sim.gazebo.server import POINTS, SCAN, running_gazebo

START, HEADING, RADIUS = (1.0, -0.5), 0.7, 0.4
# The foot and the lean of each trunk. Leaning, they show even a level 2-D lidar its height and its tilt.
TRUNKS = [
    ((3.5, -0.5), (0.8, 0.0)),
    ((2.5, 1.8), (-0.5, 0.6)),
    ((-0.5, 1.5), (-0.5, 0.7)),
    ((-1.6, -0.9), (0.0, 0.0)),
    ((0.0, -2.8), (-0.3, -0.8)),
    ((2.6, -2.6), (0.0, 0.0)),
]
SCENARIO = f"""
terrain: {{height: 0, radii: [10, 10]}}
trees: {{density: 0}}
obstacles: {[{"center": list(foot), "radii": [RADIUS], "lean": list(lean)} for foot, lean in TRUNKS]}
start: {{position: {list(START)}, heading: {HEADING}}}
noise: {{range: 0}}
"""
ASKEW = [0.12, -0.08, 0.6, 0.05, -0.1, 2.0]
SMALL_ERRORS = np.diag([0.04, 0.04, 0.04, 0.02, 0.02, 0.02])  # m and rad, of a mount


def points_of_scan(scan):
    """Of its middle row, which is the one that the bridge sends."""
    ranges = np.reshape(scan.ranges, (-1, scan.count))[scan.vertical_count // 2]
    bearings = scan.angle_min + scan.angle_step * np.arange(scan.count)
    with np.errstate(invalid="ignore"):
        return ranges[:, None] * np.column_stack([np.cos(bearings), np.sin(bearings), 0 * bearings])


def points_of_cloud(cloud):
    offsets, count = {field.name: field.offset for field in cloud.field}, cloud.width * cloud.height
    return np.column_stack(
        [np.ndarray(count, "<f4", cloud.data, offsets[name], (cloud.point_step,)) for name in "xyz"]
    )


def gaps(points, mount):
    """From each trunk, and lastly from the ground, to each point, if the lidar is mounted so."""
    on_the_base = Rotation.from_euler("xyz", mount[3:]).apply(points) + mount[:3]
    places = Rotation.from_euler("z", HEADING).apply(on_the_base) + np.array([*START, 0])
    rows = []
    for foot, lean in TRUNKS:
        axis = np.array([*lean, 1]) / np.linalg.norm([*lean, 1])
        rows.append(np.linalg.norm(np.cross(places - [*foot, 0], axis), axis=1) - RADIUS)
    return np.abs([*rows, places[:, 2]])


def share_astray(points, mount):
    """A beam is off by up to a quarter of a degree, and a trunk is drawn with flat sides."""
    allowed = 0.005 + np.radians(0.25) * np.linalg.norm(points, axis=1)
    return np.mean(gaps(points, mount).min(axis=0) > allowed)


@pytest.mark.parametrize(
    ("lidar", "mount"),
    [
        pytest.param({"model": "plane"}, [0, 0, 0.45, 0, 0, 0], id="plane"),
        pytest.param({"model": "plane", "pose": ASKEW}, ASKEW, id="plane askew"),
        pytest.param({"model": "rings16"}, [0, 0, 0.5, 0, 0, 0], id="rings16"),
        pytest.param({"model": "livox"}, [0, 0, 0.5, 0, 0.44, 0], id="livox"),
    ],
)
def test_returns_lie_on_the_trunks_and_the_ground_from_this_mount_and_no_other(tmp_path, lidar, mount):
    topic, read = (SCAN, points_of_scan) if lidar["model"] == "plane" else (POINTS, points_of_cloud)
    with running_gazebo(tmp_path, f"{SCENARIO}lidar: {lidar}") as gazebo:
        gazebo.run_for(0.5)  # the robot is set down from 1 cm up
        settled = gazebo.now
        gazebo.until(lambda: (stamp := gazebo.latest[topic].header.stamp).sec + stamp.nsec / 1e9 > settled)
        points = read(gazebo.latest[topic])
    points = points[np.isfinite(points).all(axis=1)]
    returns = np.bincount(gaps(points, mount).argmin(axis=0), minlength=len(TRUNKS) + 1)
    assert returns[:-1].min() >= 12
    assert returns[-1] > 1000 or topic == SCAN
    assert share_astray(points, mount) < 0.01
    assert min(share_astray(points, mount + error) for error in (*SMALL_ERRORS, *-SMALL_ERRORS)) > 0.05
