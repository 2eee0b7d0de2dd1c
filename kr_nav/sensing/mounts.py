"""A mount, `[x, y, z, roll, pitch, yaw]`, put right by what was measured."""

from __future__ import annotations

import math
from collections.abc import Sequence

from kr_nav.geometry import rotation, tilt_of, wrap

SQUARE = 0.03, 0.25  # rad from a right angle that are taken for one: always, and at most beyond 1σ


def turned(mount: Sequence[float], yaw: float, sigma: float, is_flipped: bool = False) -> tuple[float, ...]:
    """Turned over about the base's x axis if `is_flipped`, and then by `yaw` about its z axis."""
    matrix = rotation(math.pi * is_flipped, 0.0, yaw) @ rotation(*mount[3:])
    yaw = math.atan2(matrix[1, 0], matrix[0, 0])
    square = round(yaw / (math.pi / 2)) * math.pi / 2
    yaw = square if abs(yaw - square) < min(SQUARE[0] + 2.5 * sigma, max(SQUARE[1], sigma)) else round(yaw, 2)
    return rounded((*mount[:3], *tilt_of(matrix[2]), yaw))


def rounded(mount: Sequence[float]) -> tuple[float, ...]:
    """As it would be typed, with a half turn positive."""
    angles = (wrap(angle - SQUARE[0]) + SQUARE[0] for angle in mount[3:])
    return tuple(round(float(value), 4) + 0.0 for value in (*mount[:3], *angles))
