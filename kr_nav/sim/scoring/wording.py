"""Say where a place lies, as a person would."""

from __future__ import annotations

import cmath
import math

_WINDS = "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"


def metres(length: float) -> str:
    return f"{length:.{0 if length >= 9.95 else 1 if length >= 0.995 else 2}f} m"


def way(offset: complex) -> str:
    """Such as "39 m east"."""
    return f"{metres(abs(offset))} {_WINDS[round(8 * cmath.phase(offset) / math.tau)]}"
