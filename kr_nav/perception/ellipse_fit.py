"""Fit an ellipse to each of the clusters that no circle explains, all at once."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.perception.clusters import Clusters
from kr_nav.perception.ellipses import Ellipses

LARGE = 0.45  # m of semi-axis, from which a body is not taken to be round
THINNEST = 0.25  # b/a; anything flatter is a wall seen from one side
WEIGHT = 1 / 0.04**2  # the unseen back makes any ellipse's size this unsure
FITS, OUTLIER = 1.3, 3.5  # times the noise: the RMS error of a good fit with five unknowns, and its worst
DEEPEST = 1.5  # times the width seen, for the semi-axis
_IDENTITY = np.eye(5)


def fit_ellipses(clusters: Clusters) -> tuple[Ellipses, Array]:
    """The conic through each cluster by Taubin's criterion, and which of those conics are ellipses.

    The criterion divides the algebraic error by its gradient, which keeps a half-seen body from shrinking.
    """
    mean = clusters.mean(clusters.points)
    offset = clusters.points - mean[clusters.owner]
    x, y = offset.real, offset.imag
    terms = np.array([x * x, x * y, y * y, x, y])
    means = clusters.mean(terms)
    scatter = (clusters.mean(terms[:, None] * terms) - means[:, None] * means).T
    xx, xy, yy = means[:3]
    gradients = _IDENTITY[None].repeat(len(clusters), axis=0)
    gradients[:, :3, :3] = np.array(
        [[4 * xx, 2 * xy, 0 * xx], [2 * xy, xx + yy, 2 * xy], [0 * xx, 2 * xy, 4 * yy]]
    ).T
    whiten = np.linalg.inv(np.linalg.cholesky(gradients + 1e-10 * _IDENTITY)).swapaxes(1, 2)
    conic = (whiten @ np.linalg.eigh(whiten.swapaxes(1, 2) @ scatter @ whiten)[1][:, :, :1])[:, :, 0].T

    # A x² + B xy + C y² + D x + E y = level
    A, B, C, D, E = conic = conic * np.where(conic[0] < 0, -1, 1)
    determinant = 4 * A * C - B * B
    is_ellipse = determinant > 1e-6
    center = (B * E - 2 * C * D + 1j * (B * D - 2 * A * E)) / np.where(is_ellipse, determinant, 1.0)
    level = (conic * means).sum(axis=0) - (D * center.real + E * center.imag) / 2
    is_ellipse &= level > 0
    stretch = (C - A - 1j * B) / 2
    a, b = np.sqrt(np.abs(level) / np.maximum((A + C) / 2 + np.abs(stretch) * [[-1], [1]], 1e-12)) + 1e-9
    return Ellipses.of(mean + center, a, b, np.angle(stretch) / 2, WEIGHT), is_ellipse


def are_credible(ellipses: Ellipses, clusters: Clusters, spacing: float, noise: float) -> Array:
    """Does each pass through its returns, behind them, and reach no further aside or back than they show?"""
    a, b, center, owner = ellipses.a, ellipses.b, ellipses.center, clusters.owner
    unturn = np.exp(-1j * ellipses.angle)
    local = (clusters.points - center[owner]) * unturn[owner]
    u, v = local.real / a[owner], local.imag / b[owner]
    scale = np.hypot(u, v)
    errors = np.abs(scale * (scale - 1)) / (np.hypot(u / a[owner], v / b[owner]) + 1e-12)
    credible = (clusters.mean(errors**2) < (FITS * noise) ** 2) & (clusters.most(errors) < OUTLIER * noise)

    edges, inward = clusters.edges, clusters.edge_normals(1.5 * spacing)
    across = inward * unturn
    overhang = np.hypot(a * across.real, b * across.imag) - dot(inward, center)
    credible &= (overhang < 2 * noise).all(axis=0) & (np.abs(center) > clusters.mean(np.abs(clusters.points)))
    return credible & (b > THINNEST * a) & (a < DEEPEST * np.abs(edges[1] - edges[0]))
