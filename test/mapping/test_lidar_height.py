import math

import numpy as np
import pytest
from scenes import CloudScene

from kr_nav.mapping.ground_plane import ground_plane
from kr_nav.sensing.sweep import Cover
from kr_nav.sim.scenario import Lidar, Obstacle, Terrain

DOME = Terrain(height=4.0, radii=(20.0, 18.0))


def told(height, **parts):
    """The lidar stands 0.5 m up."""
    return CloudScene(parameters={"lidar_pose": (0, 0, height, 0, 0, 0)}, **parts)


@pytest.mark.parametrize("height", [0.2, 0.8])
def test_a_wrong_height_is_measured_and_said_and_makes_no_drop(height):
    scene = told(height, terrain=DOME)
    sweep = scene.look(-8 + 0j)
    assert sweep.lidar_height == pytest.approx(0.5, abs=0.02) and not sweep.hit.any()
    assert (sweep.cover == Cover.DRIVABLE).mean() > 0.1
    assert f"its mount says {height:.2f} m; set it in lidar_pose" in " ".join(scene.step().warnings)


@pytest.mark.parametrize(
    "terrain", [DOME, Terrain(height=0, bumps=0.05, hummocks=0.2)], ids=["dome", "rough"]
)
def test_a_right_height_is_left_alone(terrain):
    scene = told(0.5, terrain=terrain)
    assert [scene.look(complex(x)).lift for x in np.arange(-3, 1, 0.6)] == [0] * 7


def test_the_plain_round_a_small_knoll_is_not_taken_for_the_ground_beneath():
    scene = told(0.5, terrain=Terrain(height=2.0, radii=(10.0, 10.0)))
    assert [scene.look(complex(x)).lift for x in np.arange(-5, 0, 0.6)] == [0] * 9


def test_a_lidar_far_higher_than_its_mount_says_may_be_on_a_platform_and_is_refused():
    scene = told(0.3, lidar=Lidar("rings16", pose=(0, 0, 1.2, 0, 0, 0)))
    assert scene.look() is None and "height measures 1.20 m" in scene.step().reason


def test_an_upside_down_lidar_is_refused_with_the_mount_to_set():
    trunk = Obstacle((3.0, 1.0), (0.3,))
    scene = told(0.5, lidar=Lidar("rings16", pose=(0, 0, 0.5, math.pi, 0, 0)), obstacles=(trunk,))
    assert (
        scene.look() is None and "set lidar_pose to [0.0, 0.0, 0.5, 3.1416, 0.0, 0.0]" in scene.step().reason
    )


@pytest.mark.parametrize(("name", "height"), [("kitti_hdl64", 1.73), ("rellis_ouster64", 1.3)])
def test_real_lidars_are_found_as_high_as_their_publishers_say(data, name, height):
    ground = ground_plane(np.fromfile(data / "clouds" / f"{name}.bin", np.float32).reshape(-1, 4)[:, :3])
    assert ground.height == pytest.approx(height, abs=0.12) and ground.up[2] > math.cos(0.1)
