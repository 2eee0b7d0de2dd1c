"""Which neighbouring beams end on one surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array

NOISES, BEAMS = 3.5, 2  # range noises plus beam spacings between neighbours on a face seen 63° aslant
GRAZING, BEND = 15, 0.25  # beam spacings of step on a face seen 86° aslant, and its change from beam to beam
EDGE = 2  # times the tolerance by which the last return of the widest body may fall away


@dataclass(frozen=True)
class Runs:
    """Arrays have one item a beam."""

    ranges: Array  # NaN where there is no return; the last is repeated before the first, and the reverse
    widths: Array  # m between beams, at its range
    tolerance: Array  # m by which a neighbour's range may differ
    counts: Array  # of the returns in its run
    is_inner: Array  # its run goes on to both sides
    dropouts: Array  # a lone beam with no return, in the middle of a run

    def widened(self, chosen: Array) -> Array:
        """The chosen returns, and those beside them that fall away as the edge of a round body does."""
        steps = np.diff(self.ranges)
        falls = _wrapped(chosen * np.minimum(np.sqrt(self.counts) / BEAMS, EDGE) * self.tolerance)
        before, after = steps[:-1], -steps[1:]
        return chosen | (before > 0) & (before < falls[:-2]) | (after > 0) & (after < falls[2:])

    def are_snug(self) -> Array:
        """Which returns are inside a run, or end it at nearly their neighbour's range."""
        steps = np.abs(np.diff(self.ranges))
        before, after = steps[:-1], steps[1:]
        return self.is_inner | (np.fmin(before, after) < self.tolerance - (BEAMS - 0.5) * self.widths)

    def are_mixed(self, beams: Array) -> Array:
        """A beam that grazes an edge gives a range between the edge's and the background's."""
        before, own, after = self.ranges[beams], self.ranges[beams + 1], self.ranges[beams + 2]
        return (self.counts[beams] == 1) & ((own - before) * (after - own) > 0)


def runs_of(ranges: Array, spacing: float, noise: float) -> Runs:
    """Neighbours join if their ranges are alike, or if three lie in line. A run may skip one beam."""
    wrapped, width = _wrapped(ranges), spacing * ranges
    tolerance = NOISES * noise + BEAMS * width
    steps = np.diff(wrapped)
    before, after = steps[:-1], steps[1:]
    span = np.abs(wrapped[2:] - wrapped[:-2])
    in_line = _wrapped((np.abs(after - before) < tolerance + BEND * span) & (span < 2 * GRAZING * width))
    joined = (np.abs(before) < tolerance) | in_line[:-2] | in_line[1:-1]  # to the beam before
    skipped = ~joined & (span < _wrapped(tolerance)[:-2])
    is_return = ranges == ranges
    dropouts = skipped & ~is_return
    # A lone return must not join a body from two beams away.
    skipped &= np.roll(joined, 1) & np.roll(joined, -2)
    joined |= skipped | _wrapped(skipped)[:-2]

    labels = np.cumsum(~joined)
    labels[labels == 0] = labels[-1]  # a run across the seam
    counts = np.bincount(labels, is_return & ~skipped)[labels]
    return Runs(
        wrapped,
        width,
        tolerance,
        np.where(skipped, 1, counts) * is_return,
        joined & np.roll(joined, -1),
        dropouts,
    )


def _wrapped(values: Array) -> Array:
    return np.concatenate([values[-1:], values, values[:1]])
