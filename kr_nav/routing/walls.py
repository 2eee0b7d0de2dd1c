"""What the robot cannot pass between, whatever the size of a grid's cells.

Two shapes shut the gap between them just if they overlap once inflated. So a wall runs from centre to centre
of each such pair, and a gap that fits is left open by the robot's whole width.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array

ASLANT = np.exp(0.4j)  # the axis along which pairs are sought; fences are seldom square to it


class Walls(NamedTuple):
    starts: Array
    ends: Array

    @classmethod
    def between(cls, centers: Array, radii: Array) -> Walls:
        """Of discs that are already inflated."""
        along = (centers * ASLANT).real
        order = (along - radii).argsort()
        centers, radii, along = centers[order], radii[order], along[order]
        counts = (along - radii).searchsorted(along + radii) - np.arange(1, len(radii) + 1)
        ones, ranks = _ranks(counts)
        others = ones + 1 + ranks
        overlaps = np.abs(centers[ones] - centers[others]) < radii[ones] + radii[others]
        return cls(centers[ones[overlaps]], centers[others[overlaps]])

    def near(self, place: complex, reach: float) -> Walls:
        is_near = np.abs(self.starts - place) < reach + np.abs(self.ends - self.starts)
        return Walls(self.starts[is_near], self.ends[is_near])

    def points(self, spacing: float) -> Array:
        """Along them all, and no further apart than this."""
        steps = (np.abs(self.ends - self.starts) / spacing).astype(np.intp) + 1
        owners, ranks = _ranks(steps + 1)
        return self.starts[owners] + ranks * ((self.ends - self.starts) / steps)[owners]

    def cut(self, starts: Array | complex, ends: Array) -> Array:
        """Which of some straight ways cross a wall."""
        one, other = np.reshape(starts, (-1, 1)), ends[:, None]
        is_across = _side(self.starts, self.ends, one) != _side(self.starts, self.ends, other)
        return (is_across & (_side(one, other, self.starts) != _side(one, other, self.ends))).any(axis=1)


def _side(start: Array, end: Array, places: Array) -> Array:
    return ((places - start) * (end - start).conj()).imag > 0


def _ranks(counts: Array) -> tuple[Array, Array]:
    """Each index as often as its count, and 0, 1, 2… within each."""
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
