"""The shape of the ground. The world frame has x east and y north, from the terrain's `origin`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.files.height_grid import read_grid
from kr_nav.sim.scenario import Terrain

FOOT = 0.2  # share of the dome's height over which it blends into the plain
PLAIN = 8.0  # m of level ground round a dome
WAVES = 40  # that make up the bumps


class Land:
    """`low` and `high` are the south-west and north-east corners."""

    def __init__(self, terrain: Terrain, random: np.random.Generator) -> None:
        self.terrain = terrain
        self._spline: Any = None
        if terrain.grid:
            from scipy.interpolate import RectBivariateSpline  # slow to import

            grid = read_grid(Path(terrain.grid))
            north, east = (terrain.cell * np.arange(size) for size in grid.shape)
            degrees = {"kx": min(3, len(east) - 1), "ky": min(3, len(north) - 1)}
            self._spline = RectBivariateSpline(east, north, (grid - grid.min()).T, **degrees)
            self.low, self.high = 0j, complex(east[-1], north[-1])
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
        return (np.abs(offset.real) <= half.real - margin) & (np.abs(offset.imag) <= half.imag - margin)

    def hill(self, points: Any) -> Array:
        """Height without the bumps."""
        points = np.asarray(points, dtype=complex)
        if self._spline is not None:
            return self._spline.ev(points.real, points.imag)
        local = points * np.exp(-1j * self.terrain.angle)
        rise = 1 - (local.real / self.terrain.radii[0]) ** 2 - (local.imag / self.terrain.radii[1]) ** 2
        return self.terrain.height * np.where(rise > FOOT, rise, np.maximum(rise + FOOT, 0) ** 2 / (4 * FOOT))

    def height(self, points: Any) -> Array:
        height = self.hill(points)
        for wave, phase in zip(self._waves, self._phases) if self.terrain.bumps else ():
            ripple = np.cos((points * wave.conjugate()).real + phase)
            height = height + self.terrain.bumps * math.sqrt(2 / WAVES) * ripple
        return height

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
        """The top of the hill that `point` is on. A grid may have several."""
        if self._spline is None:
            return 0j
        steps = 0.05 * np.append(0, np.exp(2j * np.pi * np.arange(16) / 16))
        while True:
            around = point + steps
            best = np.where(self.holds(around), self.hill(around), -np.inf).argmax()
            if best == 0:
                return point
            point = complex(around[best])
