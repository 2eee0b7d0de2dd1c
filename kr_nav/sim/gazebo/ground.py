"""The part of a world that Gazebo builds, and the mesh of its ground."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.gazebo.meshes import Mesh
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import Bodies

SMOOTH_CELL, BUMPY_CELL, DITCH_CELL = 0.5, 0.2, 0.1  # m, of the mesh
MOST_CELLS = 500  # to a side of it, and as many more across ditches
WIDEST = 250.0  # m of ground that is built whole
MOST_TREES = 5000  # that are all planted; each slows Gazebo's start
MARGIN = 40.0  # m beyond the start and the target that is never left out: a detour, and a lidar's range


class Ground:
    """`low` and `high` are its south-west and north-east corners."""

    def __init__(self, world: World) -> None:
        self.world, land, start = world, world.land, world.start.position
        target = world.target(start)
        self._middle, self._reach = (start + target) / 2, abs(target - start) / 2 + MARGIN
        lows, highs, middle = (np.array([z.real, z.imag]) for z in (land.low, land.high, self._middle))
        sides = np.minimum(highs - lows, max(WIDEST, 2 * self._reach))
        corner = np.clip(middle - sides / 2, lows, np.maximum(highs - sides, lows))
        self.low, self.high = complex(*corner), complex(*(corner + sides))
        self.is_cropped = bool((sides < highs - lows).any())
        wanted = BUMPY_CELL if land.terrain.bumps else min(SMOOTH_CELL, land.terrain.cell)
        self.cell = max(wanted, float(sides.max()) / MOST_CELLS)
        self.is_coarse = self.cell > 1.01 * wanted

    @cached_property
    def bodies(self) -> Bodies:
        bodies = self.world.bodies
        is_too_much = self.is_cropped or len(bodies.trunks) > MOST_TREES
        return bodies.near(self._middle, self._reach) if is_too_much else bodies

    def holds(self, place: complex) -> bool:
        """Is all that the scenario has here built?"""
        return self.bodies is self.world.bodies or abs(place - self._middle) < self._reach

    @cached_property
    def ditch_cell(self) -> float:
        corners = self.bodies.ditches.corners().ravel()
        if not len(corners):
            return DITCH_CELL
        size = self.high - self.low
        spread = max(min(np.ptp(corners.real), size.real), min(np.ptp(corners.imag), size.imag))
        return max(DITCH_CELL, float(spread) / MOST_CELLS)

    def mesh(self) -> Mesh:
        ditches = self.bodies.ditches
        east = self._marks(self.low.real, self.high.real, ditches.corners().real)
        north = self._marks(self.low.imag, self.high.imag, ditches.corners().imag)
        places, heights = east + 1j * north[:, None], self.world.land.patch(east, north)
        floors = np.zeros(places.size)
        for index in range(len(ditches)):
            is_inside = ditches[[index]].distance(places.ravel())[0] < -self.ditch_cell / 2
            floors = np.minimum(floors, is_inside * ditches.top[index])
        return Mesh.of_sheets(places[None], heights + floors.reshape(places.shape))

    def _marks(self, low: float, high: float, corners: Array) -> Array:
        """Along one axis. They lie closer where there is a ditch, which has a row of `corners`."""
        marks = np.linspace(low, high, math.ceil((high - low) / self.cell) + 1)
        fine, parts = [marks], math.ceil((marks[1] - marks[0]) / self.ditch_cell - 1e-6)
        is_dug = (marks[1:, None] > corners.min(axis=1)) & (marks[:-1, None] < corners.max(axis=1))
        fine += [
            marks[:-1][is_dug.any(axis=1)] + (marks[1] - marks[0]) * part / parts for part in range(1, parts)
        ]
        return np.sort(np.concatenate(fine))
