"""A random stream for each purpose, so that changing one part of a scenario leaves the rest as it was."""

from __future__ import annotations

import numpy as np

# Add at the end only: a stored scenario must grow the same world from the same seed.
_PURPOSES = (
    *("land", "start", "trees", "walkers", "clutter", "leans", "branches", "grass"),
    *("dirt", "wind", "imu", "gps", "source", "faults"),
)


def stream(seed: int, purpose: str) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_PURPOSES.index(purpose),)))
