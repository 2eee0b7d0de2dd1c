"""Ground that is sighted twice is as high both times. That shows how the IMU and the lidar are tilted.

A sighting's height is wrong by the IMU's error along the track that led to it, and by the error between IMU
and lidar along the ray. On bumpy ground that measures them far better than the tilt can by itself.
"""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array

REACH = 12.0  # m; farther sightings add little
BLUR, TILT_NOISE = 0.03, 0.005  # m by which one is off its cell's plane, and more for each metre of range
VAGUE = 0.01  # 1/σ² of a slope that nothing has shown. More would take a hill for an error
ALIKE = 10  # sightings that share their errors, and so count as one
BATCH = 6000  # sightings that are compared with each other
ROUNDS = 2  # of weighting them by Cauchy's rule
# The slope by which each part of the fit may differ from the IMU's mounting error: along the track, since
# wheels slip and rock; and along a ray, since the lidar has a mounting error of its own.
_APART = np.diag([0.003, 0.003, 0.01, 0.01]) ** 2
_BOTH = np.vstack([np.eye(2), np.eye(2)])


class Overlaps:
    """`information` and `evidence` give the likelihood of the IMU's mounting error, in information form."""

    def __init__(self) -> None:
        self.information, self.evidence = np.zeros((2, 2)), np.zeros(2)
        self._cells: list[Array] = []
        self._rows: list[Array] = []
        self._earlier = np.zeros((4, 5))  # the normal equations of the batches that are done
        self._loosened = self._earlier  # of all, given that each part may differ from that error

    def add(self, cells: Array, offsets: Array, lever: complex, points: Array, heights: Array) -> None:
        """Sightings at `offsets` from the middles of their cells, and at `points` of the robot frame."""
        ones, is_near = np.ones(len(cells)), np.abs(points) < REACH
        plane, track = (ones, offsets.real, offsets.imag), (lever.real * ones, lever.imag * ones)
        self._cells.append(cells[is_near])
        self._rows.append(np.array([*plane, *track, points.real, points.imag, heights])[:, is_near])

    def fit(self, is_wall: Array) -> None:
        """`is_wall` has an item for each cell. A wall has no one height."""
        cells, rows = np.concatenate(self._cells), np.hstack(self._rows)
        is_ground = ~is_wall[cells]
        normal = self._earlier + _normal_equations(cells[is_ground], rows[:, is_ground]) / ALIKE
        if len(cells) > BATCH:
            self._earlier, self._cells, self._rows = normal, [], []
        self._loosened = np.linalg.solve(np.eye(4) + normal[:, :4] @ _APART, normal)
        self.information = _BOTH.T @ self._loosened[:, :4] @ _BOTH
        self.evidence = _BOTH.T @ self._loosened[:, 4]

    def lidar_error(self, mount_error: complex) -> complex:
        """The slope that level ground has in a sweep, in the robot frame, given the IMU's own."""
        misfit = self._loosened @ np.append(-_BOTH @ (mount_error.real, mount_error.imag), 1.0)
        return mount_error + complex(*(_APART @ misfit)[2:])


def _normal_equations(cells: Array, rows: Array) -> Array:
    """Of least squares for the four errors, with a plane of its own eliminated for each cell."""
    if not len(cells):
        return np.zeros((4, 5))
    owners, plane, rest = np.unique(cells, return_inverse=True)[1], rows[:3], rows[3:]
    weights = usual = 1 / (BLUR**2 + TILT_NOISE**2 * (rest[2] ** 2 + rest[3] ** 2))
    for _ in range(1 + ROUNDS):
        sums = np.array([[np.bincount(owners, term * row) for row in rows] for term in weights * plane])
        sums = sums.transpose(2, 0, 1)
        planes = np.linalg.solve(sums[..., :3] + np.diag([0, VAGUE, VAGUE]), sums[..., 3:])
        left = rest - np.einsum("in,nij->jn", plane, planes[owners])
        normal = (weights * left[:4]) @ rest.T
        errors = np.linalg.solve(normal[:, :4] + VAGUE * np.eye(4), normal[:, 4])
        weights = usual / (1 + usual * (left[4] - errors @ left[:4]) ** 2)
    return np.asarray(normal)
