"""Fit a circle to every cluster of a scan at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.clusters import Clusters

WIDEST = 2.6  # rad that a first guess may subtend, which keeps the lidar outside it
_PASSES = 2
_REGULAR = 1e-10


@dataclass(frozen=True)
class Circles:
    center: Array
    radius: Array
    weight: Array  # 1/σ² of the radius
    silhouette: Array  # the radius that the cluster's angular width alone suggests
    residuals: Array  # of each point, m outside its circle


def fit_circles(clusters: Clusters, open_edges: Array, spacing: float, noise: float) -> Circles:
    """Least squares on the distances to the returns and to the two rays that just miss the body.

    A trunk is a few beams wide, too few for its curvature to give its size. Its silhouette does: each
    open edge lies somewhere between the last beam that hit and the first that missed.
    """
    points, owner, edges, span = clusters.points, clusters.owner, clusters.edges, clusters.span

    # Start from the circle that fills the silhouette, with the returns a mean π/4 radii before its centre.
    width = np.minimum(np.abs(span) + spacing, WIDEST)
    sine = np.sin(width / 2)
    distance = clusters.mean(np.abs(points)) / (1 - np.pi / 4 * sine)
    center = distance * np.exp(1j * (np.angle(edges[0]) + span / 2))
    radius = silhouette = distance * sine

    # A ray that just misses is one more return, whose outward normal is known. A hidden edge is further out,
    # by some share of what is seen.
    hidden = ~open_edges * np.minimum(width, 0.5) / 3
    outward = -clusters.edge_normals(spacing / 2 + hidden)
    trust = noise**2 / ((distance * (spacing / 12**0.5 + hidden)) ** 2 + (noise / 4) ** 2)
    total = clusters.counts + trust[0] + trust[1]

    for _ in range(_PASSES):
        offset = points - center[owner]
        length = np.abs(offset) + 1e-12
        sums = np.add.reduceat(_moments(offset / length, length - radius[owner]), clusters.starts, axis=1)
        tangents = trust * _moments(outward, -(outward * center.conj()).real - radius)
        normal, square, pull, error = (sums + tangents[:, 0] + tangents[:, 1]) / total
        # The normal equations of n · shift + growth = error, in complex form, with the growth eliminated.
        size, stretch, pull = 1 + _REGULAR - np.abs(normal) ** 2, square - normal**2, pull - normal * error
        determinant = size**2 - np.abs(stretch) ** 2
        shift = 2 * (size * pull - stretch * pull.conj()) / determinant
        center, radius = center + shift, radius + (error - normal * shift.conj()).real
    weight = total * determinant / (1 + _REGULAR - np.abs(square) ** 2) / noise**2
    return Circles(center, radius, weight, silhouette, np.abs(points - center[owner]) - radius[owner])


def _moments(normals: Array, errors: Array) -> Array:
    return np.array([normals, normals * normals, normals * errors, errors])
