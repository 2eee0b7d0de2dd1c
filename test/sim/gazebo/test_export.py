"""What can be known of the world without Gazebo. Expected values come from the scenario's text."""

import ctypes.util
import math
import shutil
import subprocess
import sys
from contextlib import nullcontext
from dataclasses import fields, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import read_parameters
from kr_nav.geometry import rotation
from kr_nav.sim.gazebo.export import check_world, differences, write_world
from kr_nav.sim.gazebo.ground import Ground
from kr_nav.sim.gazebo.trial import with_parameters
from kr_nav.sim.scenario import Noise, Scenario, Start, Terrain
from kr_nav.sim.world import build_world, load_world

ROOT = Path(__file__).parents[3]
RAYS = ".//sensor[@name='rays']/topic"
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
                np.array([[word.split("/")[::2] for word in row[1:]] for row in rows if row[0] == "f"], int)
                - 1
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
    x, y, z = points.T
    local, rise = (x + 2 + 1j * (y + 3)) * np.exp(-0.7j), z - 2 * (1 - (x / 10) ** 2 - (y / 8) ** 2)
    share = np.hypot(local.real, local.imag / 0.5)
    assert share[(rise > 0.1) & (rise < 0.7)] == pytest.approx(
        1, abs=1e-3
    )  # where the robot and its beams are
    assert (share.max(), rise.max()) == pytest.approx((1, 1.2), abs=0.02)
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
    assert found == pytest.approx([181, -math.pi / 2, math.pi / 2, 9, 0.02], abs=0.002)
    assert robot.findtext(".//orientation_reference_frame/localization") == "ENU"
    track = 2 * numbers(robot, "link[@name='left_wheel']/pose")[1]
    assert track / numbers(robot, ".//wheel_separation")[0] == pytest.approx(1.25)


def written(folder, text):
    (folder / "hill.yaml").write_text(text)
    check_world(world := load_world(folder / "hill.yaml"), None)
    return world, (file := write_world(world, folder)), ElementTree.parse(file)


FIELD = "terrain: {height: 0, radii: [5, 5]}\ntrees: {density: 0}\nstart: {position: [-5, 0]}\n"


@pytest.mark.parametrize(
    "lidar",
    [
        "{}",
        "{beams: 8}",
        "{beams: 20000}",
        "{first_angle: 0}",
        "{model: rings16, beams: 1800}",
        "{model: livox}",
    ],
)
def test_no_beam_lies_on_a_seam_of_gazebos_cube(tmp_path, lidar):
    for fan in written(tmp_path, f"{FIELD}lidar: {lidar}")[2].iterfind(".//lidar/scan/horizontal"):
        first, last, count = (float(fan.findtext(name)) for name in ("min_angle", "max_angle", "samples"))
        assert np.abs(np.cos(2 * np.linspace(first, last, int(count)))).min() > 2e-5
        assert (last - first) * count / (count - 1) == pytest.approx(math.tau)


@pytest.mark.parametrize(
    ("model", "points", "lowest", "highest"), [("rings16", 14400, -15, 15), ("livox", 20000, -7, 52)]
)
def test_a_3d_lidar_has_its_points_and_field(tmp_path, model, points, lowest, highest):
    scan = written(tmp_path, f"{FIELD}lidar: {{model: {model}}}")[2].find(
        ".//sensor[@name='gpu_lidar']//scan"
    )
    assert math.prod(int(count.text) for count in scan.iter("samples")) == points
    found = [numbers(scan, f"vertical/{end}_angle")[0] for end in ("min", "max")]
    assert np.degrees(found) == pytest.approx([lowest, highest])


def test_timber_collides_where_it_is_drawn_and_the_wheels_meet_only_the_low(tmp_path):
    _, file, sdf = written(
        tmp_path,
        f"{FIELD}obstacles: [{{center: [0, 0], radii: [0.2], lean: [0, 0.5]}},"
        f" {{center: [3, 0], radii: [0.2], height: 0.3}}]\n"
        "logs: [{ends: [0, 3, 2, 5], height: 0.06}, {ends: [0, -3, 0, -5], height: 1.0, thickness: 0.1}]",
    )
    ends, masks = [], []
    for name in "trunk_0", "timber_0", "timber_1", "timber_2":
        part = sdf.find(f".//collision[@name='{name}']")
        pose, (radius,), (length,) = (numbers(part, path) for path in ("pose", ".//radius", ".//length"))
        turned = rotation(*pose[3:])
        ends.append(pose[:3] + turned[:, 2] * length / 2)
        masks.append(int(part.findtext(".//collide_bitmask")))
        corners, _ = triangles(file, "visual", name[:5])
        local = (corners - pose[:3]) @ turned
        its = (np.abs(local) <= np.array([radius, radius, length / 2]) + 1e-3).all(axis=(1, 2))
        assert np.ptp(local[its], axis=(0, 1)) == pytest.approx([2 * radius, 2 * radius, length], abs=0.01)
        assert np.all(np.sum(fronts(local[its]) * local[its].mean(axis=1), axis=1) > 0)
    assert np.array(ends) == pytest.approx(
        np.array([(0, 2, 4), (3, 0, 0.3), (2, 5, 0.03), (0, -5, 0.95)]), abs=1e-6
    )
    assert masks == [2, 2, 3, 2]


def test_a_ditch_is_dug_to_its_depth_and_no_wider(tmp_path):
    world, file, _ = written(tmp_path, FIELD + "ditches: [{ends: [-3, -4, 3, 4], width: 1, depth: 0.5}]")
    x, y, z = triangles(file, "collision", "ground")[0].reshape(-1, 3).T
    along, across = np.abs(0.6 * x + 0.8 * y), np.abs(0.8 * x - 0.6 * y)
    assert set(z[(along < 4.9) & (across < 0.44)]) == {-0.5}
    assert set(z[(along > 5) | (across > 0.5)]) == {0}
    assert "sides slope over 0.10 m" in differences(world)[-1]


def test_a_skid_steer_robot_drives_all_four_wheels(tmp_path):
    sdf = written(tmp_path, FIELD + "robot: {base: skid_steer, friction: 0.5}")[2]
    for side, y in ("left", 0.188), ("right", -0.188):
        links = [sdf.findtext(f".//joint[@name='{joint.text}']/child") for joint in sdf.iter(f"{side}_joint")]
        assert [numbers(sdf, f".//link[@name='{link}']/pose")[:2] for link in links] == [
            [0.131, y],
            [-0.131, y],
        ]
    assert numbers(sdf, ".//collision[@name='tyre']//mu") == [0.5]
    assert sdf.find(".//collision[@name='caster']") is None


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("faults: {frozen_imu: [3]}", "faults.frozen_imu"),
        ("lidar: {dropped: 0.1, duration: 0.1}", "lidar.duration, lidar.dropped"),
        ("imu: {in_g: true}", "imu.in_g"),
        ("gps: {receiver: rtk, degrades: [5]}", "gps.degrades"),
        ("grass: [{center: [0, 0], radii: [1]}]", "grass"),
    ],
)
def test_what_gazebo_cannot_simulate_is_refused_by_name(tmp_path, text, named):
    with pytest.raises(InputError, match=f"cannot simulate {named};"):
        written(tmp_path, FIELD + text)


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/scenarios/*.yaml")), ids=lambda path: path.stem)
def test_gazebo_takes_every_shipped_scenario_that_has_no_walkers(path):
    world = load_world(path)
    with pytest.raises(InputError, match="no walkers") if world.scenario.walkers else nullcontext():
        check_world(world, path)


def test_the_window_follows_the_robot_and_the_summit_is_ringed(file, sdf):
    assert sdf.find(f".//model[@name='{sdf.findtext('.//follow_target')}']//sensor") is not None
    ring = triangles(file, "visual", "target_ring")[0]
    assert np.hypot(ring[..., 0], ring[..., 1]).min() == pytest.approx(1, abs=1e-3)
    assert fronts(ring)[:, 2].min() > 0
    style = (ROOT / "config" / "gazebo" / "style" / "RoundButton.qml").read_text()
    assert f'OnTopic("{sdf.findtext(RAYS)}")' in style


def test_the_turf_is_tinted_by_height(file):
    turf = pytest.importorskip("matplotlib.image").imread(file.parent / "meshes" / "turf.png")
    assert turf[:, -100:, 0].mean() > 2 * turf[:, :100, 0].mean()
    rows = [line.split() for line in (file.parent / "meshes" / "ground_5.obj").read_text().splitlines()]
    v, vt = (np.array([row[1:] for row in rows if row[0] == key], float) for key in ("v", "vt"))
    assert np.ptp(v[:, 2]) > 1
    assert vt[:, 0] == pytest.approx(v[:, 2] / 2, abs=0.001)


def test_the_files_for_a_free_gazebo_suit_the_usual_robot():
    given = read_parameters(ROOT / "config" / "gazebo" / "robot.yaml")
    assert given == replace(load_world(None).parameters, autostart=False, gps_pose=given.gps_pose)
    stepped, free = (
        yaml.safe_load((ROOT / "config" / name).read_text()) for name in ("bridge.yaml", "gazebo/bridge.yaml")
    )
    assert [row["ros_topic_name"] for row in free if row not in stepped] == ["/clock", "/cmd_vel"]


def test_every_bridged_topic_has_both_ends(sdf, tmp_path):
    rows = yaml.safe_load((ROOT / "config" / "bridge.yaml").read_text())
    in_gazebo = {element.text for element in sdf.iter() if element.tag.endswith("topic")} - {
        sdf.findtext(RAYS)
    }
    in_3d = written(tmp_path, FIELD + "lidar: {model: rings16}")[2]
    in_gazebo.add(in_3d.findtext(".//sensor[@name='gpu_lidar']/topic") + "/points")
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
    assert len(shown) == 6
    for row in (ROOT / "docs" / "interface.md").read_text().splitlines():
        if row.startswith("| `") and (topic := row.split("`")[1]) in shown:
            display = shown.pop(topic)
            assert f"/{'OccupancyGrid' if display == 'Map' else display} |" in row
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


def test_of_a_wide_terrain_only_the_part_round_the_way_is_built():
    world = build_world(Scenario(terrain=Terrain(radii=(492, 92), angle=0), start=Start(position=(-40, 0))))
    ground, said = Ground(world), " ".join(differences(world))
    assert (ground.low, ground.high) == (-145 - 100j, 105 + 100j)
    assert "only 250 by 200 m" in said
    assert (
        f"{np.count_nonzero(np.abs(world.bodies.trunks.center + 20) > 60 + world.bodies.trunks.a)} trees"
        in said
    )
    assert (ground.holds(35), ground.holds(45)) == (True, False)


def test_a_way_too_long_for_the_mesh_is_said_to_make_it_coarser(world):
    far = replace(world.scenario, terrain=Terrain(radii=(450, 100), angle=0), start=Start(position=(-420, 0)))
    assert "cells of 1.00 m" in differences(build_world(far))[-1]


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
