"""The coarse map of a whole run: its tiles, its cover, and its heights under their ceilings."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import CloudScene, Scene

from kr_nav.mapping.ceiling import ceilings
from kr_nav.mapping.cover import CELL
from kr_nav.mapping.relief import Relief, Station
from kr_nav.mapping.tiles import Tiles
from kr_nav.mapping.window import Window
from kr_nav.sensing.sweep import Cover
from kr_nav.sim.scenario import Ditch, Obstacle, Terrain, Wall

PLACES = st.complex_numbers(max_magnitude=5000, allow_subnormal=False)


@given(st.lists(PLACES, min_size=1, max_size=12))
def test_tiles_keep_what_was_written_however_far_apart(places):
    tiles = Tiles(0.5, np.array(0))
    for place in places:
        cells = tiles.cells(np.array([place]))
        tiles.data[cells] += 1
    cells, middles = tiles.around(places[0], 1.0)
    assert tiles.data.sum() == len(places) and len(tiles.data) <= 2 * 1024 * len(places)
    assert np.abs(middles - places[0])[tiles.data[cells] > 0].min() <= 0.36


@given(PLACES, st.complex_numbers(max_magnitude=30, allow_subnormal=False))
def test_the_window_keeps_a_cell_in_its_place_while_it_is_in_reach(start, step):
    window = Window(5.0)
    layer = window.layer(0)
    window.follow(start)
    layer.put(window.cells(np.array([start])), 1)
    window.follow(start + step)
    kept = window.middles(np.flatnonzero(layer))
    assert (np.abs(kept - start) < 0.08).all() and (len(kept) == 1 or abs(step) > 5)


def cover_at(scene, *places):
    raster = scene.pipeline.controller.cover.near(50.0)
    cells = raster.corner.to_local(np.array(places, complex)) / CELL
    return raster.cells[cells.imag.astype(int), cells.real.astype(int)].tolist()


def test_a_cloud_maps_ground_a_trunk_a_ditch_and_what_it_has_not_seen():
    scene = CloudScene(
        obstacles=(Obstacle((0.0, 2.0), (0.3,)),), ditches=(Ditch((2.5, -1.0, 2.5, 1.0), 1.0, 1.0),)
    )
    for x in np.arange(-8, 1.4, 0.1):
        scene.look(complex(x))
        scene.step()
    assert cover_at(scene, -7 + 1j, 1.5, 1.75j, 2.5, 4.9 + 3.9j) == [
        Cover.DRIVABLE, Cover.DRIVABLE, Cover.OBSTACLE, Cover.DROP, Cover.UNSEEN,
    ]  # fmt: skip


def test_a_scan_maps_a_trunk_and_its_shadow_and_clears_it_once_it_has_gone():
    scene, places = Scene(), (1.1 + 0.1j, 1.7 + 0.1j, 3.1 + 0.1j)
    for bodies, covers in ([(2 + 0.1j, 0.3)], (Cover.OBSTACLE, Cover.UNSEEN)), ((), [Cover.DRIVABLE] * 2):
        for _ in range(12):
            scene.look(bodies)
            scene.step()
        assert cover_at(scene, *places) == [Cover.DRIVABLE, *covers]


def test_a_sighting_that_rays_have_passed_beneath_is_no_ground():
    scene, relief = CloudScene(), Relief()
    sweep = scene.look()
    crown = replace(sweep, ground=np.vstack([sweep.ground, [[7.5, 0.5, 1.5]]]))
    for _ in range(2):
        relief.take(crown, Station(0.0, 0j, 0.0), 0j, 0.0, scene.pipeline.inputs.parameters)
    ground = relief.ground(0j, 20.0, Station(0.0, 0j, 0.0), 0j, 0j)
    heights = ground.heights[np.isfinite(ground.heights)]
    assert relief.tiles.data["height"].max() == 1.5 and len(heights) > 50
    assert heights == pytest.approx(0, abs=0.05)


def test_a_slope_that_rises_above_the_top_ring_gets_no_ceiling_beneath_it(tmp_path):
    """The robot faces down into a valley, whose far side fills its view."""
    x = np.arange(-30, 31.0)
    np.savetxt(tmp_path / "valley.csv", np.tile(np.abs(x) / 4, (61, 1)), "%.3f", ",")
    scene = CloudScene(terrain=Terrain(grid=str(tmp_path / "valley.csv"), origin=(-30, -30)))
    sweep, ahead = scene.look(at=-4 + 0j), np.arange(3, 28.0)
    heights = ceilings(sweep, ahead + 0j)
    assert (heights > np.abs(ahead - 4) / 4 - 1 - 0.1).all() and np.isfinite(heights[:2]).all()


def test_a_sector_that_lost_its_returns_from_a_wall_cuts_no_trench_in_the_hill_behind(tmp_path):
    x = np.arange(-30, 31.0)
    np.savetxt(tmp_path / "hill.csv", np.tile(np.maximum(x - 8, 0) / 8, (61, 1)), "%.3f", ",")
    terrain = Terrain(grid=str(tmp_path / "hill.csv"), origin=(-30, -30))

    def lose(cloud):
        places = cloud.points[:, 0] + 1j * cloud.points[:, 1]
        is_lost = (np.abs(np.angle(places, deg=True) - 1) < 1.3) & (np.abs(places) > 2.6)
        return replace(cloud, points=cloud.points[~is_lost])

    sweep = CloudScene(terrain=terrain, walls=(Wall((4, -3, 4, 3)),)).look(change=lose)
    ahead = np.arange(10, 28.0) * np.exp(1j * np.radians(1))
    assert (ceilings(sweep, ahead) > (ahead.real - 8) / 8 - 0.1).all()
