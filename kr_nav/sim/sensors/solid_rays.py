"""Where rays meet solids. Only a ray whose bearing and elevation could reach a solid is tried against it."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.world.solids import Solids

SECTORS = 2048  # of bearing, into which the rays are sorted


class SolidRays:
    def __init__(self, solids: Solids) -> None:
        self._center, self._is_box = solids.center, solids.is_box
        self._to_unit = solids.axes / solids.half[:, :, None]  # onto the cylinder or cube of half-size 1
        self._columns = np.ascontiguousarray(self._to_unit.reshape(-1, 9).T, np.float32)
        # From above, each lies within `_girth` of a line: a wall's length, or a cylinder's axis.
        spans = solids.axes * solids.half[:, :, None]
        level = spans[:, :, 0] + 1j * spans[:, :, 1]
        along = np.where(solids.is_box, level[:, 0], level[:, 2])
        self._girth = np.where(solids.is_box, solids.half[:, 1], solids.half[:, :2].max(axis=1))
        self._ends = solids.center[:, 0] + 1j * solids.center[:, 1] + np.array([-along, along])
        self._tall = np.abs(spans[:, :, 2]).sum(axis=1)

    def shorten(
        self, origins: Array, counts: Array, rays: Array, bearings: Array, climbs: Array, ranges: Array
    ) -> None:
        """Cut `ranges` at the first solid. The rest is as for `Scene.cast_from`; `climbs` are tangents."""
        if not len(self._center):
            return
        middle = origins.mean(axis=0)
        which, ray = self._pairs(middle, np.linalg.norm(origins - middle, axis=1).max(), bearings, climbs)
        starts = self._to_unit @ (origins.T - self._center[:, :, None])
        starts = starts.transpose(1, 0, 2).astype(np.float32).reshape(3, -1)
        sources = np.repeat(np.arange(len(origins)), counts)
        x, y, z = starts.take(which * len(origins) + sources.take(ray), axis=1)
        matrices = self._columns.take(which, axis=1).reshape(3, 3, -1)
        u, v, w = np.einsum("ijn,jn->in", matrices, rays.take(ray, axis=1))
        with np.errstate(divide="ignore", invalid="ignore"):
            # By the cross product, since the usual discriminant cancels badly for a thin, far stem.
            square = u * u + v * v + np.float32(1e-20)
            middle, half = -(x * u + y * v) / square, np.sqrt(square - (x * v - y * u) ** 2) / square
            enter, leave = middle - half, middle + half
            if len(boxes := np.flatnonzero(self._is_box.take(which))):
                along, across = _slab(x[boxes], u[boxes]), _slab(y[boxes], v[boxes])
                enter[boxes], leave[boxes] = np.maximum(along[0], across[0]), np.minimum(along[1], across[1])
            bottom, top = _slab(z, w)
            enter = np.maximum(enter, bottom)
            hits = np.flatnonzero(np.maximum(enter, 0) <= np.minimum(leave, top))
        np.minimum.at(ranges, ray.take(hits), np.maximum(enter.take(hits), 0))

    def _pairs(self, origin: Array, slack: float, bearings: Array, climbs: Array) -> tuple[Array, Array]:
        """Each solid, and each ray that could meet it from within `slack` metres of the origin."""
        ends, girth, tall = self._ends - complex(*origin[:2]), self._girth + slack, self._tall + slack
        apart, along = np.abs(ends), ends[1] - ends[0]
        foot = np.clip(-(ends[0] * along.conj()).real / (np.abs(along) ** 2 + 1e-12), 0, 1)
        nearest = np.maximum(np.abs(ends[0] + foot * along) - girth, 1e-6)
        farthest = apart.max(axis=0) + girth
        spread = np.arcsin(girth / np.maximum(apart, girth))
        angles = np.angle(ends[0]) + np.angle(ends * ends[0].conj())
        scale = SECTORS / math.tau
        first = np.floor(((angles - spread).min(axis=0) + math.pi) * scale - 0.01).astype(np.intp)
        last = np.floor(((angles + spread).max(axis=0) + math.pi) * scale + 0.01).astype(np.intp)
        widths = np.where(nearest > 1e-6, last - first + 1, SECTORS)
        first %= SECTORS

        sectors = ((bearings + np.float32(math.pi)) * np.float32(scale)).astype(np.int16) % SECTORS
        order, tally = np.argsort(sectors, kind="stable"), np.bincount(sectors, minlength=SECTORS)
        before = np.cumsum(np.concatenate([[0], tally, tally]))  # twice round, for those across the seam
        counts = before[first + widths] - before[first]
        which = np.repeat(np.arange(len(counts)), counts)
        ranks = np.arange(len(which)) + np.repeat(before[first] - np.cumsum(counts) + counts, counts)
        ray = np.concatenate([order, order]).take(ranks)

        low, high = self._center[:, 2] - origin[2] + np.array([-tall, tall])
        least = np.minimum(low / nearest, low / farthest).astype(np.float32)
        most = np.maximum(high / nearest, high / farthest).astype(np.float32)
        climbs = climbs.take(ray)
        kept = np.flatnonzero((climbs >= np.repeat(least, counts)) & (climbs <= np.repeat(most, counts)))
        return which.take(kept), ray.take(kept)


def _slab(start: Array, way: Array) -> tuple[Array, Array]:
    """When a coordinate enters and leaves [−1, 1]."""
    one, other = (-1 - start) / way, (1 - start) / way
    return np.minimum(one, other), np.maximum(one, other)
