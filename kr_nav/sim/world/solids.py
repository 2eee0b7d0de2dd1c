"""Bodies in three dimensions, as the beams, the contact model and Gazebo all meet them."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.world.bodies import BOULDER_HEIGHT, TRUNK_HEIGHT, WALL_HEIGHT, Bodies
from kr_nav.sim.world.land import Land

BURIED = 0.5  # m that an upright body reaches below the lowest ground under it


@dataclass(frozen=True)
class Solids:
    """Elliptic cylinders and boxes. Each has three unit `axes`, a row each, and `half` a size along them.

    A cylinder's own axis is the third.
    """

    center: Array
    axes: Array
    half: Array
    is_box: Array

    @classmethod
    def rods(cls, places: Array, heights: Array, radii: Any) -> Solids:
        """Round cylinders. `places` and `heights` have a row of two ends for each."""
        ends = np.stack([places.real, places.imag, heights], axis=-1)
        along = ends[:, 1] - ends[:, 0]
        length = np.linalg.norm(along, axis=1)
        bearing, third = np.angle(places[:, 1] - places[:, 0]), along / length[:, None]
        second = np.stack([-np.sin(bearing), np.cos(bearing), 0 * bearing], axis=-1)
        axes = np.stack([np.cross(second, third), second, third], axis=1)
        half = np.stack(np.broadcast_arrays(radii, radii, length / 2), axis=-1)
        return cls(ends.mean(axis=1), axes, half, np.zeros(len(ends), bool))

    @classmethod
    def prisms(cls, center: Array, half: Array, angle: Any, span: Any, is_box: bool = False) -> Solids:
        """Upright, from the first of `span` to the second. `half` is along + i·across."""
        (bottom, top), axes = span, np.zeros((len(center), 3, 3))
        axes[:, 0, 0] = axes[:, 1, 1] = np.cos(angle)
        axes[:, 0, 1], axes[:, 1, 0], axes[:, 2, 2] = np.sin(angle), -np.sin(angle), 1
        middle = np.array([center.real, center.imag, (bottom + top) / 2]).T
        sizes = np.array([half.real, half.imag, (top - bottom) / 2]).T
        return cls(middle, axes, sizes, np.full(len(center), is_box))

    @classmethod
    def join(cls, *parts: Solids) -> Solids:
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.center)

    def __getitem__(self, which: Any) -> Solids:
        return Solids(self.center[which], self.axes[which], self.half[which], self.is_box[which])


def span(land: Land, footprints: Array, height: Any) -> tuple[Array, Array]:
    """The bottom and top of bodies that stand `height` tall, each on its own row of points."""
    ground = land.height(footprints)
    return ground.min(axis=1) - BURIED, ground.max(axis=1) + height


def trunks_of(bodies: Bodies, land: Land) -> Solids:
    trunks = bodies.trunks
    heights = np.array(span(land, trunks.outline(), TRUNK_HEIGHT)).T
    rise = heights - land.height(trunks.center)[:, None]
    return Solids.rods(trunks.center[:, None] + bodies.leans[:, None] * rise, heights, trunks.a)


def timber_of(bodies: Bodies, land: Land) -> Solids:
    """Stumps, logs and branches."""
    stumps, logs = bodies.stumps, bodies.logs
    ground, ends = land.height(stumps.center), logs.spines(2)
    return Solids.join(
        Solids.prisms(
            stumps.center, stumps.a * (1 + 1j), 0, (ground - BURIED, ground + bodies.stump_heights)
        ),
        Solids.rods(ends, land.height(ends) + (logs.top - logs.half.imag)[:, None], logs.half.imag),
    )


def solids_of(bodies: Bodies, land: Land) -> Solids:
    rocks, walls = bodies.boulders, bodies.walls
    rims = rocks.outline(compass=np.exp(2j * np.pi * np.arange(24) / 24))
    return Solids.join(
        trunks_of(bodies, land),
        timber_of(bodies, land),
        Solids.prisms(rocks.center, rocks.a + 1j * rocks.b, rocks.angle, span(land, rims, BOULDER_HEIGHT)),
        Solids.prisms(walls.center, walls.half, walls.angle, span(land, walls.spines(), WALL_HEIGHT), True),
    )
