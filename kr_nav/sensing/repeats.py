"""Whether a signal still changes. A hung driver may repeat its last values under fresh stamps."""

from __future__ import annotations

import math

HELD = 0.25  # s; a driver may publish faster than its sensor measures, but a value held longer is a repeat
ROUNDING = 1e-7  # a smaller change is an exact simulation settling down
STREAK = 3  # changes in a row that show a live signal


class Repeats:
    def __init__(self) -> None:
        self.changes = -1  # so far; the first value is none
        self.was_live = False  # it changed all the time, up to its last change
        self.is_held = False
        self._value, self._since, self._streak = math.nan, -math.inf, 0

    def take(self, fingerprint: float, time: float) -> bool:
        """Say whether the signal changed. `fingerprint` is any number that does so with it."""
        self.is_held = abs(time - self._since) > HELD
        if fingerprint == self._value:
            return False
        is_brisk = not self.is_held and abs(fingerprint - self._value) > ROUNDING
        self._streak = self._streak + 1 if is_brisk else 0
        self._value, self._since, self.was_live = fingerprint, time, self._streak >= STREAK
        self.changes, self.is_held = self.changes + 1, False
        return True
