"""A region of the plane, given as rings that add ground to it or cut holes in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array

SEAM = 0.1  # m; two outlines that come this near are joined


class Ring(NamedTuple):
    corners: Array  # the last is the first again
    is_hole: bool

    @property
    def area(self) -> float:
        offsets = self.corners - self.corners[0]
        return abs(float((offsets[:-1].conj() * offsets[1:]).imag.sum())) / 2

    def encloses(self, places: Array) -> Array:
        """By the number of its edges that a ray to the east crosses."""
        starts, ends, y = self.corners[:-1], self.corners[1:], places.imag[:, None]
        is_level = (np.maximum(starts.imag, ends.imag) >= y.min()) & (
            np.minimum(starts.imag, ends.imag) <= y.max()
        )
        starts, ends = starts[is_level], ends[is_level]
        is_left = ((places[:, None] - starts) * (ends - starts).conj()).imag > 0
        crossings = ((starts.imag > y) != (ends.imag > y)) & (is_left == (ends.imag > y))
        return np.asarray(crossings.sum(axis=1) % 2 == 1)


class Region:
    """The smallest ring round a place decides. So outlines may overlap, and a hole may hold an island."""

    def __init__(self, rings: Sequence[Ring]) -> None:
        self.rings = sorted(rings, key=lambda ring: -ring.area)

    def holds(self, places: Array) -> Array:
        is_held = np.zeros(len(places), bool)
        for ring in self.rings if len(places) else ():
            is_held[ring.encloses(places)] = not ring.is_hole
        return is_held

    def distance(self, place: complex) -> float:
        """To the nearest ring."""
        return min(float(np.abs(_feet(ring, place)[2] - place).min()) for ring in self.rings)

    def rim(self, place: complex, reach: float, spacing: float) -> Array:
        """Places along its edge near this one, in order, with every corner among them."""
        parts, has_seams = [np.zeros(0, complex)], sum(not ring.is_hole for ring in self.rings) > 1
        for ring in self.rings:
            starts, ways, feet = _feet(ring, place)
            lengths, along = np.abs(np.diff(ring.corners)), np.abs(feet - starts)
            first, last = np.maximum(along - reach, 0.0), np.minimum(along + reach, lengths)
            counts = np.ceil((last - first) / spacing).astype(int) * (np.abs(feet - place) < reach)
            edges = np.arange(len(counts)).repeat(counts)
            ranks = np.arange(len(edges)) - (counts.cumsum() - counts)[edges]
            places = starts[edges] + ways[edges] * (first[edges] + ranks * spacing)
            if has_seams and not ring.is_hole:
                side = 1j * SEAM * ways[edges]
                places = places[~(self.holds(places + side) & self.holds(places - side))]
            parts.append(places)
        return np.concatenate(parts)


def _feet(ring: Ring, place: complex) -> tuple[Array, Array, Array]:
    """Each edge's start, its direction, and its nearest point to a place."""
    starts, steps = ring.corners[:-1], np.diff(ring.corners)
    ways = steps / (np.abs(steps) + 1e-12)
    return starts, ways, starts + ways * ((place - starts) * ways.conj()).real.clip(0.0, np.abs(steps))
