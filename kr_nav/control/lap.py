"""On rough ground, drive once round the supposed summit before believing it.

Bumps hide the slope across a track far better than the slope along it, and a lap runs along every direction.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

from kr_nav.control.law import Observation
from kr_nav.geometry import unit

RADIUS = 2.5  # m
LONGEST = 2 * math.tau * RADIUS  # m, should obstacles make it long
PULL = 1.5  # 1/m: the slope of its course back towards the circle


class Lap:
    def __init__(self, observation: Observation) -> None:
        self._place = observation.pose.position
        self.center = self._place + observation.estimate.to_minimum
        self._angle = self._length = 0.0

    @property
    def is_over(self) -> bool:
        return self._angle > math.tau or self._length > LONGEST

    def guide(self, observation: Observation) -> Observation:
        """The observation with an f0 that falls all the way round, so that any law drives the lap."""
        place = observation.pose.position
        offset, before = place - self.center, self._place - self.center
        if abs(offset) > RADIUS / 2:
            self._angle += cmath.phase(offset * before.conjugate())
        self._length, self._place = self._length + abs(place - self._place), place
        outward = unit(offset) if abs(offset) > RADIUS / 4 else observation.pose.heading
        onward = unit(outward * (1j + PULL * (RADIUS - abs(offset))))
        estimate = observation.estimate
        level = -self._angle * RADIUS
        return replace(
            observation, estimate=replace(estimate, gradient=-onward, level=level, to_minimum=onward)
        )
