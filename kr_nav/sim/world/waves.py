"""Uneven ground, as a sum of plane waves."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array

COUNT = 40


class Waves:
    """Of seeded directions, and of lengths between the two given. `rms` is their height together."""

    def __init__(self, rms: float, lengths: tuple[float, float], random: np.random.Generator) -> None:
        numbers = math.tau / random.uniform(*lengths, COUNT)
        self._vectors = numbers * np.exp(1j * random.uniform(0, math.tau, COUNT))
        self._phases = random.uniform(0, math.tau, COUNT)
        self._amplitude = rms * math.sqrt(2 / COUNT)

    def at(self, points: Array) -> Array:
        heights = np.zeros(np.shape(points))
        for vector, phase in zip(self._vectors, self._phases) if self._amplitude else ():
            heights += np.cos((points * vector.conjugate()).real + phase)
        return self._amplitude * heights

    def patch(self, east: Array, north: Array) -> Array | float:
        """The same on a lattice, a row for each northing, at a small part of the cost."""
        if not self._amplitude:
            return 0.0
        across = np.exp(1j * (np.outer(north, self._vectors.imag) + self._phases))
        return self._amplitude * (across @ np.exp(1j * np.outer(self._vectors.real, east))).real


LEVEL = Waves(0.0, (1.0, 1.0), np.random.default_rng(0))
