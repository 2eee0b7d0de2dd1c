"""Phantoms: shapes that joined A_c(t) though nothing true stands there."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.ellipses import Ellipses, Shapes
from kr_nav.sim.scoring.overlay import Overlay
from kr_nav.sim.world import World

NEAR = 0.3  # m from a shape within which something true accounts for it
STEEP = math.radians(1)  # short of max_tilt, from which the robot is right to keep off the ground
STANCE = 0.15  # m to each side over which a slope is taken, as the wheels do
_RIM = np.exp(2j * np.pi * np.arange(16) / 16)


class EverKnown:
    """Every shape of a run, also those since forgotten, where it truly lay when the robot was nearest."""

    def __init__(self, overlay: Overlay) -> None:
        self._overlay, self._forgotten = overlay, list[Ellipses]()

    def take(self, obstacles: Shapes) -> None:
        before = self._overlay.shapes
        self._overlay.take(obstacles)
        self._forgotten.append(before[~np.isin(before.id, self._overlay.shapes.id)])

    def shapes(self) -> Ellipses:
        shapes = Ellipses.join(self._overlay.shapes, *self._forgotten)
        return shapes[np.unique(shapes.id, return_index=True)[1]]


def are_phantoms(shapes: Ellipses, world: World) -> Array:
    """True things are bodies, branches at any height, ditches, steep ground and the terrain's edge."""
    centers, radii, owners = shapes.discs(0.05)
    logs = world.bodies.logs
    bodies = replace(world.bodies, logs=replace(logs, top=0 * logs.top))  # as if every branch hung low
    is_true = bodies.distance(centers) < radii + NEAR
    is_phantom = np.bincount(owners[is_true], minlength=len(shapes)) == 0
    rest = shapes[is_phantom]
    around = np.hstack([rest.outline(-NEAR, _RIM), rest.outline(0.0, _RIM), rest.center[:, None]])
    is_phantom[is_phantom] = ~_is_barred(around, world).any(axis=1)
    return is_phantom


def _is_barred(places: Array, world: World) -> Array:
    east, west, north, south = (world.land.height(places + STANCE * way) for way in (1, -1, 1j, -1j))
    tilts = np.arctan(np.hypot(east - west, north - south) / (2 * STANCE))
    return (tilts > world.parameters.max_tilt - STEEP) | ~world.land.holds(places)
