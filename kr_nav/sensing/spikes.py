"""A bus error spoils one message. A true leap is still there in the next."""

from __future__ import annotations

import math

from kr_nav.geometry import Vector


class Spikes:
    def __init__(self) -> None:
        self._recent: list[Vector] = []  # the last three, as they came
        self.is_confirmed = False  # nothing spoilt can have got through, as the very first may

    def sift(self, value: Vector, most: float) -> Vector:
        """The value; or if that lies further than `most` from the last, the median of the last three."""
        recent = self._recent = [*self._recent[-2:], value]
        if len(recent) == 1:
            return value
        is_near = math.dist(recent[-2], value) <= most
        self.is_confirmed |= is_near or len(recent) == 3
        if is_near:
            return value
        return min(recent, key=lambda one: sum(math.dist(one, other) for other in recent))
