"""Each sweep as a measurement of the pose against the landmarks, and of the landmarks against the pose."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.localization.features import FACE, Features
from kr_nav.localization.filter import IDENTITY, LAG, MAP, PLACE, POSE, SIZE, Filter, about, pair
from kr_nav.localization.landmarks import PROBATION, Adrift, Landmarks
from kr_nav.localization.registration import FEWEST, Registration, register

GATE, GATE_TURN = 0.25, 0.06  # m and rad by which the wheels and the gyro may be out between two sweeps
SHAKE = np.diag([0.005, 0.005, 0.001]) ** 2  # m, m and rad by which a whole sweep is out, as the lidar shakes
SMEAR = 0.015  # s by which the time of a sweep, or of a beam, is out
OUTLOOK = 1.5  # m after which a trunk is seen from so new a side that the error in its centre is new too
SETTLING = 0.05  # share of each sweep in the jitter

_STILL, _RELATIVE = np.zeros(3), IDENTITY[POSE] - IDENTITY[MAP]


class LidarOdometry:
    def __init__(self, kalman: Filter) -> None:
        self.kalman, self.landmarks = kalman, Landmarks()
        self.dispute = 0.0  # m by which the latest sweep differed from the wheels
        self.jitter = 0.0  # the same lately; grass makes it large
        self._place = 0j
        self._unmatched = PROBATION  # sweeps in a row

    def take(self, seen: Features, pose: Pose, behind: Pose, twist: Array) -> bool:
        """Say whether the features show how far the robot drives.

        It is at `pose` now. It saw them from `behind`, in its own frame, while it moved by `twist`.
        """
        pivot, ranges = pose.position, np.abs(seen.places)
        seen = replace(seen, variances=seen.variances + (SMEAR * twist[2] * ranges) ** 2)
        seen = seen.moved(pose @ behind)
        partners, distances = self.landmarks.partners(seen, pivot)
        adrift = shift, yaw = self._adrift(twist)
        agree = distances < GATE + shift + (GATE_TURN + yaw) * ranges + FACE / 2 * np.abs(seen.normals)
        paired = partners[agree]
        found = register(seen[agree], self.landmarks.known[paired], self.landmarks.trust(paired), pivot)
        agree[agree] = found.agree if found else False
        if found:
            seen = seen.moved(about(pivot, found.change))
        shares = self.landmarks.learn(seen, pivot, partners, agree, (0.0, 0.0) if found else adrift)
        run, self._place = abs(pivot - self._place), pivot
        if found:
            self._measure(found, twist)
        # The anchor stays while the old landmarks may yet come back, or new ones that rest on it are due.
        self._unmatched = 0 if found else self._unmatched + 1
        if found or (self._unmatched > PROBATION and self.landmarks.candidates < FEWEST):
            renewed = shares**2 + run / OUTLOOK * (seen.normals[agree] == 0)
            self.anchor(found, twist, renewed.sum() / max(len(shares), 1))
        return found is not None and bool(np.abs(found.free[PLACE, PLACE].T @ pair(pose.heading)).sum() < 0.5)

    def _adrift(self, twist: Array) -> Adrift:
        rows = _rows(twist)
        x, y, yaw = np.abs((rows @ self.kalman.covariance * rows).sum(axis=1))
        return math.sqrt(max(x, y)), math.sqrt(yaw)

    def _measure(self, found: Registration, twist: Array) -> None:
        rows, blamed = found.rows @ _rows(twist), np.zeros((SIZE, len(found.rows)))
        blamed[POSE] = found.columns
        common = SHAKE + SMEAR**2 * np.outer(twist, twist)
        noise = np.diag(found.variances) + found.rows @ common @ found.rows.T
        self.dispute = math.hypot(*found.change[PLACE])
        self.jitter += SETTLING * (self.dispute - self.jitter)
        self.kalman.update(rows, found.rows @ found.change, noise, blamed)

    def anchor(self, found: Registration | None = None, twist: Array = _STILL, renewed: float = 0.0) -> None:
        """New landmarks are as wrong as the old ones, plus the share of a sweep's error that is `renewed`.
        In a direction of which those say nothing, they are as wrong as the pose."""
        transition, noise = IDENTITY.copy(), np.zeros((SIZE, SIZE))
        free = found.free if found else IDENTITY[POSE, POSE]
        transition[MAP, POSE], transition[MAP, MAP] = free, IDENTITY[POSE, POSE] - free
        transition[MAP, LAG] = -free @ twist
        if found:
            noise[MAP, MAP] = renewed * found.covariance
        self.kalman.predict(transition, noise)


def _rows(twist: Array) -> Array:
    """How a sweep's pose against the landmarks depends on the state."""
    rows = _RELATIVE.copy()
    rows[:, LAG] = -twist
    return rows
