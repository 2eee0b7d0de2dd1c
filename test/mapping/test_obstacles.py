"""What a 3-D lidar makes an obstacle of, and what it does not, against the simulator's geometry."""

import math

import numpy as np
import pytest
from scenes import CloudScene

from kr_nav.safety.stopping import returns_of, straight_run
from kr_nav.sensing.sweep import Cover
from kr_nav.sim.scenario import Ditch, Log, Obstacle, Start, Terrain, Trees

both_lidars = pytest.mark.parametrize("model", ["rings16", "livox"])


def on_profile(tmp_path, height_at, model="rings16", **parts):
    """Ground whose height depends on x alone."""
    np.savetxt(
        path := tmp_path / "ground.csv",
        np.tile(height_at(np.arange(-20, 20.1, 0.2)), (201, 1)),
        delimiter=",",
    )
    terrain = Terrain(grid=str(path), cell=0.2, origin=(-20.0, -20.0))
    return CloudScene(model, terrain=terrain, start=Start((-10.0, 10.0)), **parts)


def is_barred(scene, x):
    """No gap within a metre of the x axis, about this x, lets the robot's radius through."""
    line = x + np.linspace(-0.5, 0.1, 13) + 1j * np.linspace(-1, 1, 11)[:, None]
    return bool((scene.gaps(*line.ravel()).reshape(line.shape).min(axis=1) < 0.15).all())


@both_lidars
def test_a_trunk_is_a_circle_of_its_size(model):
    scene = CloudScene(model, obstacles=(Obstacle((2.5, 1.0), (0.2,)),))
    scene.drive(0j, 0.5 + 0j)
    assert scene.obstacles.center == pytest.approx([2.5 + 1j], abs=0.03)
    assert scene.obstacles.a == scene.obstacles.b == pytest.approx(0.2, abs=0.02)


@both_lidars
@pytest.mark.parametrize(
    ("height", "thickness", "is_in_the_way"),
    [(0.08, None, False), (0.2, None, True), (0.35, 0.04, True), (0.56, 0.04, True), (0.9, 0.1, False)],
)
def test_only_what_is_between_a_step_and_the_robots_height_bars_the_way(
    model, height, thickness, is_in_the_way
):
    scene = CloudScene(model, logs=(Log((0.0, -2.0, 0.0, 2.0), height, thickness),))
    scene.drive(-3 + 0j, -0.5 + 0j)
    assert is_barred(scene, 0.0) if is_in_the_way else not len(scene.obstacles)


def test_a_log_that_was_level_with_the_lidar_from_a_bank_is_still_minded_when_it_passes_beneath(tmp_path):
    stem = Obstacle((-3.8, 0.45), (0.1,))  # which shows that the lidar is not blind close by
    log = Log((0, -2, 0, 2), 0.24)
    scene = on_profile(tmp_path, lambda x: -0.15 * np.minimum(x + 2.6, 0), logs=(log,), obstacles=(stem,))
    scene.drive(-4 + 0j, -0.65 + 0j)
    assert straight_run(returns_of(scene.pipeline.inputs.sweep), 0.05) == pytest.approx(0.48, abs=0.05)


@pytest.mark.parametrize(("height", "distance"), [(0.2, 1.3), (0.22, 1.2), (0.25, 1.1)])
def test_a_log_that_gives_the_first_return_at_the_start_is_no_ground(height, distance):
    scene = CloudScene(logs=(Log((0.0, -1.0, 0.0, 1.0), height),))
    scene.drive(-distance - height / 2 + 0j, -0.6 + 0j)
    assert scene.gaps(-0.3j, 0j, 0.3j).max() < 0.2


@pytest.mark.parametrize(("height", "fall"), [(0.2, 0.08), (0.22, 0.12)])
def test_nor_is_such_a_log_where_the_ground_falls_away_from_the_start(tmp_path, height, fall):
    log = Log((0.0, -1.0, 0.0, 1.0), height)
    scene = on_profile(tmp_path, lambda x: -fall * np.maximum(x + 1.5, 0), logs=(log,))
    scene.drive(-1.7 - height / 2 + 0j, -0.6 + 0j)
    assert scene.gaps(-0.3j, 0j, 0.3j).max() < 0.2


def test_step_height_says_what_is_driven_over():
    scene = CloudScene(parameters={"step_height": 0.3}, logs=(Log((0.0, -2.0, 0.0, 2.0), 0.2),))
    scene.drive(-2.6 + 0j, -1.4 + 0j)
    assert not len(scene.obstacles)


def test_a_log_in_the_blind_zone_is_kept_and_the_guard_knows_of_it():
    scene = CloudScene(logs=(Log((0.0, -1.0, 0.0, 1.0), 0.2),))
    scene.drive(-2.5 + 0j, -0.45 + 0j)
    for turn in range(40):
        sweep = scene.look(-0.45 + 0j, 0.15 * turn)
    assert not (sweep.hit & ~sweep.recalled).any()
    assert is_barred(scene, 0.0)
    assert scene.step().clearance == pytest.approx(0.45 - 0.1 - 0.25, abs=0.05)


@pytest.mark.parametrize("thickness", [None, 0.05])
def test_what_has_been_taken_away_is_forgotten_where_the_lidar_can_tell(thickness):
    scene = CloudScene(logs=(Log((0.0, -1.0, 0.0, 1.0), 0.3, thickness),))
    scene.drive(-2.7 + 0j, -2.2 + 0j)
    assert is_barred(scene, 0.0)
    scene.caster = CloudScene(obstacles=(Obstacle((9.0, 9.0), (0.3,)),)).caster
    for _ in range(25):
        scene.look(-2.2 + 0j)
    assert not len(scene.obstacles)


def room(scene):
    """Metres that the robot's centre may go straight on, by all that the guard is told."""
    sweep = scene.pipeline.inputs.sweep
    return straight_run(np.append(sweep.points[sweep.hit], sweep.unseen), 0.25)


@both_lidars
@pytest.mark.parametrize("degrees", [0, 10, 15, 28])
@pytest.mark.parametrize(("width", "depth"), [(0.5, 0.5), (1.0, 0.5), (5.0, 1.0), (15.0, 1.0), (100.0, 40.0)])
def test_the_wheels_are_kept_from_the_lip_of_any_drop(tmp_path, model, degrees, width, depth):
    ditch = Ditch((width / 2, -60.0, width / 2, 60.0), width, depth)
    scene = on_profile(tmp_path, lambda x: x * math.tan(math.radians(degrees)), model, ditches=(ditch,))
    scene.drive(-3.5 + 0j, -0.7 + 0j)
    assert 0.1 < room(scene) < 0.7 - 0.07  # its wheels are 7 cm in radius


@pytest.mark.parametrize(("model", "width"), [("rings16", 1.0), ("livox", 1.0), ("livox", 15.0)])
def test_a_drop_that_shows_its_depth_joins_the_awareness_set(model, width):
    scene = CloudScene(model, ditches=(Ditch((width / 2, -10.0, width / 2, 10.0), width, 1.0),))
    scene.drive(-3.5 + 0j, -0.7 + 0j)
    assert scene.gaps(0j)[0] < 0.2 and scene.gaps(-0.7)[0] > 0.3
    assert Cover.DROP in scene.pipeline.inputs.sweep.bars


def test_a_hole_is_barred_by_the_first_sweep_and_named_a_drop_by_the_third():
    scene = CloudScene("livox", ditches=(Ditch((0.5, -10.0, 0.5, 10.0), 1.0, 1.0),))
    is_named = []
    for _ in range(3):
        is_named.append(Cover.DROP in scene.look(-1.2 + 0j).bars)
        assert room(scene) < 1.2
    assert is_named == [False, False, True]


def test_weeds_under_step_height_are_no_lips():
    random = np.random.default_rng(0)
    places, heights = random.uniform(-4, 4, (150, 2)).tolist(), random.uniform(0.1, 0.25, 150).tolist()
    weeds = tuple(Log((x, y, x + 0.1, y), height, 0.06) for (x, y), height in zip(places, heights))
    scene = CloudScene(parameters={"step_height": 0.3}, logs=weeds)
    scene.drive(-3 + 0j, 0j)
    assert not len(scene.obstacles)


def test_ground_seen_long_ago_does_not_cover_a_lip():
    """As when dead reckoning has drifted on the way round and back."""
    scene = CloudScene(ditches=(Ditch((0.5, -10.0, 0.5, 10.0), 1.0, 0.5),))
    with_ditch, scene.caster = scene.caster, CloudScene().caster
    scene.drive(-1.5 + 0j, -5.5 + 0j)
    scene.drive(-5.5 + 0j, -5.5 + 2j)
    scene.caster = with_ditch
    scene.drive(-5.5 + 2j, -0.7 + 2j)
    assert room(scene) < 0.7 - 0.07


PROFILES = {
    "a slope just under the tilt limit": lambda x: 0.57 * x,
    "the foot of a steep slope": lambda x: 0.5 * np.maximum(x, 0),
    "a round crest": lambda x: -0.5 * np.hypot(x, 3),
    "a knoll that bends by 20° in a metre": lambda x: -0.15 * x - 0.25 * np.hypot(x, 0.7),
    "a sharp crest onto a plateau": lambda x: 0.35 * np.minimum(x, 0),
    "a bench": lambda x: 0.18 * (np.minimum(x, 0) + np.maximum(x - 6, 0)),
    "a gentle way down": lambda x: -0.15 * np.maximum(x, 0),
}
SHARP = "a round crest", "a knoll that bends by 20° in a metre", "a sharp crest onto a plateau"


@both_lidars
@pytest.mark.parametrize("name", PROFILES)
def test_drivable_ground_leaves_the_way_ahead_clear(tmp_path, model, name):
    scene = on_profile(tmp_path, PROFILES[name], model)
    for x in np.arange(-4, 0.5, 0.1):
        scene.look(complex(x))
        assert scene.gaps(x + 0.5, x + 1).min() > 0.3 and "points" not in scene.step().reason
        # 16 level rings never see the ground beyond so sharp a crest, and the wheels are kept from it.
        assert room(scene) > 0.2 or (model == "rings16" and name in SHARP)


@pytest.mark.parametrize(("degrees", "is_crossed"), [(12, True), (20, False)])
def test_16_rings_see_over_a_crest_that_bends_less_than_their_lowest_dips(tmp_path, degrees, is_crossed):
    scene = on_profile(tmp_path, lambda x: math.tan(math.radians(degrees)) * np.minimum(x, 0))
    scene.drive(-4.5 + 0j, -0.5 + 0j)
    assert (room(scene) > 1) == is_crossed and not len(scene.obstacles)


@both_lidars
def test_a_slope_just_past_the_tilt_limit_is_barred_as_steep(tmp_path, model):
    scene = on_profile(tmp_path, lambda x: 0.7 * np.maximum(x, 0), model)
    scene.drive(-3 + 0j, -0.7 + 0j)
    assert is_barred(scene, 0.5) and Cover.STEEP in scene.pipeline.inputs.sweep.bars


@both_lidars
def test_a_steep_bank_bars_the_way(tmp_path, model):
    scene = on_profile(tmp_path, lambda x: np.clip(1.4 * x, 0, 1.5), model)
    scene.drive(-3 + 0j, -1.5 + 0j)
    assert is_barred(scene, 0.3)


@both_lidars
def test_the_sample_of_the_ground_is_small_far_reaching_and_true(tmp_path, model):
    def height_at(x):
        return 0.1 * x + 0.01 * x**2

    trunks = tuple(Obstacle((x, 0.3 * x - 2), (0.25,)) for x in np.arange(-9.0, 10.0, 2.0).tolist())
    scene = on_profile(tmp_path, height_at, model, obstacles=trunks)
    x, _, heights = np.concatenate([scene.look(0j).ground for _ in range(10)]).T
    assert 30 < len(x) / 10 < 600 and x.max() > {"rings16": 15, "livox": 7}[model]
    assert np.percentile(np.abs(heights - height_at(x)), 95) < 0.03


@both_lidars
def test_no_trunk_beyond_a_hilltop_passes_for_higher_ground(model):
    scene = CloudScene(model, terrain=Terrain(), trees=Trees(density=900, boulders=0))
    for yaw in range(6):
        heights = scene.look(0.2 * yaw + 0j, yaw).ground[:, 2]
        assert len(heights) > 10 and heights.max() < 0.05
