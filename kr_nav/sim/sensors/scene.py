"""All that a lidar can see. Only what lies round it is kept ready, so a large world costs no more."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.sensors.ground_rays import GroundRays
from kr_nav.sim.sensors.solid_rays import SolidRays
from kr_nav.sim.world import World
from kr_nav.sim.world.solids import solids_of

ROAM = 3.0  # m that the lidar may move before the scene is gathered again


class Scene:
    def __init__(self, world: World, reach: float) -> None:
        self.world, self.reach = world, reach
        self._gather(world.start.position)

    def _gather(self, middle: complex) -> None:
        bodies = self.world.bodies.near(middle, ROAM + self.reach)
        self._middle, self._ditches = middle, bodies.ditches
        self._ground = GroundRays(self.world.land, middle, ROAM, self.reach)
        self._solids = SolidRays(solids_of(bodies, self.world.land))

    def cast(self, origin: Array, rays: Array, moving: SolidRays | None = None) -> Array:
        """The range along each unit vector, or infinity. `rays` has three rows: x, y and z."""
        return self.cast_from(origin[None], np.array([rays.shape[1]]), rays, moving)

    def cast_from(self, origins: Array, counts: Array, rays: Array, moving: SolidRays | None = None) -> Array:
        """The same from several origins close together, a row each, which so many rays leave in turn."""
        if abs((middle := complex(*origins[-1, :2])) - self._middle) > ROAM:
            self._gather(middle)
        x, y, z = rays = np.ascontiguousarray(rays, np.float32)
        level = np.sqrt(x * x + y * y) + np.float32(1e-9)
        bearings, climbs = np.arctan2(y, x), z / level
        ranges = np.empty_like(level)
        for origin, end, count in zip(origins, counts.cumsum(), counts):
            these = slice(end - count, end)
            runs = self._ground.runs(origin, bearings[these], climbs[these])
            if len(self._ditches):
                self._ground.through(self._ditches, origin, bearings[these], climbs[these], runs)
            ranges[these] = runs / level[these]
        for solids in filter(None, (self._solids, moving)):
            solids.shorten(origins, counts, rays, bearings, climbs, ranges)
        ranges[ranges > self.reach] = np.inf
        return ranges
