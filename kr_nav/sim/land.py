"""The shape of the ground. The world frame has x east and y north, from the terrain's `origin`."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.scenario import Terrain
from kr_nav.sim.summits import summit_cell
from kr_nav.sim.surface import surface_of

FOOT = 0.2  # share of the dome's height over which it blends into the plain
PLAIN = 8.0  # m of level ground round a dome
CELL = 0.2  # m between the heights that wheels and beams meet
INLAND = 5.0  # m from the edge, that shows a top to be a summit and not where the map ends
WAVES = 40  # that make up the bumps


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
        self._waves = math.tau / random.uniform(1, 4, WAVES) * np.exp(1j * random.uniform(0, math.tau, WAVES))
        self._phases = random.uniform(0, math.tau, WAVES)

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
        if self.surface:
            return self.surface.at(points)
        local = points * np.exp(-1j * self.terrain.angle)
        rise = 1 - (local.real / self.terrain.radii[0]) ** 2 - (local.imag / self.terrain.radii[1]) ** 2
        return self.terrain.height * np.where(rise > FOOT, rise, np.maximum(rise + FOOT, 0) ** 2 / (4 * FOOT))

    def height(self, points: Any) -> Array:
        height = self.hill(points)
        for wave, phase in zip(self._waves, self._phases) if self.terrain.bumps else ():
            ripple = np.cos((points * wave.conjugate()).real + phase)
            height = height + self.terrain.bumps * math.sqrt(2 / WAVES) * ripple
        return height

    def patch(self, east: Array, north: Array) -> Array:
        """`height` on a lattice, a row for each northing, at a small part of its cost."""
        heights = self.surface.patch(east, north) if self.surface else self.hill(east + 1j * north[:, None])
        if not self.terrain.bumps:
            return heights
        across = np.exp(1j * (np.outer(north, self._waves.imag) + self._phases))
        ripples = (across @ np.exp(1j * np.outer(self._waves.real, east))).real
        return heights + self.terrain.bumps * math.sqrt(2 / WAVES) * ripples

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
        """The top that `point` belongs to. On a grid, a knob of under 1 m prominence is not one."""
        if not self.surface:
            return 0j
        row, column = self.surface.cells(point)
        top = summit_cell(self.surface.surveyed, (int(row), int(column)))
        point = self.surface.cell * complex(top[1], top[0])
        steps = 0.05 * np.append(0, np.exp(2j * np.pi * np.arange(16) / 16))
        while True:
            around = point + steps
            best = np.where(self.holds(around), self.hill(around), -np.inf).argmax()
            if best == 0:
                return point
            point = complex(around[best])
