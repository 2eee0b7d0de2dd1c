"""What every objective gives the law."""

from __future__ import annotations

from dataclasses import dataclass

from kr_nav.geometry import unit


@dataclass(frozen=True)
class Estimate:
    """f0 as the robot knows it where it stands. Vectors are in the track frame."""

    f0: float
    gradient: complex
    level: float  # f0 up to a constant, by a measure fine enough to compare places along the track
    to_minimum: complex
    farthest: float = 0.0  # m to the minimum, should f0 be flatter in some direction than it has looked
    spread: float = 0.0  # m by which `to_minimum` may be off
    has_sloped: bool = True  # false while f0 has only ever looked flat
    doubtful: bool = False  # the gradient could be the IMU's mounting error

    @property
    def downhill(self) -> complex:
        return -unit(self.gradient)
