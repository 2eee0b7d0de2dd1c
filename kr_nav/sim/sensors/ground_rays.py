"""Where rays meet the ground.

The ground is sampled once on a polar lattice about the rays' origin. Along each spoke, the steepest sight
line so far only rises, so a ray finds its cell by bisection, whatever the distance.
"""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.world.bodies import Walls
from kr_nav.sim.world.land import CELL, Land

SMOOTH = 0.5  # m between samples, that follows ground without bumps to a few millimetres
FINE_WITHIN = 12.0  # m; farther out, the samples spread
VOID = -1e4  # m, the height beyond the terrain's edge


class GroundRays:
    """For rays of length `reach` that start within `roam` of `middle`."""

    def __init__(self, land: Land, middle: complex, roam: float, reach: float) -> None:
        east, north = land.window(middle, roam + reach + CELL)
        heights = land.patch(east, north)
        self._datum = float(heights.mean())  # so that single precision is enough
        self._heights = np.pad(heights - self._datum, (1, 2), constant_values=VOID).astype(np.float32)
        self._cell = complex(east[1] - east[0], north[1] - north[0])
        self._corner = complex(east[0], north[0]) - self._cell
        self._highest = float(heights.max())

        terrain = land.terrain
        detail = min(max(terrain.cell / 3, CELL), SMOOTH) if terrain.grid else SMOOTH
        if terrain.bumps or terrain.hummocks:
            detail = CELL
        rings = 2 ** math.ceil(math.log2(min(reach, FINE_WITHIN + (reach - FINE_WITHIN) / 3) / detail))
        share, even = np.linspace(0, 1, rings), min(0.6 * detail * rings / reach, 1.0)
        self._radii = np.maximum(reach * share * (even + (1 - even) * share), 1e-3).astype(np.float32)
        self._spokes = math.ceil(math.tau * 10 / detail)
        # Twice round, so that any fan of rays has its spokes side by side.
        lattice = np.outer(self._radii, -np.exp(2j * np.pi * np.arange(2 * self._spokes + 2) / self._spokes))
        self._east = (lattice.real / self._cell.real).astype(np.float32)
        self._north = (lattice.imag / self._cell.imag).astype(np.float32)

    def runs(self, origin: Array, bearings: Array, climbs: Array) -> Array:
        """The level distance at which each ray lands, or infinity. `climbs` are tangents of elevation."""
        runs = np.full(len(climbs), np.inf, np.float32)
        if not len(runs) or (origin[2] > self._highest and climbs.min() >= 0):
            return runs
        turns = np.maximum((bearings + np.float32(np.pi)) * np.float32(self._spokes / math.tau), 0)
        spokes = np.floor(turns)
        weights = turns - spokes
        first, cells = _fan(spokes.astype(np.intp), self._spokes)

        rises = self._rises(origin, slice(first, first + cells.max() + 2))
        horizon = np.maximum.accumulate(rises / self._radii[:, None], axis=0)
        (rings, width), steps = rises.shape, np.diff(horizon.ravel(), append=np.float32(0))
        rises, horizon = rises.ravel(), horizon.ravel()

        last = cells + (rings - 1) * width
        landing = np.flatnonzero(horizon.take(last) + weights * steps.take(last) >= climbs)
        weights, cells, climbs = weights.take(landing), cells.take(landing), climbs.take(landing)
        stride = rings // 2
        while stride:
            ahead = cells + stride * width
            cells += (horizon.take(ahead) + weights * steps.take(ahead) < climbs) * (stride * width)
            stride //= 2

        def gap(cells: Array) -> tuple[Array, Array]:
            radii, left = self._radii.take(cells // width), rises.take(cells)
            return radii, climbs * radii - left - weights * (rises.take(cells + 1) - left)

        (near, above), (far, below) = gap(cells), gap(cells + width)
        runs[landing] = near + (far - near) * np.clip(above / np.maximum(above - below, 1e-9), 0, 1)
        return runs

    def _rises(self, origin: Array, spokes: slice) -> Array:
        """The ground's height above the origin, a row for each ring."""
        rows, columns = self._heights.shape
        offset = complex(origin[0], origin[1]) - self._corner
        x = np.clip(self._east[:, spokes] + np.float32(offset.real / self._cell.real), 0, columns - 2)
        y = np.clip(self._north[:, spokes] + np.float32(offset.imag / self._cell.imag), 0, rows - 2)
        column, row = np.floor(x), np.floor(y)
        x -= column
        y -= row
        cells, flat = (row * columns + column).astype(np.intp), self._heights.ravel()
        south, north = flat.take(cells), flat[columns:].take(cells)
        south += x * (flat[1:].take(cells) - south)
        north += x * (flat[columns + 1 :].take(cells) - north)
        return south + y * (north - south) - np.float32(origin[2] - self._datum)

    def through(self, ditches: Walls, origin: Array, bearings: Array, climbs: Array, runs: Array) -> None:
        """Lengthen the runs that end in a ditch, to its floor or its far side."""
        start = complex(origin[0], origin[1])
        going = np.flatnonzero(np.isfinite(runs))
        ways = np.exp(1j * bearings[going])
        for _ in range(len(ditches)):  # a ray may pass from one into another
            inside = ditches.distance(start + ways * (runs[going] + 1e-3)) < 0
            kept = inside.any(axis=0)
            going, ways, inside = going[kept], ways[kept], inside[:, kept]
            deepest = np.where(inside, ditches.top[:, None], 0).argmin(axis=0)
            for index in np.unique(deepest):
                rays, turn = going[deepest == index], np.exp(-1j * ditches.angle[index])
                local, way = (start - ditches.center[index]) * turn, ways[deepest == index] * turn + 1e-12j
                half = ditches.half[index]
                side = np.minimum(
                    (np.copysign(half.real, way.real) - local.real) / way.real,
                    (np.copysign(half.imag, way.imag) - local.imag) / way.imag,
                )
                floor = self.runs(origin - [0, 0, ditches.top[index]], bearings[rays], climbs[rays])
                runs[rays] = np.maximum(np.minimum(side, floor), runs[rays])


def _fan(spokes: Array, count: int) -> tuple[int, Array]:
    """The first spoke of the narrowest fan that holds these, and each one's place in that fan."""
    used = np.flatnonzero(np.bincount(spokes))
    gaps = used - np.append(used[-1] - count, used[:-1])
    first = int(used[gaps.argmax()])
    return first, spokes - first + count * (spokes < first)
