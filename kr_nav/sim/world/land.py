"""The shape of the ground. The world frame has x east and y north, from the terrain's `origin`."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.terrain import read_terrain
from kr_nav.sim.scenario import Terrain
from kr_nav.sim.world.summits import summit_cell
from kr_nav.sim.world.surface import surface_of
from kr_nav.sim.world.waves import LEVEL, Waves

FOOT = 0.2  # share of the dome's height over which it blends into the plain
PLAIN = 8.0  # m of level ground round a dome
CELL = 0.2  # m between the heights that wheels and beams meet
INLAND = 5.0  # m from the edge, that shows a top to be a summit and not where the map ends
BUMPS, HUMMOCKS = (1.0, 4.0), (3.0, 10.0)  # m, the shortest and longest of each
SEARCH_CELL = 0.5  # m between the heights among which the summit of a hummocky dome is sought


class Land:
    """`low` and `high` are the south-west and north-east corners. `terrain` has a file's cell and origin."""

    def __init__(self, terrain: Terrain, random: np.random.Generator) -> None:
        self.terrain = terrain
        self.surface = surface = surface_of(Path(terrain.grid), terrain.cell) if terrain.grid else None
        if surface:
            origin = terrain.origin or (surface.survey.origin.real, surface.survey.origin.imag)
            self.terrain = replace(terrain, cell=surface.cell, origin=origin)
            self.low, self.high = 0j, surface.size
        else:
            (a, b), cos, sin = terrain.radii, math.cos(terrain.angle), math.sin(terrain.angle)
            self.high = complex(math.hypot(a * cos, b * sin) + PLAIN, math.hypot(a * sin, b * cos) + PLAIN)
            self.low = -self.high
        self._bumps = Waves(terrain.bumps, BUMPS, random)
        self._hummocks = Waves(terrain.hummocks, HUMMOCKS, random) if terrain.hummocks else LEVEL
        self._unseen = self._read_unseen(Path(terrain.unseen)) if terrain.unseen else None

    def _read_unseen(self, path: Path) -> Array:
        marks = read_terrain(path, self.terrain.cell)[0].heights
        if not self.surface or marks.shape != self.surface.surveyed.shape:
            raise InputError(f"{path}: its cells are not those of terrain.grid; remove terrain.unseen")
        return marks > 0.5

    def is_unseen(self, points: Any) -> Any:
        if self._unseen is None or self.surface is None:
            return np.zeros(np.shape(points), bool)
        return self._unseen[self.surface.cells(points)]

    @property
    def is_dome(self) -> bool:
        """A plain one, whose summit is its middle."""
        return not (self.surface or self.terrain.hummocks)

    @property
    def datum(self) -> float:
        """The height, in a survey's own terms, from which all heights here are counted."""
        return self.surface.datum if self.surface else 0.0

    @property
    def middle(self) -> complex:
        return (self.low + self.high) / 2

    def holds(self, points: Any, margin: float = 0.0) -> Any:
        offset, half = points - self.middle, self.high - self.middle
        holds = (abs(offset.real) <= half.real - margin) & (abs(offset.imag) <= half.imag - margin)
        if self.surface and (outside := self.surface.survey.outside) is not None:
            for step in (margin, -margin, 1j * margin, -1j * margin) if margin else (0,):
                holds = holds & ~outside[self.surface.cells(points + step)]
        return holds

    def is_inland(self, point: complex) -> bool:
        return bool(self.holds(point + INLAND * np.exp(0.25j * np.pi * np.arange(8))).all())

    def hill(self, points: Any) -> Array:
        """Height without the bumps."""
        points = np.asarray(points, dtype=complex)
        return (self.surface.at(points) if self.surface else self._dome(points)) + self._hummocks.at(points)

    def height(self, points: Any) -> Array:
        return self.hill(points) + self._bumps.at(points)

    def hill_patch(self, east: Array, north: Array) -> Array:
        """`hill` on a lattice, a row for each northing, at a small part of its cost."""
        heights = self.surface.patch(east, north) if self.surface else self._dome(east + 1j * north[:, None])
        return heights + self._hummocks.patch(east, north)

    def patch(self, east: Array, north: Array) -> Array:
        """The same of `height`."""
        return self.hill_patch(east, north) + self._bumps.patch(east, north)

    def _dome(self, points: Array) -> Array:
        local = points * np.exp(-1j * self.terrain.angle)
        rise = 1 - (local.real / self.terrain.radii[0]) ** 2 - (local.imag / self.terrain.radii[1]) ** 2
        return self.terrain.height * np.where(rise > FOOT, rise, np.maximum(rise + FOOT, 0) ** 2 / (4 * FOOT))

    def window(self, middle: complex, reach: float) -> tuple[Array, Array]:
        """The eastings and northings, about CELL apart, that cover a square. Every window shares them."""
        size, offset = self.high - self.low, middle - self.low

        def marks(side: float, at: float) -> Array:
            cells = math.ceil(side / CELL)
            first = min(max(math.floor((at - reach) * cells / side), 0), cells - 1)
            last = max(min(math.ceil((at + reach) * cells / side), cells), first + 1)
            return np.arange(first, last + 1) * (side / cells)

        return self.low.real + marks(size.real, offset.real), self.low.imag + marks(size.imag, offset.imag)

    def slope(self, point: complex) -> complex:
        east, west, north, south = self.height(point + 0.15 * np.array([1, -1, 1j, -1j]))
        return complex(east - west, north - south) / 0.3

    def lattice(self, spacing: float, most: int = 1200) -> Array:
        """Points from corner to corner, a row for each northing, at most `most` to a side."""
        size = self.high - self.low
        east, north = (
            np.linspace(0, side, min(math.ceil(side / spacing) + 1, most)) for side in (size.real, size.imag)
        )
        return self.low + east + 1j * north[:, None]

    def summit(self, point: complex) -> complex:
        """The top that `point` belongs to. A knob of under 1 m prominence is not one."""
        if self.is_dome:
            return 0j
        east, north, heights = self._grid
        nearest = int(np.abs(north - point.imag).argmin()), int(np.abs(east - point.real).argmin())
        row, column = summit_cell(heights, nearest)
        point = complex(east[column], north[row])
        steps = 0.05 * np.append(0, np.exp(2j * np.pi * np.arange(16) / 16))
        while True:
            around = point + steps
            best = np.where(self.holds(around), self.hill(around), -np.inf).argmax()
            if best == 0:
                return point
            point = complex(around[best])

    @cached_property
    def _grid(self) -> tuple[Array, Array, Array]:
        """Eastings, northings and the heights there, among which summits are sought."""
        if not self.surface:
            places = self.lattice(SEARCH_CELL)
            east, north = places[0].real, places[:, 0].imag
            return east, north, self.hill_patch(east, north)
        heights = self.surface.surveyed
        north, east = (self.surface.cell * np.arange(count) for count in heights.shape)
        return east, north, heights + self._hummocks.patch(east, north) if self.terrain.hummocks else heights
