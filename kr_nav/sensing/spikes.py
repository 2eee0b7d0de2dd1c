"""A bus error spoils one message. A true leap is still there in the next."""

from __future__ import annotations

import math

from kr_nav.geometry import Vector


class Spikes:
    def __init__(self) -> None:
        self._last: Vector | None = None  # unless it was held back

    def sift(self, value: Vector, most: float) -> Vector:
        """The value; or the one before, if this is the first to lie further than `most` from it."""
        last, self._last = self._last, value
        if last is None or math.dist(last, value) <= most:
            return value
        self._last = None
        return last
