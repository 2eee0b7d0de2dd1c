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

    steps: Array  # m of range gained from the beam before, NaN beside no return; one more closes the circle
    widths: Array  # m between beams, at its range
    tolerance: Array  # m by which a neighbour's range may differ
    counts: Array  # of the returns in its run
    joined: Array  # it is in one run with the beam before
    dropouts: Array  # a lone beam with no return, in the middle of a run

    def widened(self, chosen: Array) -> Array:
        """The chosen returns, and those beside them that fall away as the edge of a round body does."""
        falls = _wrapped(chosen * np.minimum(np.sqrt(self.counts) / BEAMS, EDGE) * self.tolerance)
        before, after = self.steps[:-1], -self.steps[1:]
        return chosen | (before > 0) & (before < falls[:-2]) | (after > 0) & (after < falls[2:])

    def are_snug(self) -> Array:
        """Which returns are inside a run, or end it at nearly their neighbour's range."""
        steps, is_inner = np.abs(self.steps), self.joined & _wrapped(self.joined)[2:]
        return is_inner | (np.fmin(steps[:-1], steps[1:]) < self.tolerance - (BEAMS - 0.5) * self.widths)

    def are_mixed(self, beams: Array) -> Array:
        """A beam that grazes an edge gives a range between the edge's and the background's."""
        return (self.counts[beams] == 1) & (self.steps[beams] * self.steps[beams + 1] > 0)


def runs_of(ranges: Array, spacing: float, noise: float) -> Runs:
    """Neighbours join if their ranges are alike, or if three lie in line. A run may skip one beam."""
    wrapped, width = _wrapped(ranges), spacing * ranges
    tolerance = NOISES * noise + BEAMS * width
    steps = wrapped[1:] - wrapped[:-1]
    before, after = steps[:-1], steps[1:]
    span = np.abs(wrapped[2:] - wrapped[:-2])
    in_line = _wrapped((np.abs(after - before) < tolerance + BEND * span) & (span < 2 * GRAZING * width))
    joined = (np.abs(before) < tolerance) | in_line[:-2] | in_line[1:-1]  # to the beam before
    skipped = ~joined & (span < _wrapped(tolerance)[:-2])
    is_return = ranges == ranges
    dropouts = skipped & ~is_return
    # A lone return must not join a body from two beams away.
    around = np.concatenate([joined[-1:], joined, joined[:2]])
    skipped &= around[:-3] & around[3:]
    joined |= skipped | _wrapped(skipped)[:-2]

    labels = (~joined).cumsum()
    labels[: labels.searchsorted(1)] = labels[-1]  # a run across the seam
    counts = np.bincount(labels, is_return & ~skipped)[labels]
    counts[skipped] = 1
    return Runs(steps, width, tolerance, counts * is_return, joined, dropouts)


def _wrapped(values: Array) -> Array:
    return np.concatenate([values[-1:], values, values[:1]])
