"""Lay the robot's awareness set over the true world, to see how well it fits."""

from __future__ import annotations

import numpy as np

from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses, Shapes


class Overlay:
    """Each shape is placed by the robot's true pose when it was nearest, so odometry's drift is left out."""

    def __init__(self) -> None:
        self.shapes = Ellipses.of()  # in the world frame, by id
        self.passed = np.zeros(0)  # m: how near the robot came to each
        self._poses: dict[int, tuple[Pose, Pose]] = {}

    def note_scan(self, stamp: float, true: Pose, odometry: Pose) -> None:
        self._poses[round(1000 * stamp)] = true, odometry
        if len(self._poses) > 100:
            del self._poses[next(iter(self._poses))]

    def take(self, obstacles: Shapes) -> None:
        if round(1000 * obstacles.stamp) not in self._poses:
            return
        true, odometry = self._poses[round(1000 * obstacles.stamp)]
        shapes = obstacles.ellipses.moved(true @ odometry.inverse())
        passed = np.abs(shapes.center - true.position)
        _, new, old = np.intersect1d(shapes.id, self.shapes.id, assume_unique=True, return_indices=True)
        earlier = self.passed[old] < passed[new]
        new, old = new[earlier], old[earlier]
        present = np.delete(np.arange(len(shapes)), new)
        self.shapes = Ellipses.join(self.shapes[old], shapes[present])
        self.passed = np.append(self.passed[old], passed[present])
