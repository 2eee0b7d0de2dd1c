"""The graph on which a way is sought: a lattice about the robot, fine near it and ever coarser beyond."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from kr_nav.arrays import Array

FINE, HALF, GROWTH = 25, 90, 1.055  # even steps from the robot; all steps; and how each further one grows
SIDE = 2 * HALF + 1
ROBOT = SIDE**2 // 2  # the node at which it stands
#: Each diagonal move lies between two of the straight ones. The last is a slot for a short cut.
MOVES = (1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1), (0, 0)

_NODES = np.arange(SIDE**2, dtype=np.int32).reshape(SIDE, SIDE)
_PADDED = np.pad(_NODES, 1, "edge")
NEIGHBOURS = np.stack([_PADDED[1 + i :, 1 + j :][:SIDE, :SIDE].ravel() for i, j in MOVES], axis=1)
CORE = _NODES[HALF - FINE : HALF + FINE + 1, HALF - FINE : HALF + FINE + 1].ravel()  # the evenly spaced nodes


class Lattice:
    """A node is named by its flat index, with a row for each x. It reaches 600 cells from the robot."""

    def __init__(self, place: complex, cell: float) -> None:
        self.place, self.cell = place, cell
        self.marks, self._table, self.lengths = _layout(cell)
        self.places = (place + self.marks[:, None] + 1j * self.marks).ravel()

    def nodes(self, places: Array) -> Array:
        """The nearest to each place."""
        offsets = (places - self.place) * (4 / self.cell) + len(self._table) / 2 * (1 + 1j)
        rows, columns = (
            self._table.take(part.astype(np.intp), mode="clip") for part in (offsets.real, offsets.imag)
        )
        return rows * SIDE + columns

    def weights(self, tolls: Array, walls: Array) -> Array:
        """Of each node's moves. `tolls` are for a metre, and `walls` for entering a node or cutting by it."""
        crossings = walls.astype(np.float32)[NEIGHBOURS]
        crossings[:, 4:8] += np.minimum(crossings[:, :4], crossings[:, [1, 2, 3, 0]])
        return self.lengths * tolls.astype(np.float32)[NEIGHBOURS] + crossings


def spread(weights: Array, neighbours: Array) -> tuple[Array, Array]:
    """The cost of the cheapest way from the robot to each node, and the node before it on that way."""
    starts = np.arange(0, weights.size + 1, len(MOVES), dtype=np.int32)
    graph = csr_matrix((weights.ravel().astype(float), neighbours.ravel(), starts), (SIDE**2, SIDE**2))
    costs, before = dijkstra(graph, indices=ROBOT, return_predecessors=True)
    return costs, before


def way_to(node: int, before: Array) -> Array:
    """The nodes from the robot's to this one."""
    nodes = [node]
    while nodes[-1] != ROBOT:
        nodes.append(before.item(nodes[-1]))
    return np.array(nodes[::-1])


@cache
def _layout(cell: float) -> tuple[Array, Array, Array]:
    """The offsets along an axis; the nearest of them to each quarter cell; and the length of each move."""
    out = cell * (GROWTH ** np.maximum(np.arange(1, HALF + 1) - FINE, 0)).cumsum()
    marks = np.concatenate([-out[::-1], [0.0], out])
    count = int(4 * out[-1] / cell)
    table = ((marks[1:] + marks[:-1]) / 2).searchsorted((np.arange(-count, count) + 0.5) * cell / 4)
    offsets = (marks[:, None] + 1j * marks).ravel()
    return marks, table, (np.abs(offsets[NEIGHBOURS] - offsets[:, None]) + 1e-6).astype(np.float32)
