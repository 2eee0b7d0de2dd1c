"""The geofence: a circle that the robot stays in. It is the paper's workspace, β_0."""

from __future__ import annotations

import math
from dataclasses import dataclass

from kr_nav.geometry import unit

AT_FENCE = 0.4  # m within which the robot has reached it


@dataclass(frozen=True)
class Geofence:
    """As seen from the robot, along the track frame's axes."""

    center: complex
    radius: float  # 0 for none

    @property
    def gap(self) -> float:
        return (self.radius or math.inf) - abs(self.center)

    @property
    def outward(self) -> complex:
        return unit(-self.center)
