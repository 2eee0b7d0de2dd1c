"""People who walk to and fro across the robot's way."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot

RADIUS, HEIGHT = 0.2, 2.0  # m
SPEED = 1.0  # m/s
POLITE = 0.15  # m short of the robot at which one stops
PATIENCE = 1.5  # s that one then waits before turning back


class Walkers:
    """They take no care to stay out of the robot's path; they only decline to walk into it."""

    def __init__(self, crossings: Array) -> None:
        self._ends = crossings.copy()
        self._waited = np.zeros(len(crossings))
        self.places = crossings[:, 0].copy()

    def advance(self, dt: float, robot: complex, robot_radius: float) -> None:
        left = self._ends[:, 1] - self.places
        course, apart = left / (np.abs(left) + 1e-9), robot - self.places
        held = (np.abs(apart) < robot_radius + RADIUS + POLITE) & (dot(course, apart) > 0)
        self.places += np.where(held, 0, SPEED * dt * course)
        self._waited = np.where(held, self._waited + dt, 0.0)
        turning = (np.abs(left) < SPEED * dt) | (self._waited > PATIENCE)
        self._ends[turning] = self._ends[turning, ::-1]
        self._waited[turning] = 0.0
