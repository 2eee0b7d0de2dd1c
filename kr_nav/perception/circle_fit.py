"""Fit a circle to every cluster of a scan at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.clusters import Clusters

WIDEST = 2.6  # rad that a first guess may subtend, which keeps the lidar outside it
_PASSES = 2
_REGULAR = 1e-9 * np.eye(3)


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

    # Tangency is linear in the unknowns (x, y, r): inward · centre − r = 0. A hidden edge is further out,
    # by some share of what is seen.
    hidden = np.where(open_edges, 0.0, np.minimum(width, 0.5) / 3)
    inward = clusters.edge_normals(spacing / 2 + hidden)
    blur = np.hypot(distance * (spacing / 12**0.5 + hidden), noise / 4)
    tangents = (np.array([inward.real, inward.imag, -np.ones(inward.shape)]) * (noise / blur)).T
    prior = tangents.transpose(0, 2, 1) @ tangents + _REGULAR

    rows = np.ones((4, len(points)))
    for _ in range(_PASSES):
        offset = points - center[owner]
        length = np.abs(offset) + 1e-12
        rows[0], rows[1], rows[3] = offset.real / length, offset.imag / length, length - radius[owner]
        sums = np.add.reduceat(rows[:3, None] * rows, clusters.starts, axis=2).transpose(2, 0, 1)
        normal = sums[:, :, :3] + prior
        unknowns = np.array([center.real, center.imag, radius]).T[:, :, None]
        x, y, r = np.linalg.solve(normal, sums[:, :, 3:] - prior @ unknowns)[:, :, 0].T
        center, radius = center + (x + 1j * y), radius + r
    minor = normal[:, 0, 0] * normal[:, 1, 1] - normal[:, 0, 1] ** 2
    weight = np.linalg.det(normal) / minor / noise**2
    return Circles(center, radius, weight, silhouette, np.abs(points - center[owner]) - radius[owner])
