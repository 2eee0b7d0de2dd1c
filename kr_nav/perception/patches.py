"""Cover what no one ellipse fits, such as walls, logs and thickets, with short thin ones."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.ellipses import Ellipses

CELLS = (0.5, 0.25, 0.125)  # m
THINNEST = 0.01  # m
FLAT = 2.5  # times the noise, within which a patch's returns lie on its line


def cover(points: Array, owner: Array, noise: float) -> Ellipses:
    """One patch for each cluster in each cell of a grid, in finer cells wherever the surface bends.

    The grid is fixed to the frame of `points`. In the track frame a wall is therefore cut at the same
    places in every scan, and memory meets the same patches again.
    """
    patches = []
    for cell in CELLS:
        # An irrational shift keeps walls at round coordinates off the grid's lines.
        column, row = np.floor(np.array([points.real, points.imag]) / cell + 0.318).astype(int) % 4096
        keys = (owner * 4096 + column) * 4096 + row
        order = keys.argsort(kind="stable")
        points, owner, keys = points[order], owner[order], keys[order]
        first = np.concatenate([[True], keys[1:] != keys[:-1]])
        starts, group = first.nonzero()[0], first.cumsum() - 1
        counts = np.bincount(group)
        mean = np.add.reduceat(points, starts) / counts
        offset = points - mean[group]
        angle = np.angle(np.add.reduceat(offset**2, starts)) / 2
        axis = np.exp(1j * angle)
        local = offset * axis.conj()[group]
        low, high = np.minimum.reduceat(local.real, starts), np.maximum.reduceat(local.real, starts)
        b = np.maximum(np.sqrt(2 * np.add.reduceat(local.imag**2, starts) / counts), THINNEST)
        a = np.maximum((high - low) / 2 + THINNEST, b)
        flat = (np.maximum.reduceat(np.abs(local.imag), starts) < FLAT * noise) | (cell == CELLS[-1])
        patches.append(Ellipses.of(mean + axis * (low + high) / 2, a, b, angle)[flat])
        if flat.all():
            break
        points, owner = points[~flat[group]], owner[~flat[group]]
    return Ellipses.join(*patches)
