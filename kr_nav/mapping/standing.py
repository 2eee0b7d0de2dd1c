"""What stands on each cell. Evidence for it builds over sweeps, and only a later view can undo it."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.window import Window, grown

BELIEVED = 9.0  # returns' worth of evidence that bars a cell; it holds no more
SWEEP = 3.0  # the most that one sweep adds or takes, unless it shows a wall
FADING = 0.5  # lost in each sweep by a cell that is not yet barred


class Standing:
    def __init__(self, window: Window) -> None:
        self.window = window
        self.evidence, self.is_barred = window.layer(0.0), window.layer(False, bool)
        self.places = window.layer(0j, complex)  # of the nearest return in it, as last seen
        self.tops = window.layer(0.0)  # and the height of the highest that was in the way
        self.hangs = window.layer(False, bool)  # rays passed beneath it
        self.is_tall = window.layer(False, bool)  # it stands up to the lidar, which sees it from any range
        self.is_struck = window.layer(False, bool)  # by the latest sweep

    def hidden(self, lidar: complex, least: float) -> Array:
        """The places that are barred, and that the latest sweep could have missed."""
        cells = np.flatnonzero(self.is_barred & ~self.is_struck)
        places, is_tall = self.places.take(cells), grown(self.is_tall & self.is_barred).take(cells)
        return places[~is_tall | (np.abs(places - lidar) < least)]

    def learn(self, places: Array, weights: Array | float, ranges: Array) -> Array:
        """Take the returns of one sweep, and give their cells. A weight of `BELIEVED` bars a cell at once."""
        cells, evidence = self.window.cells(places), self.evidence.ravel()
        order = (-ranges).argsort()
        self.places.put(cells[order], places[order])
        self.is_struck[:] = False
        self.is_struck.put(cells, True)
        evidence[(evidence > 0) & ~self.is_barred.ravel()] -= FADING
        weights = np.broadcast_to(weights, cells.shape)
        evidence[cells] += np.minimum(np.bincount(cells, weights)[cells], SWEEP)
        evidence[cells[weights >= BELIEVED]] = BELIEVED
        evidence[cells] = np.minimum(evidence[cells], BELIEVED)
        self.is_barred.put(cells[evidence[cells] >= BELIEVED], True)
        return cells

    def doubt(self, cells: Array, weights: Array | float) -> None:
        """A sweep saw through these barred cells."""
        evidence = self.evidence.ravel()
        evidence[cells] = np.maximum(evidence[cells] - weights, 0.0)
        for layer in self.is_barred, self.is_tall:
            layer.put(cells[evidence[cells] <= 0], False)
