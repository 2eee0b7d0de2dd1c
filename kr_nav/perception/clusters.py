"""Group neighbouring returns."""

from __future__ import annotations

from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sensing.sweep import Sweep

_FIRST_LAST = np.array([[-1], [1]])


class Clusters:
    """Runs of returns, laid end to end. Points are relative to the lidar, in the robot frame's axes."""

    def __init__(self, points: Array, beams: Array, starts: Array, counts: Array) -> None:
        self.points, self.beams = points, beams  # and the beam of each, in the sweep
        self.starts, self.counts = starts, counts  # of each cluster, in `points`
        self.owner = np.arange(len(starts)).repeat(counts)
        self.limits = np.array([starts, starts + counts - 1])  # a row of first points' indices, and of last
        self.edges = points[self.limits]
        self.span = np.angle(self.edges[1] * self.edges[0].conj())  # signed, from the first to the last

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Array) -> Clusters:
        """Those marked in a mask."""
        members, counts = chosen[self.owner], self.counts[chosen]
        return Clusters(self.points[members], self.beams[members], counts.cumsum() - counts, counts)

    def edge_normals(self, beyond: Any) -> Array:
        """For the rays that pass `beyond` radians outside each edge, the normals that point at the body."""
        outward = np.where(self.span < 0, -1j, 1j) * _FIRST_LAST
        return -outward * self.edges / (np.abs(self.edges) + 1e-9) * np.exp(beyond * outward)

    def mean(self, values: Array) -> Array:
        return np.add.reduceat(values, self.starts, axis=-1) / self.counts

    def most(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.starts)

    def bulge(self) -> tuple[Array, Array]:
        """Each cluster's width from end to end, and how far its mean stands out towards the lidar."""
        first, chord = self.edges[0], self.edges[1] - self.edges[0]
        width = np.abs(chord)
        across = chord.conj() / (width + 1e-9)
        return width, ((self.mean(self.points) - first) * across).imag * np.sign(self.span)


def cluster(sweep: Sweep, chosen: Array, gaps: Array) -> Clusters:
    """Cut the `chosen` returns, of which there must be some, wherever a beam passes between two of them or
    they lie further apart than their `gaps`. A cluster may span the seam of a full circle."""
    beams, known = chosen.nonzero()[0], sweep.known.cumsum()
    points, rank, before = sweep.points[beams] - sweep.origin, known[beams], np.arange(-1, len(beams) - 1)
    is_apart = (rank - rank[before]) % known[-1] != 1
    starts = (is_apart | (np.abs(points - points[before]) > gaps[beams])).nonzero()[0]
    if not len(starts):
        starts = np.zeros(1, dtype=int)
    elif starts[0]:
        order = np.arange(starts[0] - len(beams), starts[0])
        points, beams, starts = points[order], beams[order], starts - starts[0]
    return Clusters(points, beams, starts, np.concatenate([starts[1:], [len(beams)]]) - starts)


def open_edges(sweep: Sweep, clusters: Clusters) -> Array:
    """For the first and last return of each cluster (two rows): is it the body's true edge?

    It is not where something nearer, the robot itself or the end of the field of view hides the rest.
    """
    beyond = (clusters.beams[clusters.limits] + _FIRST_LAST) % len(sweep.points)
    edge, neighbour = clusters.edges, sweep.points[beyond] - sweep.origin
    hidden = sweep.masked[beyond] | (sweep.hit[beyond] & (np.abs(neighbour) < np.abs(edge)))
    return ~hidden & (np.abs(np.angle(neighbour * edge.conj())) < 3 * sweep.spacing)
