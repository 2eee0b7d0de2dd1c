"""Triangle meshes, as OBJ text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.world.solids import Solids

# Gazebo warns of each mesh that has no material, though the SDF's colour replaces `plain`.
MATERIAL_FILE = "materials.mtl"


def materials(*textures: str) -> str:
    return "newmtl plain\nKd 0.5 0.5 0.5\n" + "".join(
        f"newmtl {name}\nKa 1 1 1\nKd 1 1 1\nKs 0 0 0\nmap_Kd {name}.png\n" for name in textures
    )


@dataclass(frozen=True)
class Mesh:
    """Faces run anticlockwise seen from outside, since the lidar sees only their fronts."""

    vertices: Array
    normals: Array  # one for each vertex; Gazebo's physics crashes without them
    faces: Array
    material: str = "plain"
    texels: Array | None = None  # for each vertex, its place in the material's picture

    @classmethod
    def of_sheets(cls, places: Array, heights: Array) -> Mesh:
        """Grids, indexed by sheet, row and column. Seen from outside, columns run right and rows up."""
        places, heights = np.broadcast_arrays(places, heights)
        vertices = np.stack([places.real, places.imag, heights], axis=-1).reshape(-1, 3)
        index = np.arange(places.size).reshape(places.shape)
        a, b, c, d = index[:, :-1, :-1], index[:, :-1, 1:], index[:, 1:, 1:], index[:, 1:, :-1]
        faces = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
        first, second, third = vertices[faces].swapaxes(0, 1)
        areas, normals = np.cross(second - first, third - first), np.zeros_like(vertices)
        np.add.at(normals, faces, areas[:, None])
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
        return cls(vertices, normals, faces[np.linalg.norm(areas, axis=1) > 1e-12])

    def textured(self, material: str, across: Array, down: Array) -> Mesh:
        """Both run from 0 to 1, but are kept off the picture's edges, which would wrap round."""
        texels = np.column_stack([across.clip(0.0005, 0.9995), down.clip(0.04, 0.96)])
        return replace(self, material=material, texels=texels)

    def faceted(self) -> Mesh:
        """Each face with vertices of its own, so that it is lit as a plane."""
        corners = self.vertices[self.faces]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        return Mesh(
            corners.reshape(-1, 3), normals.repeat(3, axis=0), np.arange(self.faces.size).reshape(-1, 3)
        )

    def tiles(self, side: float) -> Iterator[Mesh]:
        """The same faces in squares, so that a renderer can skip those beyond the lidar's range."""
        corners = np.floor(self.vertices[self.faces, :2].mean(axis=1) / side) @ [1, 1j]
        for corner in np.unique(corners):
            used, faces = np.unique(self.faces[corners == corner], return_inverse=True)
            texels = None if self.texels is None else self.texels[used]
            yield Mesh(self.vertices[used], self.normals[used], faces.reshape(-1, 3), self.material, texels)

    def obj(self) -> str:
        text = f"mtllib {MATERIAL_FILE}\nusemtl {self.material}\n"
        text += _lines("v %.4f %.4f %.5f", self.vertices) + _lines("vn %.3f %.3f %.3f", self.normals)
        corner = " %d//%d"
        if self.texels is not None:
            text += _lines("vt %.5f %.2f", self.texels)
            corner = " %d/%d/%d"
        return text + _lines("f" + 3 * corner, (self.faces + 1).repeat(corner.count("%"), axis=1))


def _lines(form: str, rows: Array) -> str:
    """In one call, since the ground may have a million."""
    return (f"{form}\n" * len(rows)) % tuple(rows.ravel().tolist())


def ring(sides: int) -> Array:
    """A closed polygon on the unit circle."""
    return np.exp(2j * np.pi * np.arange(sides + 1) / sides)


def tubes(rods: Solids, has_ends: bool) -> Mesh:
    """Round cylinders, with enough sides to lie within 3 mm of those that collide."""
    compass = ring(max(12, int(np.pi * np.sqrt(rods.half[:, 0].max() / 0.006)) + 1))
    # A rim comes twice, so that the end and the side each have their own normals.
    rings = [(0, -1), (1, -1), (1, -1), (1, 1), (1, 1), (0, 1)] if has_ends else [(1, -1), (1, 1)]
    scales, ends = np.array(rings).T[..., None]
    local = np.stack(np.broadcast_arrays(scales * compass.real, scales * compass.imag, ends), axis=-1)
    points = rods.center[:, None, None] + (local * rods.half[:, None, None]) @ rods.axes[:, None]
    return Mesh.of_sheets(points[..., 0] + 1j * points[..., 1], points[..., 2])


def lathe(centers: Array, rims: Array, scales: list[float], levels: list[Array]) -> Mesh:
    """A body for each row of `rims`: at each of `levels`, that rim scaled about its centre."""
    offsets = (rims - centers[:, None])[:, None] * np.array(scales)[:, None]
    return Mesh.of_sheets(centers[:, None, None] + offsets, np.array(levels).T[:, :, None])
