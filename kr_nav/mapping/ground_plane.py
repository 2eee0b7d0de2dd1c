"""Where the ground lies from a 3-D lidar, by one cloud alone and whatever its mount is said to be."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.sampling import firsts

FARTHEST, MOST = 9.0, 2000  # m to a point, and points that are used
CELL = 0.2  # m
TRIES, THICK = 150, 0.05  # planes through three points; and m within which a point lies on one
STEEPEST = math.radians(50)  # from the axis that is said to point up
BEYOND = 0.25  # m past a plane, where no ray ends if that is the ground
FEWEST = 60  # points on it
SPREAD = 2.0  # times the range of the nearest ground, within which the surface is fitted
BENDING = 0.05  # 1/m: how sharply ground usually curves, for a view that cannot tell
PATCHES = 12  # pieces of such ground whose errors are their own


@dataclass(frozen=True)
class GroundPlane:
    up: Array  # its normal, towards the lidar
    height: float  # m from it to the lidar
    sigma: float  # m of doubt in that, where the ground is uneven or little of it is seen


def ground_plane(points: Array, side: float = 1.0) -> GroundPlane | None:
    """From rows of x, y and z about the lidar. `side` is 1 for a plane beneath it, and −1 for one above.

    RANSAC finds the plane. A quadric through the nearest ground then carries a hill's curve under the lidar.
    """
    points = points[(points * points).sum(axis=1) < FARTHEST**2]
    # The lowest in each cell, or a boulder close by would have more returns than all the ground.
    points = points[np.argsort(side * points[:, 2])]
    points = points[firsts((points[:, 0] + 1j * points[:, 1]) / CELL)]
    if len(points) < FEWEST:
        return None
    draw = np.random.default_rng(0)
    points = points[draw.permutation(len(points))[:MOST]].astype(float)
    # Near ground counts for more, or the plain round a knoll would outvote the knoll.
    weights = 1 / (1 + (points * points).sum(axis=1)) ** 1.5
    a, b, c = points[draw.choice(len(points), (3, TRIES), p=weights / weights.sum())]
    normals = np.cross(b - a, c - a)
    normals *= (side * np.sign(normals[:, 2]) / (np.linalg.norm(normals, axis=1) + 1e-12))[:, None]
    heights = -(normals * a).sum(axis=1)
    above = points @ normals.T + heights
    is_on = np.abs(above) < THICK
    scores = weights @ is_on - weights @ (above < -BEYOND)
    scores *= (side * normals[:, 2] > math.cos(STEEPEST)) & (heights > 2 * THICK)
    best = scores.argmax()
    is_found = scores[best] > 0 and is_on[:, best].sum() >= FEWEST
    return _refined(points, normals[best], heights[best]) if is_found else None


def _refined(points: Array, up: Array, height: float) -> GroundPlane | None:
    ahead = np.cross([0.0, 1.0, 0.0], up)
    axes = np.array([ahead, np.cross(up, ahead)]) / np.linalg.norm(ahead)
    (x, y), z = axes @ points.T, points @ up + height
    ranges = np.hypot(x, y)
    is_near = (ranges < SPREAD * np.quantile(ranges[np.abs(z) < THICK], 0.05) + 1) & (np.abs(z) < 2 * BEYOND)
    x, y, z = x[is_near], y[is_near], z[is_near]
    rows, misses = np.array([np.ones(len(x)), x, y, x * x / 2, x * y, y * y / 2]).T, z
    for _ in range(5):  # Cauchy's weights, against the feet of trunks
        scale = max(1.5 * float(np.median(np.abs(misses))), 0.005)
        weights = 1 / (1 + (misses / (2 * scale)) ** 2)
        weights *= PATCHES / weights.sum() / scale**2
        covariance = np.linalg.inv((rows.T * weights) @ rows + np.diag([1e-6] * 3 + [BENDING**-2] * 3))
        fitted = covariance @ (rows.T * weights) @ z
        misses = z - rows @ fitted
    up = up - fitted[1:3] @ axes
    length = float(np.linalg.norm(up))
    height = float(height - fitted[0]) / length
    return GroundPlane(up / length, height, math.sqrt(covariance[0, 0])) if height > THICK else None
