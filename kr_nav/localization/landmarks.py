"""The features that the robot remembers, in the start frame."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot
from kr_nav.localization.features import FACE, FARTHEST, NONE, Features
from kr_nav.localization.filter import about

PROBATION = 5  # sweeps that must find a feature in one place, which nobody who walks passes
SETTLED = 30  # sweeps after which it is kept while out of sight, and whose mean its place is
MOST = 5000  # kept; those longest unseen go first
AGREE = 3.0  # σ within which a feature is a landmark seen again
ASKEW = 0.3  # rad by which the normals of one face may differ
UNLIKE = 2.0  # m that a face lies from a trunk in the same place, or from a face turned by a radian

Adrift = tuple[float, float]  # one σ of the pose against the landmarks, in m and rad


class Landmarks:
    def __init__(self) -> None:
        self.known = NONE
        self._views, self._seen = np.zeros(0, int), np.zeros(0, int)  # how often, and in which sweep last
        self._sweeps = 0
        self.candidates = 0  # on probation, and seen again in the latest sweep

    def move(self, motion: Pose) -> None:
        self.known = self.known.moved(motion)

    def partners(self, seen: Features, place: complex, on_probation: bool = False) -> tuple[Array, Array]:
        """The index of the landmark that is most like each feature, and by how many metres they differ."""
        is_near = np.abs(self.known.places - place) < FARTHEST + 1
        near = (is_near & ((self._views < PROBATION) == on_probation)).nonzero()[0]
        if not len(near):
            return np.zeros(len(seen), int), np.full(len(seen), np.inf)
        new, old = _rows(seen, place), _rows(self.known[near], place)
        nearest = ((old**2).sum(axis=1) - 2 * new @ old.T).argmin(axis=1)
        return near[nearest], np.sqrt(((new - old[nearest]) ** 2).sum(axis=1))

    def trust(self, landmarks: Array) -> Array:
        """Someone who creeps along passes a probation now and then, but never gets old in one place."""
        return np.minimum(self._views[landmarks] / SETTLED, 1.0) ** 2

    def learn(self, seen: Features, place: complex, partners: Array, agree: Array, adrift: Adrift) -> Array:
        """Take a sweep, of which some features `agree` with their `partners`.

        Returns the share that each of those now has in its landmark.
        """
        self._sweeps += 1
        shares = self._refine(seen[agree], partners[agree])
        rest = seen[~agree]
        partners, distances = self.partners(rest, place, on_probation=True)
        is_known = distances < UNLIKE
        if is_known.any():
            new, old = rest[is_known], self.known[partners[is_known]]
            is_known[is_known] = agrees(_excused(new, old, place, adrift), old)
        self._count(partners[is_known])  # it stays where it was first seen, so a slow walker leaves it too
        self.candidates = int(np.count_nonzero(is_known))

        new = rest[~is_known]
        unseen = np.append(self._sweeps - self._seen, np.zeros(len(new), int))
        views = np.append(self._views, np.ones(len(new), int))
        kept = ((views >= SETTLED) | (unseen <= np.where(views < PROBATION, views, views**2))).nonzero()[0]
        if len(kept) > MOST:
            kept = kept[unseen[kept].argsort(kind="stable")[: MOST - MOST // 10]]
        self.known, self._views, self._seen = (
            (self.known + new)[kept],
            views[kept],
            self._sweeps - unseen[kept],
        )
        return shares

    def _refine(self, seen: Features, partners: Array) -> Array:
        """A running mean, in which a near and sharp view counts for more."""
        known, old = self.known, self.known[partners]
        variances = old.variances * (1 + 1 / SETTLED)
        share = variances / (variances + seen.variances)
        known.places[partners] = old.places + share * misses(seen, old)
        known.variances[partners] = share * seen.variances
        normals = old.normals + share * (seen.normals - old.normals)
        known.normals[partners] = normals / np.maximum(np.abs(normals), 1e-9)
        self._count(partners)
        return share

    def _count(self, partners: Array) -> None:
        self._views[partners] += 1
        self._seen[partners] = self._sweeps


def _excused(seen: Features, known: Features, place: complex, adrift: Adrift) -> Features:
    """Turned onto their landmarks, and blurred, as far as the doubt in the pose may explain."""
    if not any(adrift):
        return seen
    shift, yaw = adrift
    turn = float(np.median(np.angle((known.places - place) * (seen.places - place).conj())))
    turned = seen.moved(about(place, np.array([0.0, 0.0, min(max(turn, -AGREE * yaw), AGREE * yaw)])))
    return replace(turned, variances=seen.variances + shift**2)


def misses(seen: Features, known: Features) -> Array:
    """From each landmark to its feature. Along a face no miss can be told.

    Measured along the mean of the two normals, any two pieces of one circle agree, as on a boulder.
    """
    offsets, normals = seen.places - known.places, (seen.normals + known.normals) / 2
    return np.where(normals == 0, offsets, dot(offsets, normals) * normals)


def agrees(seen: Features, known: Features) -> Array:
    is_abreast = (seen.normals == 0) | (np.abs(seen.places - known.places) < 0.75 * FACE)
    is_alike = is_abreast & (np.abs(seen.normals - known.normals) < ASKEW)
    return is_alike & (np.abs(misses(seen, known)) ** 2 < AGREE**2 * (seen.variances + known.variances))


def _rows(features: Features, place: complex) -> Array:
    return np.array([features.places - place, UNLIKE * features.normals]).T.copy().view(float)
