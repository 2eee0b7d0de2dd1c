"""What can be known of the world without Gazebo. Expected values come from the scenario's text."""

import ctypes.util
import math
import shutil
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from kr_nav.errors import InputError
from kr_nav.sim.gazebo.export import differences, write_world
from kr_nav.sim.gazebo.trial import with_parameters
from kr_nav.sim.scenario import Noise
from kr_nav.sim.world import build_world, load_world

ROOT = Path(__file__).parents[3]
SCENARIO = """
terrain: {height: 2, radii: [10, 8], angle: 0}
trees: {density: 0}
obstacles: [{center: [1, 2], radii: [0.3]}, {center: [-2, -3], radii: [1.0, 0.5], angle: 0.7}]
walls: [{ends: [3, -1, 3, 3], thickness: 0.2}]
start: {position: [-5, 0], heading: 0}
lidar: {beams: 181, field_of_view: 3.14159265, range: 9}
noise: {range: 0.02, odometry: 0, turn_scale: 1.25}
"""


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    (file := tmp_path_factory.mktemp("scenario") / "hill.yaml").write_text(SCENARIO)
    return load_world(file)


@pytest.fixture(scope="module")
def file(world, tmp_path_factory):
    return write_world(world, tmp_path_factory.mktemp("world"))


@pytest.fixture(scope="module")
def sdf(file):
    return ElementTree.parse(file)


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def triangles(file, kind, prefix):
    """Of every mesh so named, with a normal for each corner."""
    corners, normals = [], []
    for part in ElementTree.parse(file).iter(kind):
        if part.get("name", "").startswith(prefix):
            rows = [line.split() for line in (file.parent / part.findtext(".//uri")).read_text().splitlines()]
            v, vn = (np.array([row[1:] for row in rows if row[0] == key], float) for key in ("v", "vn"))
            faces = (
                np.array([[word.split("//") for word in row[1:]] for row in rows if row[0] == "f"], int) - 1
            )
            corners.append(v[faces[..., 0]])
            normals.append(vn[faces[..., 1]])
    return np.concatenate(corners), np.concatenate(normals)


def fronts(corners):
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


@pytest.mark.parametrize("kind", ["collision", "visual"])
def test_the_ground_is_the_whole_dome_and_faces_up(file, kind):
    corners, normals = triangles(file, kind, "ground")
    x, y, z = corners.mean(axis=1).T
    dome = 2 * (1 - (x / 10) ** 2 - (y / 8) ** 2)
    assert np.abs(z - dome)[dome > 0.5].max() < 0.005
    assert fronts(corners)[:, 2].min() > 0
    assert normals[..., 2].min() > 0.9
    assert fronts(corners)[:, 2].sum() / 2 == pytest.approx(36 * 32)


def test_a_trunk_is_drawn_where_it_collides_and_faces_out(file, sdf):
    trunk = sdf.find(".//collision[@name='trunk_0']")
    x, y, z, *_ = numbers(trunk, "pose")
    assert (x, y, *numbers(trunk, ".//radius")) == (1, 2, 0.3)
    half = numbers(trunk, ".//length")[0] / 2
    assert z - half < 1.8 < 5 < z + half
    corners, _ = triangles(file, "visual", "trunks")
    outward = (corners[:, :, :2] + np.roll(corners[:, :, :2], 1, axis=1)) / 2 - (1, 2)
    assert np.abs(np.linalg.norm(outward, axis=-1) - 0.3).max() < 0.003
    assert np.all(np.sum(fronts(corners)[:, :2] * outward[:, 0], axis=1) > 0)


def test_a_boulder_is_its_ellipse_and_a_wall_its_box(file, sdf):
    points = triangles(file, "collision", "boulders")[0].reshape(-1, 3)
    low = points[points[:, 2] < 2.2]
    local = (low[:, 0] + 2 + 1j * (low[:, 1] + 3)) * np.exp(-0.7j)
    assert np.hypot(local.real, local.imag / 0.5) == pytest.approx(1, abs=1e-3)
    wall = sdf.find(".//collision[@name='wall_0']")
    x, y, *_, yaw = numbers(wall, "pose")
    assert (x, y, yaw, *numbers(wall, ".//size")[:2]) == pytest.approx((3, 1, math.pi / 2, 4, 0.2))


def test_the_lidar_sees_what_collides_and_neither_crowns_nor_the_robot(sdf):
    mask = int(sdf.findtext(".//lidar/visibility_mask")) & ~3  # Gazebo keeps the two lowest bits for itself
    seen = [v.get("name") for v in sdf.iter("visual") if int(v.findtext("visibility_flags")) & mask]
    assert {name.split("_")[0] for name in seen} == {"ground", "trunks", "boulders", "wall"}


def test_the_robot_stands_on_the_slope_with_the_scenarios_sensors(sdf):
    robot = sdf.find(".//model[@name='robot']")
    assert numbers(robot, "pose") == pytest.approx([-5, 0, 1.51, 0, -math.atan(0.2), 0], abs=1e-6)
    paths = ".//samples", ".//min_angle", ".//max_angle", "range/max", "noise/stddev"
    found = [numbers(robot.find(".//lidar"), path)[0] for path in paths]
    assert found == pytest.approx([181, -math.pi / 2, math.pi / 2, 9, 0.02])
    assert robot.findtext(".//orientation_reference_frame/localization") == "ENU"
    track = 2 * numbers(robot, "link[@name='left_wheel']/pose")[1]
    assert track / numbers(robot, ".//wheel_separation")[0] == pytest.approx(1.25)


def test_every_bridged_topic_has_both_ends(sdf):
    rows = yaml.safe_load((ROOT / "config" / "bridge.yaml").read_text())
    in_gazebo = {element.text for element in sdf.iter() if element.tag.endswith("topic")}
    poser = sdf.find(".//plugin[@name='gz::sim::systems::PosePublisher']/..")
    assert {row["gz_topic_name"] for row in rows} == in_gazebo | {f"/model/{poser.get('name')}/pose"}
    interface, referee = (
        (ROOT / name).read_text() for name in ("docs/interface.md", "kr_nav/sim/ros/referee.py")
    )
    for row in rows:
        name, kind = row["ros_topic_name"][1:], row["ros_type_name"].replace("/msg", "")
        is_the_nodes = f"`{name}` | {kind} |" in interface or f"`/{name}` | {kind} |" in interface
        assert is_the_nodes or f'({kind.split("/")[1]}, "{name}",' in referee
        assert (row["direction"] == "ROS_TO_GZ") == name.endswith("cmd_vel")


def test_rviz_shows_topics_that_the_interface_has():
    view = yaml.safe_load((ROOT / "config" / "kr_nav.rviz").read_text())["Visualization Manager"]
    shown = {d["Topic"]["Value"]: d["Class"].split("/")[1] for d in view["Displays"] if "Topic" in d}
    assert len(shown) == 3
    for row in (ROOT / "docs" / "interface.md").read_text().splitlines():
        if row.startswith("| `") and (topic := row.split("`")[1]) in shown:
            assert f"/{shown.pop(topic)} |" in row
    assert not shown


def test_sdformat_accepts_the_world_and_not_a_spoilt_one(file):
    library = next(filter(None, (ctypes.util.find_library(f"sdformat{n}") for n in (14, 13, 12))), None)
    if library:
        command = [
            sys.executable,
            "-c",
            f"import ctypes, sys; ctypes.CDLL('{library}').cmdCheck(sys.argv[1].encode())",
        ]
    elif shutil.which("gz"):
        command = ["gz", "sdf", "--check"]
    else:
        pytest.skip("sdformat is not installed; apt has it as libsdformat-dev")
    (spoilt := file.with_name("spoilt.sdf")).write_text(file.read_text().replace("<child>left", "<child>no"))
    verdicts = [subprocess.run([*command, path], capture_output=True, text=True) for path in (file, spoilt)]
    assert ["Valid" in verdict.stdout for verdict in verdicts] == [True, False]


@pytest.mark.parametrize("name", [field.name for field in fields(Noise)])
def test_each_noise_reaches_the_world_or_is_said_not_to(world, tmp_path, name):
    quiet = Noise(**{field.name: float(field.name == "turn_scale") for field in fields(Noise)})
    outcomes = []
    for index, noise in enumerate((quiet, replace(quiet, **{name: getattr(quiet, name) + 0.05}))):
        changed = replace(world, scenario=replace(world.scenario, noise=noise))
        (tmp_path / str(index)).mkdir()
        outcomes.append((write_world(changed, tmp_path / str(index)).read_text(), differences(changed)))
    assert outcomes[0][1] == []
    assert outcomes[0][0] != outcomes[1][0] or f"noise.{name}" in outcomes[1][1][0]


def test_a_terrain_too_wide_for_its_mesh_is_said_to_be_coarser(world):
    wide = replace(world.scenario, terrain=replace(world.scenario.terrain, radii=(241.5, 100)))
    assert "cells of 1.00 m" in differences(build_world(wide))[-1]


def test_a_parameter_file_sizes_the_robot_and_may_hold_it_idle(world, tmp_path):
    (file := tmp_path / "robot.yaml").write_text(
        "/**: {ros__parameters: {robot_radius: 0.4, autostart: false}}"
    )
    changed, parameters = with_parameters(world, None, file)
    assert (changed.robot.radius, parameters.robot_radius, parameters.autostart) == (0.4, 0.4, False)
    assert with_parameters(world, None, None)[1].autostart
    file.write_text("/**: {ros__parameters: {objective: goal}}")
    with pytest.raises(InputError, match=r"robot\.yaml: .*give a goal"):
        with_parameters(world, None, file)
