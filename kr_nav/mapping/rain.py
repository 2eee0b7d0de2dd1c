"""Specks in a cloud. With many rings to a bearing, even light rain would put one before every obstacle."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.ground import RINGS, SECTORS, Grid, rings_of
from kr_nav.mapping.returns import Returns
from kr_nav.sensing.evidence import SETTLING
from kr_nav.sensing.sweep import Sweep

NEAR = 3.0  # m within which they are counted and sifted; farther off, a real thing may give one return
LET_THROUGH = 2.0  # false cells in a sweep, which are left to the evidence of later sweeps
SURE = 2  # more returns than the fewest, with which a cell needs no such evidence
DOWNPOUR = 0.2  # specks to a cell, above which a thin stem would be taken for more of them
SHOWN = 200  # specks passed on, to be drawn

_NEAR_RINGS = int(rings_of(np.array(NEAR)))
_CELLS = _NEAR_RINGS * SECTORS


class Rain:
    """Asks each cell for as many returns as the specks of the moment would seldom give it."""

    def __init__(self) -> None:
        self.fewest = 1
        self._share = 0.0  # of the returns in the way that were specks, lately
        self._density = math.nan  # specks to a cell

    def sift(self, returns: Returns, grid: Grid, found: Array) -> tuple[Array, Array, Array]:
        """The returns that are kept, which of those are sure, and the places of some that are not kept."""
        cells = grid.cells[found]
        counts = np.bincount(cells, minlength=RINGS * SECTORS)
        # By Poisson's law, the cells with one are to the empty ones as the density is to 1.
        empty, single = np.bincount(np.minimum(counts[SECTORS : SECTORS + _CELLS], 2), minlength=3)[
            :2
        ].tolist()
        density = single / max(empty, 1)
        self._density = (
            density if math.isnan(self._density) else self._density + SETTLING * (density - self._density)
        )
        self.fewest = next(
            n
            for n in itertools.count(1)
            if _CELLS * min(self._density, 1) ** n / math.factorial(n) < LET_THROUGH
        )
        counts = counts[cells]
        is_kept = (counts >= self.fewest) | (cells >= SECTORS + _CELLS)
        specks = found[~is_kept]
        self._share += SETTLING * (len(specks) / max(len(found), 1) - self._share)
        shown = returns.origin + returns.places(specks[:: 1 + len(specks) // SHOWN])
        return found[is_kept], counts[is_kept] >= self.fewest + SURE, shown

    def report(self, sweep: Sweep, specks: Array) -> Sweep:
        return replace(
            sweep,
            doubtful=np.append(sweep.doubtful, specks),
            discarded=self._share + (1 - self._share) * sweep.discarded,
            is_blinded=sweep.is_blinded or self._density > DOWNPOUR,
        )
