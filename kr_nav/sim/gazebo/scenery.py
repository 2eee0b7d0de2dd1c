"""The ground and all that stands on it, as one static model."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from kr_nav.sim.gazebo import textures
from kr_nav.sim.gazebo.ground import Ground
from kr_nav.sim.gazebo.meshes import MATERIAL_FILE, Mesh, lathe, materials, ring, tubes
from kr_nav.sim.gazebo.sdf import FOR_SHOW, GROUND, OBSTACLE, SEEN, Colour, at, collision, named, visual
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import BOULDER_HEIGHT, WALL_HEIGHT
from kr_nav.sim.world.solids import Solids, span, timber_of, trunks_of

MESHES = "meshes"  # the folder, beside the world's file
TILE, MOST_TILES = 12.0, 8  # m, and the number to a side
BARK, NEEDLES, STONE, MARK = (0.4, 0.28, 0.18), (0.13, 0.36, 0.2), (0.55, 0.55, 0.53), (0.95, 0.1, 0.1)
DEADWOOD = 0.55, 0.42, 0.28
BOULDER_SIDES = 24
SHOULDER = 0.6  # m up to which a boulder is its whole ellipse: above the robot and its lidar


class Scenery:
    """`model` is the SDF, and `files` each mesh and picture that it names.

    Gazebo pays for every visual at every step, so the trees are drawn as a few meshes.
    """

    def __init__(self, world: World) -> None:
        self.world, self._random = world, np.random.default_rng(0)  # for looks alone
        self.ground = Ground(world)
        self.files = {f"{MESHES}/{MATERIAL_FILE}": materials("turf", "stone").encode()}
        self.files[f"{MESHES}/stone.png"] = textures.stone()
        parts = *self._ground(), *self._trees(), *self._timber(), *self._boulders(), *self._walls()
        self.model = named("model", "scenery", named("link", "scenery", *parts, *self._target()), static=True)

    def _ground(self) -> Iterator[Element]:
        mesh = self.ground.mesh()
        yield collision("ground", self._file("ground", mesh), at(), GROUND, self.world.robot.friction)
        rise = mesh.vertices[:, 2] - mesh.vertices[:, 2].min()
        relief = max(rise.max(), 1.0)
        self.files[f"{MESHES}/turf.png"] = textures.turf(relief)
        yield from self._tiled("ground", mesh.textured("turf", rise / relief, self._random.random(len(rise))))

    def _trees(self) -> Iterator[Element]:
        bodies = self.ground.bodies
        if not len(bodies.trunks):
            return
        trunks = trunks_of(bodies, self.world.land)
        yield from _cylinders("trunk", trunks, [OBSTACLE] * len(trunks))
        yield from self._tiled("trunks", tubes(trunks, has_ends=False), BARK)

        x, y, tops = (trunks.center + trunks.axes[:, 2] * (trunks.half[:, 2:] - 0.5)).T
        centers, spread = x + 1j * y, 0.5 + 3 * trunks.half[:, 0]
        levels = [tops + spread * rise - 0.5 for rise in (0.1, 0, 1.3, 1.2, 2.4, 2.3, 3.8)]
        rims = centers[:, None] + spread[:, None] * ring(8)
        crowns = lathe(centers, rims, [0, 1, 0.45, 0.78, 0.28, 0.52, 0], levels)
        yield visual("crowns", self._file("crowns", crowns), at(), NEEDLES, FOR_SHOW)

    def _timber(self) -> Iterator[Element]:
        """Stumps, logs and branches. The wheels meet those that the body passes over."""
        land = self.world.land
        timber = timber_of(self.ground.bodies, land)
        if not len(timber):
            return
        is_upright = timber.axes[:, 2, 2] == 1
        tops = timber.center[:, 2] + np.where(is_upright, timber.half[:, 2], timber.half[:, 0])
        is_low = tops - land.height(timber.center[:, :2] @ [1, 1j]) < self.world.robot.drum[0]
        yield from _cylinders("timber", timber, (OBSTACLE | GROUND * is_low).tolist())
        yield from self._tiled("timber", tubes(timber, has_ends=True), DEADWOOD)

    def _boulders(self) -> Iterator[Element]:
        boulders = self.ground.bodies.boulders
        if not len(boulders):
            return
        # Rings from the buried foot to the top: each one's share of the ellipse, and its height in metres.
        scales = np.array([0.7, 0.9, 1, 1, 0.88, 0.66, 0.36, 0])[:, None]
        dome = BOULDER_HEIGHT * np.array([0.68, 0.85, 0.96, 1])
        rises = np.array([-0.4, 0, 0.14, SHOULDER, *dome])[:, None]
        lumps = self._random.uniform(-1, 1, (3, len(boulders), len(scales), BOULDER_SIDES // 3))
        lumps = lumps.repeat(3, axis=-1) + 0.5 * self._random.uniform(
            -1, 1, (*lumps.shape[:-1], BOULDER_SIDES)
        )
        along, inward, upward = np.concatenate([lumps, lumps[..., :1]], axis=-1) / 1.5
        compass = ring(BOULDER_SIDES) * np.exp(0.08j * along) * scales * (1 + 0.08 * inward * (scales < 0.9))
        local = boulders.a[:, None, None] * compass.real + 1j * boulders.b[:, None, None] * compass.imag
        places = boulders.center[:, None, None] + local * np.exp(1j * boulders.angle)[:, None, None]
        mesh = Mesh.of_sheets(places, self.world.land.height(places) + rises + 0.1 * upward * scales)
        yield collision("boulders", self._file("boulders", mesh), at(), OBSTACLE)
        mesh = mesh.faceted()
        x, y, z = mesh.vertices.T
        rise = (z - self.world.land.height(x + 1j * y)) / BOULDER_HEIGHT
        mesh = mesh.textured("stone", rise.clip(0.03, 0.97), self._random.random(len(mesh.faces)).repeat(3))
        yield visual("boulders_drawn", self._file("boulders_drawn", mesh), at(), None, SEEN)

    def _walls(self) -> Iterator[Element]:
        walls = self.ground.bodies.walls
        rows = zip(walls.center, walls.half, walls.angle, *span(self.world.land, walls.spines(), WALL_HEIGHT))
        for index, (center, half, angle, bottom, top) in enumerate(rows):
            box = {"box": {"size": (2 * half.real, 2 * half.imag, top - bottom)}}
            pose = at(center, (bottom + top) / 2, angle)
            yield collision(f"wall_{index}", box, pose, OBSTACLE)
            yield visual(f"wall_{index}_drawn", box, pose, STONE, SEEN)

    def _target(self) -> Iterator[Element]:
        """A ring on the ground within which the run succeeds, and a pointer over its middle."""
        world = self.world
        target = np.array([world.target(world.start.position)])
        places = target + (world.scenario.tolerance + np.array([[[0.08], [0.0]]])) * ring(64)
        band = Mesh.of_sheets(places, world.land.height(places) + 0.02)
        yield visual("target_ring", self._file("target_ring", band), at(), MARK, FOR_SHOW)
        levels = [world.land.height(target) + rise for rise in (1.0, 1.7, 1.9)]
        pointer = lathe(target, target + 0.25 * ring(6)[None], [0, 1, 0], levels).faceted()
        yield visual("target_pointer", self._file("target_pointer", pointer), at(), MARK, FOR_SHOW)

    def _tiled(self, name: str, mesh: Mesh, colour: Colour | None = None) -> Iterator[Element]:
        size = self.ground.high - self.ground.low
        for index, tile in enumerate(mesh.tiles(max(TILE, size.real / MOST_TILES, size.imag / MOST_TILES))):
            yield visual(f"{name}_{index}", self._file(f"{name}_{index}", tile), at(), colour, SEEN)

    def _file(self, name: str, mesh: Mesh) -> object:
        self.files[uri := f"{MESHES}/{name}.obj"] = mesh.obj().encode()
        return {"mesh": {"uri": uri}}


def _cylinders(name: str, rods: Solids, masks: list[int]) -> Iterator[Element]:
    x, y, z = rods.axes[:, 2].T
    poses = np.column_stack([rods.center, 0 * z, np.arccos(z.clip(-1, 1)), np.arctan2(y, x)])
    for index, (pose, (radius, _, half)) in enumerate(zip(poses.tolist(), rods.half.tolist())):
        cylinder = {"cylinder": {"radius": radius, "length": 2 * half}}
        yield collision(f"{name}_{index}", cylinder, tuple(pose), masks[index])
