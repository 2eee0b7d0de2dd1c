"""The robot's own track, with what it measured there, and what that foretells of other places."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.sampling import firsts

MOST = 150  # crumbs that a forecast rests on; the farther they are, the fewer are taken


class Trail:
    def __init__(self, spacing: float, values: int) -> None:
        self._spacing, self._count = spacing, 0
        self._rows = np.zeros((1 + values, 256), complex)

    def __len__(self) -> int:
        return self._count

    @property
    def rows(self) -> Array:
        """The places, oldest first, and then a row for each value."""
        return self._rows[:, : self._count]

    def add(self, place: complex, *values: complex) -> bool:
        """Drop a crumb if the last is far enough behind, and say whether it was."""
        if self._count and abs(place - self._rows.item(0, self._count - 1)) < self._spacing:
            return False
        if self._count == self._rows.shape[1]:
            self._rows = np.hstack([self._rows, self._rows])
        self._rows[:, self._count] = place, *values
        self._count += 1
        return True


class Forecast:
    """Shepard's interpolation of tangent planes: the nearest one beside the track, and far from it their
    mean, which is the slope at the scale of the hill."""

    def __init__(self, crumbs: Array, values: Array, gradients: Array) -> None:
        self._origin = crumbs[-1]
        crumbs, values, gradients = crumbs[::-1] - self._origin, values[::-1], gradients[::-1]
        kept = firsts(crumbs)
        for size in 2, 4, 8, 16:
            if len(kept) > MOST:
                is_far = np.abs(crumbs[kept]) > 4 * size
                kept = np.append(kept[~is_far], kept[is_far][firsts(crumbs[kept[is_far]] / size)])
        self._crumbs, gradients = crumbs[kept], gradients[kept]
        at_origin = values[kept] - (gradients * self._crumbs.conj()).real
        self._planes = np.array([np.ones(len(kept)), at_origin, gradients.real, gradients.imag], np.float32).T

    def at(self, places: Array) -> tuple[Array, Array]:
        """The values there, and how far each place is from the track."""
        offsets = places - self._origin
        weights = squared_distances(offsets, self._crumbs)
        distances = np.sqrt(weights.min(axis=1))
        weights += 0.1
        weights *= weights
        total, level, east, north = (np.reciprocal(weights, out=weights) @ self._planes).T
        return (level + east * offsets.real + north * offsets.imag) / total, distances


def squared_distances(places: Array, others: Array) -> Array:
    """A row for each place, in single precision."""
    x = places.real.astype(np.float32)[:, None] - others.real.astype(np.float32)
    y = places.imag.astype(np.float32)[:, None] - others.imag.astype(np.float32)
    x *= x
    y *= y
    x += y
    return x


def are_within(reach: float, places: Array, others: Array) -> Array:
    """Which places have one of the others so near."""
    return np.asarray((squared_distances(places, others) < reach**2).any(axis=1))
