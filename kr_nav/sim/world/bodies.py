"""What stands on the ground, lies on it or is dug into it, as footprints with heights."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.ellipses import Ellipses

TRUNK_HEIGHT, BOULDER_HEIGHT, WALL_HEIGHT = 4.0, 1.2, 1.0  # m above the highest ground under each
HEADROOM = 0.55  # m; the simulated robots pass under what is higher
PAIRS = 100_000  # of a point and a body, that are measured at once


@dataclass(frozen=True)
class Walls:
    """Rectangles. `half` is half the length + i·half the thickness, and `top` is metres above the ground."""

    center: Array
    half: Array
    angle: Array
    top: Array

    @classmethod
    def between(cls, ends: Any = (), thickness: Any = 0.0, top: Any = 0.0) -> Walls:
        """`ends` has a row of two points for each."""
        ends = np.asarray(ends, dtype=complex).reshape(-1, 2)
        along = ends[:, 1] - ends[:, 0]
        half = (np.abs(along) + 1j * np.asarray(thickness)) / 2
        return cls(ends.mean(axis=1), half, np.angle(along), np.zeros(len(ends)) + top)

    def columns(self) -> list[Array]:
        return [getattr(self, column.name) for column in fields(self)]

    def __add__(self, others: Walls) -> Walls:
        return Walls(*map(np.concatenate, zip(self.columns(), others.columns())))

    def __len__(self) -> int:
        return len(self.center)

    def __getitem__(self, which: Any) -> Walls:
        return Walls(*[column[which] for column in self.columns()])

    @property
    def a(self) -> Array:
        """The radius of the circle round each, as for an ellipse."""
        return np.abs(self.half)

    def within(self, reach: float, point: complex) -> Array:
        return np.flatnonzero(np.abs(self.center - point) <= self.a + reach)

    def corners(self) -> Array:
        corners = np.array([self.half, -self.half.conj(), -self.half, self.half.conj()]).T
        return self.center[:, None] + corners * np.exp(1j * self.angle)[:, None]

    def spines(self, count: int = 33) -> Array:
        """Points along the middle of each, from end to end."""
        along = self.half.real * np.exp(1j * self.angle)
        return self.center[:, None] + along[:, None] * np.linspace(-1, 1, count)

    def distance(self, points: Array) -> Array:
        """From each wall to every point; negative inside."""
        local = (points - self.center[:, None]) * np.exp(-1j * self.angle)[:, None]
        u, v = np.abs(local.real) - self.half.real[:, None], np.abs(local.imag) - self.half.imag[:, None]
        return np.hypot(np.maximum(u, 0), np.maximum(v, 0)) + np.minimum(np.maximum(u, v), 0)


@dataclass(frozen=True)
class Bodies:
    trunks: Ellipses
    boulders: Ellipses
    walls: Walls
    leans: Array  # of each trunk: how far it moves for each metre up
    stumps: Ellipses = field(default_factory=Ellipses.of)
    stump_heights: Array = field(default_factory=lambda: np.zeros(0))
    logs: Walls = field(default_factory=Walls.between)  # round, and branches too
    ditches: Walls = field(default_factory=Walls.between)  # `top` is their floor, and negative

    @cached_property
    def low_logs(self) -> Walls:
        """Those that the robot cannot pass under."""
        return self.logs[self.logs.top - 2 * self.logs.half.imag < HEADROOM]

    def near(self, point: complex, reach: float) -> Bodies:
        """Those that may come within `reach` of a point."""
        trunks = self.trunks.within(reach + TRUNK_HEIGHT * np.abs(self.leans).max(initial=0), point)
        stumps = self.stumps.within(reach, point)
        return Bodies(
            self.trunks[trunks],
            self.boulders[self.boulders.within(reach, point)],
            self.walls[self.walls.within(reach, point)],
            self.leans[trunks],
            self.stumps[stumps],
            self.stump_heights[stumps],
            self.logs[self.logs.within(reach, point)],
            self.ditches[self.ditches.within(reach, point)],
        )

    def distance(self, points: Any) -> Array:
        """From each point to the nearest footprint that is in a robot's way; negative inside one."""
        flat = np.ravel(points)
        nearest = np.full(len(flat), np.inf)
        for shapes in self.trunks, self.boulders, self.walls, self.stumps, self.low_logs, self.ditches:
            if len(shapes) and len(flat):
                nearest = np.minimum(nearest, _nearest(shapes, flat))
        return nearest.reshape(np.shape(points))


def _nearest(shapes: Ellipses | Walls, points: Array) -> Array:
    """Halve the points until few shapes can be the nearest to any of them."""
    if len(shapes) * len(points) > PAIRS:
        low, high = (
            complex(points.real.min(), points.imag.min()),
            complex(points.real.max(), points.imag.max()),
        )
        size, apart = high - low, np.abs(shapes.center - (low + high) / 2)
        shapes = shapes[apart - shapes.a <= apart.min() + abs(size)]
        if len(shapes) * len(points) > PAIRS and len(points) > 1:
            order = np.argpartition(points.real if size.real > size.imag else points.imag, len(points) // 2)
            nearest = np.empty(len(points))
            for half in np.split(order, [len(points) // 2]):
                nearest[half] = _nearest(shapes, points[half])
            return nearest
    return shapes.distance(points).min(axis=0)
