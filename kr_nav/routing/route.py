"""A way that was found, and what is left of it."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array

STRAIGHT, SLACK = 1.04, 0.05  # times its chord, and m more, that a stretch may measure and pass for straight


class Route:
    """Places in the track frame, from the robot on, and the cost-to-go at each."""

    def __init__(self, places: Array, costs: Array) -> None:
        self.places, self.costs = places, costs
        self.runs = np.append(0.0, np.abs(np.diff(places)).cumsum())

    @property
    def length(self) -> float:
        return float(self.runs[-1] - self.runs[0])

    def advance(self, place: complex, most: float) -> None:
        """Drop what the robot has passed, which is no more than `most` metres."""
        passed = np.abs(self.places[self.runs <= self.runs[0] + most] - place).argmin()
        self.places, self.costs, self.runs = self.places[passed:], self.costs[passed:], self.runs[passed:]

    def ahead(self, least: float, most: float) -> Array:
        """The places between these distances along it, as far as it runs straight. There is at least one."""
        runs = self.runs - self.runs[0]
        first = min(int(runs.searchsorted(least)), len(runs) - 1)
        is_over = (runs > most) | (runs > STRAIGHT * np.abs(self.places - self.places[0]) + SLACK)
        return self.places[first : max(int(np.append(is_over, True).argmax()), first + 1)]
