"""Scans of known geometry, cast in closed form."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from kr_nav.sensing.readings import Scan

NOISE = 0.01  # m


def ranges_to(
    rays: np.ndarray, origin: complex = 0j, bodies: Sequence = (), walls: Sequence = ()
) -> np.ndarray:
    """`bodies` are (centre, a, b, angle) or (centre, r); `walls` are pairs of ends."""
    ranges = np.full(len(rays), np.inf)
    for center, *size in bodies:
        a, b, angle = size if len(size) == 3 else (size[0], size[0], 0.0)
        start, along = (v * np.exp(-1j * angle) for v in (origin - center, rays))
        start, along = start.real / a + 1j * start.imag / b, along.real / a + 1j * along.imag / b
        half = (start * along.conj()).real / np.abs(along) ** 2
        square = half**2 - (abs(start) ** 2 - 1) / np.abs(along) ** 2
        ranges = np.minimum(
            ranges, np.where((square > 0) & (half < 0), -half - np.sqrt(np.abs(square)), np.inf)
        )
    for one, other in walls:
        cross = (rays.conj() * (other - one)).imag + 1e-300
        length, share = (
            ((one - origin).conjugate() * (other - one)).imag / cross,
            (rays * (one - origin).conjugate()).imag / cross,
        )
        ranges = np.minimum(ranges, np.where((length > 0) & (share >= 0) & (share <= 1), length, np.inf))
    return ranges


def scan_of(
    stamp: float, bodies: Sequence, random: np.random.Generator, beams: int = 1080, at: complex = 0j
) -> Scan:
    step = math.tau / beams
    ranges = ranges_to(np.exp(1j * step * np.arange(beams)), at, bodies) + random.normal(0, NOISE, beams)
    return Scan(stamp, ranges.astype(np.float32), 0.0, step, 0.05, 12.0)


def grove(random: np.random.Generator, count: int) -> list[tuple[complex, float, float, float]]:
    """Trunks 15 to 50 cm thick and within 10 m of the origin, none touching another or the origin."""
    trunks: list[tuple[complex, float, float, float]] = []
    while len(trunks) < count:
        place, radius = (
            10 * math.sqrt(random.random()) * np.exp(1j * random.uniform(0, math.tau)),
            random.uniform(0.075, 0.25),
        )
        if abs(place) > 0.8 and all(abs(place - other[0]) > 0.6 for other in trunks):
            trunks.append((place, radius, radius, 0.0))
    return trunks
