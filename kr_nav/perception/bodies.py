"""Decide which clusters are whole bodies: circles if they can be, and ellipses if they must."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.circle_fit import Circles, fit_circles
from kr_nav.perception.clusters import Clusters
from kr_nav.perception.ellipse_fit import LARGE, OUTLIER, WEIGHT, are_credible, fit_ellipses
from kr_nav.perception.ellipses import Ellipses

WIDEST_BODY, WIDEST_TRUNK = 5.0, 1.5  # m
ELLIPSE_RETURNS = 10  # fewer cannot show that a body is not round
ROUGH = 0.35  # share of its radius by which a trunk may fall short of its circle
CURVED = 0.04  # share of its width by which a cluster must bulge, not to be flat
FITS = 1.5  # times the noise: the RMS error of a good circle
GLIMPSE = 0.1  # m of width, too little to show a curve
SEEN, HIDDEN_TRUST = 12, 0.4  # returns that would show a whole body; the most trust in a part, before cubing
SMALLEST = 0.3  # share of its silhouette that a circle must fill
LEEWAY = 0.02  # m of roughness let pass for each metre of range


def fit_bodies(clusters: Clusters, is_open: Array, spacing: float, noise: float) -> tuple[Ellipses, Array]:
    """The whole bodies among the clusters, and which points they leave uncovered."""
    circles = fit_circles(clusters, is_open, spacing, noise)
    errors, (width, bulge), is_whole = circles.residuals, clusters.bulge(), is_open.all(axis=0)
    square, is_curved = clusters.mean(errors**2), bulge > CURVED * width

    # A circle on a glimpse of flat wall would be a ghost.
    is_sane = _is_in_proportion(circles) & (is_whole | is_curved | (width < GLIMPSE))
    is_round = is_sane & (square < (FITS * noise) ** 2) & (clusters.most(np.abs(errors)) < OUTLIER * noise)
    is_circle = is_round | (is_sane & is_whole & _is_rough_trunk(circles, clusters, square))

    tried = (clusters.counts >= ELLIPSE_RETURNS) & is_curved & (width < WIDEST_BODY)
    tried &= ~is_round | _errs_smoothly(circles, clusters, square, noise)
    is_ellipse, bodies = tried.copy(), []
    if tried.any():
        candidates = clusters[tried]
        ellipses, are_ellipses = fit_ellipses(candidates)
        is_ellipse[tried] = are_ellipses & are_credible(ellipses, candidates, spacing, noise)
        bodies.append(ellipses[is_ellipse[tried]])
    is_circle &= ~is_ellipse

    # A part hidden or a rough outline makes a fit's error repeat from scan to scan, not average out.
    trust = np.where(is_whole, 1.0, np.minimum(clusters.counts / SEEN, HIDDEN_TRUST) ** 3)
    weight = trust * circles.weight / np.maximum(square / noise**2, 1.0)
    # A large circle may be only the end of a boulder.
    weight = np.where(circles.radius > LARGE, np.minimum(weight, WEIGHT / 4), weight)
    bodies.append(Ellipses.of(circles.center, circles.radius, weight=weight)[is_circle])
    covered = is_ellipse[clusters.owner] | (is_circle[clusters.owner] & (errors < OUTLIER * noise))
    return Ellipses.join(*bodies), ~covered


def _is_in_proportion(circles: Circles) -> Array:
    """Is it about the size of what was seen of it, and clear of the lidar?"""
    most = np.minimum(np.minimum(2 * circles.silhouette, np.abs(circles.center)), WIDEST_BODY / 2)
    return (circles.radius > SMALLEST * circles.silhouette) & (circles.radius < most) & (circles.weight > 0)


def _is_rough_trunk(circles: Circles, clusters: Clusters, square: Array) -> Array:
    """Real trunks are not quite round. From afar that may pass, since a nearer view will mend it."""
    leeway = np.minimum(ROUGH * circles.radius, LEEWAY * np.abs(circles.center))
    is_near = (clusters.most(-circles.residuals) < leeway) & (square < leeway**2 / 2)
    return is_near & (circles.radius < WIDEST_TRUNK / 2)


def _errs_smoothly(circles: Circles, clusters: Clusters, square: Array, noise: float) -> Array:
    """Noise jumps from one return to the next; the wrong shape does not."""
    errors = circles.residuals
    jumps = errors - np.concatenate([errors[:1], errors[:-1]])
    jumps[clusters.starts] = 0.0
    return (square > clusters.mean(jumps**2)) & (square > (noise / 3) ** 2)
