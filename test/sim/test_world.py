import re
from dataclasses import is_dataclass
from pathlib import Path
from typing import get_args, get_origin, get_type_hints

import numpy as np
import pytest
from reference import table

from kr_nav.errors import InputError
from kr_nav.sim.scenario import Clutter, Scenario, Trees
from kr_nav.sim.world import build_world, load_world

ROOT = Path(__file__).parents[2]


def world_of(folder, text, **files):
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "hill.yaml").write_text(text)
    return load_world(folder / "hill.yaml")


@pytest.mark.parametrize("seed", range(5))
def test_the_default_hill_is_wooded_and_its_straight_line_is_blocked(seed):
    world = build_world(Scenario(seed=seed))
    assert world.land.hill(0j) == 6
    assert (np.abs(world.bodies.trunks.center) < 30).sum() / (np.pi * 0.09) > 500
    assert (world.bodies.boulders.a > 1.3 * world.bodies.boulders.b).sum() >= 5
    assert world.bodies.distance(np.linspace(world.start.position, 0, 400)).min() < 0


def test_bumps_have_the_rms_height_asked_for(tmp_path):
    land = world_of(tmp_path, "terrain: {height: 0, bumps: 0.02}").land
    assert land.height(land.lattice(0.37)).std() == pytest.approx(0.02, rel=0.05)


def test_hummocks_have_the_rms_height_asked_for_and_are_3_to_10_m_long(tmp_path):
    land = world_of(tmp_path, "terrain: {height: 0, radii: [90, 90], hummocks: 0.1}").land
    marks = np.arange(-80, 80, 0.5)
    heights = land.patch(marks, marks)
    assert heights.std() == pytest.approx(0.1, rel=0.05)
    assert heights[7, 40] == pytest.approx(land.height(complex(marks[40], marks[7])))
    power = np.abs(np.fft.fft2(heights * np.outer(*[np.hanning(len(marks))] * 2))) ** 2
    cycles = np.hypot(*np.meshgrid(*[np.fft.fftfreq(len(marks), 0.5)] * 2))
    assert power[(cycles > 1 / 12) & (cycles < 1 / 2.8)].sum() > 0.99 * power.sum()


@pytest.mark.parametrize("ground", ["height: 3", "grid: land.csv"])
def test_the_summit_of_a_hummocky_hill_is_its_highest_hummock_and_has_the_clearing(tmp_path, ground):
    heights = 3 - 0.004 * np.abs(np.arange(-25, 26) + 1j * np.arange(-25, 26)[:, None]) ** 2
    land = "\n".join(",".join(map(str, row)) for row in heights)
    world = world_of(tmp_path, f"terrain: {{{ground}, hummocks: 0.1}}\ntrees: {{density: 5000}}", land=land)
    assert world.land.hill(world.summit) > world.land.hill(world.land.lattice(0.2)).max() - 0.03 > 3
    assert world.bodies.distance(world.summit) > 1.5


def test_a_grid_its_stand_and_its_start_share_map_coordinates_in_the_millions(tmp_path):
    heights = 1200 - 0.01 * np.abs(2 * (np.arange(11) + 1j * np.arange(9)[:, None]) - (12 + 6j)) ** 2
    world = world_of(
        tmp_path,
        "terrain: {grid: land.csv, cell: 2, origin: [950000, 6500000]}\ntrees: {stand: stems.csv}\n"
        "start: {position: [950003, 6500004]}",
        land="\n".join(",".join(map(str, row)) for row in heights),
        stems="x_m,y_m,diameter_m\n950010.25,6500002.5,0.4\n",
    )
    assert world.start.position == 3 + 4j
    assert world.bodies.trunks.center == pytest.approx([10.25 + 2.5j])
    assert world.target(world.start.position) == pytest.approx(12 + 6j, abs=0.05)


def test_clutter_is_as_thick_as_asked_and_leaves_the_trees_where_they_were():
    plain = build_world(Scenario(seed=2))
    world = build_world(Scenario(seed=2, clutter=Clutter(density=400, lean=0.2, branches=1)))
    bodies, size = world.bodies, world.land.high - world.land.low
    assert np.array_equal(bodies.trunks.center, plain.bodies.trunks.center)
    lying = np.isclose(bodies.logs.top, 2 * bodies.logs.half.imag)
    assert (len(bodies.stumps) + lying.sum()) / (size.real * size.imag / 1e4) == pytest.approx(400, rel=0.1)
    assert (~lying).sum() == pytest.approx(len(bodies.trunks), rel=0.2)
    assert 0.18 < np.arctan(np.abs(bodies.leans).max()) <= 0.2
    assert bodies.distance(world.start.position) > world.robot.radius


def test_the_distance_of_many_points_to_many_bodies_is_that_to_the_nearest():
    bodies = build_world(Scenario(trees=Trees(density=3000, boulders=0))).bodies
    points = np.random.default_rng(0).uniform(-60, 60, (3000, 2)) @ [1, 1j]
    expected = (np.abs(points[:, None] - bodies.trunks.center) - bodies.trunks.a).min(axis=1)
    assert bodies.distance(points) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("seed: 1\nterain: {}", "line 2: unknown name 'terain'; did you mean 'terrain'"),
        ("terrain:\n  height: -1", "line 2: terrain.height is -1; give"),
        ("", "the file is empty"),
        ("format: 2\nnew: 1", "upgrade kr_nav"),
        ("trees: {stand: absent.csv}", "absent.csv: no such file"),
        ("start: {position: [500, 0]}", "start.position is off the terrain"),
        ("start: {position: [5, 0]}\nobstacles: [{center: [5, 0], radii: [1]}]", "inside an obstacle"),
        ("obstacles: [{center: [5, 0]}]", "obstacles[0].radii' is missing"),
        ("walls: [{ends: [1, 1, 1, 1]}]", "the same point"),
        ("parameters: {objective: goal}", "give a goal"),
        ("parameters: {objective: external}", "add a source"),
        ("parameters: {lidar_input: points}", "set lidar.model"),
        ("source: {position: [500, 0]}", "source.position is off the terrain"),
        ("faults: {frozen_imu: [9, 4]}", "frozen_imu ends before it begins"),
        ("faults: {grip: 0}", "add slip: [0]"),
        ("faults: {clock_steps: [8]}", "pairs"),
        ("gps: {degrades: [5]}", "add receiver: rtk"),
        ("lidar: {model: livox, cropped: true}", "describe a 2-D scan"),
        ("lidar: {duration: 0.2}", "lower rate"),
        ("obstacles: [{center: [5, 0], radii: [1, 2], height: 0.3}]", "give one radius"),
    ],
)
def test_a_bad_scenario_gets_one_line_with_its_place_and_cure(tmp_path, text, words):
    with pytest.raises(InputError, match=f"^{re.escape(str(tmp_path))}/hill.yaml.*{re.escape(words)}.*$"):
        world_of(tmp_path, text)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "config" / "scenarios").glob("*.yaml")), ids=lambda path: path.stem
)
def test_the_example_scenarios_start_the_robot_in_the_clear(path):
    world = load_world(path)
    assert world.bodies.distance(world.start.position) > world.robot.radius


def test_the_docs_list_every_key_of_a_scenario():
    page = (ROOT / "docs" / "scenarios.md").read_text()
    rows = table(Scenario).splitlines()
    for name, kind in get_type_hints(Scenario).items():
        for part in filter(is_dataclass, (kind, *get_args(kind))):
            rows += table(part, name + "[]" * (get_origin(kind) is tuple) + ".").splitlines()
    assert [row for row in rows if row not in page and "`parameters." not in row] == []


def test_a_tile_of_kilometres_keeps_its_detail_and_the_start_is_on_a_flank_of_it(tmp_path):
    rasterio = pytest.importorskip("rasterio")

    def knolls(places):
        return 2 * np.sin(places.real / 11) * np.sin(places.imag / 13) + 2

    heights = knolls(2 * (np.arange(1100) + 1j * np.arange(1000)[:, None]))
    place = rasterio.Affine(2, 0, 499_999, 0, -2, 6_001_999)
    with rasterio.open(tmp_path / "tile.tif", "w", "GTiff", 1100, 1000, 1, None, place, "float32") as file:
        file.write(heights[::-1].astype("float32"), 1)
    world = load_world(None, terrain=tmp_path / "tile.tif")
    land, start = world.land, world.start.position
    assert world.scenario.terrain.origin == (500_000, 6_000_000)
    assert 12 <= abs(start - world.summit) <= 30 and knolls(start) < 2.5 < 3.99 < knolls(world.summit)
    assert (np.abs(world.bodies.trunks.center - start) < 100).sum() / np.pi == pytest.approx(600, rel=0.2)
    east, north = land.window(1024 + 1024j, 5.0)  # where four of its tiles meet
    lattice = east + 1j * north[:, None]
    assert land.patch(east, north) == pytest.approx(knolls(lattice), abs=1e-3)
    assert land.height(lattice) == pytest.approx(knolls(lattice), abs=1e-3)


def test_the_published_laser_points_give_the_grid_that_was_made_from_them(data):
    pytest.importorskip("laspy")
    points, grid = (
        load_world(None, terrain=data / name).land for name in ("surveys/knolls.laz", "terrain/knolls_1m.csv")
    )
    places = grid.lattice(3.0)
    assert (points.hill(places + 2 + 2j) - grid.hill(places)).std() < 0.05


def test_each_line_that_the_docs_offer_for_rehearsal_makes_a_world(tmp_path):
    section = (ROOT / "docs" / "simulation.md").read_text().split("## Rehearsing")[1].split("##")[0]
    recipes = [
        re.findall(r"`(\w+: [^`]*)`", row) for row in section.splitlines() if "`" in row and "|" in row
    ]
    assert len(recipes) > 10
    for lines in recipes:
        assert world_of(tmp_path, "\n".join(lines)).scenario != build_world(Scenario()).scenario
