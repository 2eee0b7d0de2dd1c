"""The rigid motion that lays a sweep's features on their landmarks, in the directions that the view fixes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.localization.features import Features
from kr_nav.localization.filter import about
from kr_nav.localization.landmarks import AGREE, agrees

FEWEST, MAJORITY = 3, 0.5  # that must agree, in number and as a share: two could be people out walking
VAGUEST = 0.1, 0.1, 0.05  # m, m and rad: a direction known less well than this is left free
SPURIOUS = 4.0  # times what the noise in the faces' normals would seem to show, which a view must beat
EASING = 30.0, 6.0, 1.5, 1.5  # σ at which a miss has half its weight, in each round
_VAGUE = np.diag(np.power(VAGUEST, -2))


@dataclass(frozen=True)
class Registration:
    """Changes are in x, y and yaw, about the pivot. `rows` has one for each direction that is fixed."""

    change: Array
    rows: Array
    columns: Array  # the changes that each row measures alone
    variances: Array  # along each row
    agree: Array  # which features do

    @property
    def covariance(self) -> Array:
        return self.columns * self.variances @ self.columns.T

    @property
    def free(self) -> Array:
        """Projects a change onto the directions that the view says nothing of."""
        return np.eye(3) - self.columns @ self.rows


def register(seen: Features, known: Features, trust: Array, pivot: complex) -> Registration | None:
    """By least squares, with Cauchy's weights narrowed round by round. None if too few agree.

    `trust` scales the weight of each pair.
    """
    if len(seen) < FEWEST:
        return None
    # A face holds the robot along its normal, and a trunk along both axes.
    is_trunk = seen.normals == 0
    trunks = is_trunk.nonzero()[0]
    owners = np.concatenate([np.arange(len(seen)), trunks])
    ways = np.concatenate([(seen.normals + known.normals) / 2 + is_trunk, np.full(len(trunks), 1j)])
    levers, offsets = (seen.places - pivot)[owners], dot((known.places - seen.places)[owners], ways)
    precisions = 1 / (seen.variances + known.variances)[owners]
    # No feature weighs more than the median one, or a few near people would outvote a wood.
    votes = np.minimum(precisions, np.sort(precisions)[len(owners) // 2])
    votes *= (trust / trust.max() * _are_enough(is_trunk, trust > 0))[owners]
    slopes, spurious = _slopes(levers, ways), _VAGUE
    if len(trunks) < len(seen):
        tangents = _slopes(levers, 1j * ways)
        spurious = spurious + SPURIOUS * (tangents.T * votes * seen.wobbles[owners] / 2) @ tangents

    misses = offsets
    for easing in EASING:
        weighted = slopes.T * (votes / (1 + np.bincount(owners, precisions * misses**2)[owners] / easing**2))
        change = np.linalg.solve(weighted @ slopes + spurious, weighted @ offsets)
        misses = offsets - slopes @ change

    agree = agrees(seen.moved(about(pivot, change)), known)
    if np.count_nonzero(agree) < max(FEWEST, MAJORITY * len(seen)):
        return None
    weights = precisions * (agree & _are_enough(is_trunk, agree))[owners]
    columns, rows, strengths = _fixed(slopes, weights, owners, spurious)
    if not len(rows):
        return None
    # With so few that the fit could absorb their errors, the stated variances have to be believed.
    scatter = (np.minimum(weights * misses**2, AGREE**2).sum() + FEWEST) / np.count_nonzero(weights)
    return Registration(columns @ rows @ change, rows, columns, scatter / strengths, agree)


def _are_enough(is_trunk: Array, counted: Array) -> Array:
    """Which features have enough others of their kind. Beside a wall, nothing would check two people."""
    return (np.bincount(is_trunk[counted], minlength=2) >= FEWEST)[is_trunk.view(np.uint8)]


def _slopes(levers: Array, ways: Array) -> Array:
    """How far each point moves along its way, for a change in x, y and yaw."""
    return np.array([ways.real, ways.imag, (ways * levers.conj()).imag]).T


def _fixed(slopes: Array, weights: Array, owners: Array, spurious: Array) -> tuple[Array, Array, Array]:
    """The generalised eigenvectors along which there is more information than noise would give, even without
    the features that give most. As columns, as the rows that measure them, and the information in each."""
    root = np.linalg.cholesky(spurious)
    inverse = np.linalg.inv(root)
    whitened = slopes @ inverse.T
    strengths, vectors = np.linalg.eigh((whitened.T * weights) @ whitened)
    parts = np.array([np.bincount(owners, part) for part in (whitened @ vectors).T ** 2 * weights])
    is_fixed = np.sort(parts)[:, : 1 - FEWEST].sum(axis=1) > 1
    return inverse.T @ vectors[:, is_fixed], vectors[:, is_fixed].T @ root.T, strengths[is_fixed]
