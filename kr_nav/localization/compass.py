"""A first idea of north, from the robot's first metres.

The filter waits until the way is long beside the receiver's whole error. But that error changes little in a
few seconds, so a short way shows north well enough to steer by.
"""

from __future__ import annotations

import math
from collections import deque

from kr_nav.geometry import unit
from kr_nav.localization.receiver import MEMORY, Receiver

ROUGHEST = 0.25  # rad, one σ
PERIOD, KEPT = 0.2, 150  # s between the fixes that are kept, and how many
UNLIKE = 0.75  # share of the way by which the fixes may show more or less of it


class Compass:
    def __init__(self) -> None:
        self.turn = 0j  # the unit vector that turns the track frame's directions onto east and north; or 0
        self._variance = ROUGHEST**2
        self._fixes: deque[tuple[float, complex, complex]] = deque(maxlen=KEPT)

    def take(self, time: float, position: complex, place: complex, receiver: Receiver) -> None:
        """A fix at `position`, east + i·north, with the antenna at `place` in the track frame."""
        if self._fixes and abs(time - self._fixes[-1][0]) < PERIOD:
            return
        wander, scatter = receiver.wander, receiver.scatter
        for then, first, start in self._fixes:
            offset, chord = position - first, place - start
            variance = 2 * (wander**2 * (1 - math.exp(-abs(time - then) / MEMORY)) + scatter**2)
            if variance < self._variance * abs(chord) ** 2 and abs(abs(offset / chord) - 1) < UNLIKE:
                self.turn, self._variance = unit(offset / chord), variance / abs(chord) ** 2
        self._fixes.append((time, position, place))
