"""Specks in a cloud. Even light rain would put one before every obstacle, and over every hole."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.returns import BEARINGS, Returns
from kr_nav.sensing.evidence import SETTLING
from kr_nav.sensing.sweep import Sweep

NEAR = 3.3  # m within which they are sifted; farther off, a real thing may give one return
DEPTH, RISE = 0.11, 0.07  # m of range and rad of elevation in a voxel, which is two bearings wide
LET_THROUGH = 2.0  # false voxels in a sweep, which are left to the evidence of later sweeps
VOXELS = 40_000  # that a 16-ring lidar sees within that range
DOWNPOUR = 0.06  # specks to a voxel, above which a thin stem would be taken for more of them
SHOWN = 200  # specks passed on, to be drawn

_DEEP = int(NEAR / DEPTH) + 2


class Rain:
    """Asks of each near return as much company as the specks of the moment would seldom give it."""

    def __init__(self) -> None:
        self._specks = np.zeros(0, dtype=complex)  # of the last cloud, in the robot frame
        self._count = self._kept = 0.0  # specks in the air and returns there that were kept, lately
        self._density = math.nan  # specks to a voxel

    def sift(self, returns: Returns) -> Returns:
        near = np.flatnonzero(returns.ranges < NEAR)
        ranges, heights = returns.ranges[near], returns.heights[near]
        company = _company(returns.bearings[near], ranges, np.arctan2(heights - returns.eye, ranges))
        is_aloft = heights > returns.eye / 2  # a sparse cloud has lone returns on the ground
        density = np.count_nonzero(is_aloft & (company == 1)) / VOXELS
        self._density += SETTLING * (density - self._density)
        self._density = density if math.isnan(self._density) else self._density
        fewest = next(
            n
            for n in itertools.count(2)
            if VOXELS * min(self._density, 1) ** n / math.factorial(n) < LET_THROUGH
        )
        is_speck = company < fewest
        specks = near[is_speck & is_aloft]
        self._count += SETTLING * (len(specks) - self._count)
        self._kept += SETTLING * (np.count_nonzero(is_aloft) - len(specks) - self._kept)
        self._specks = returns.origin + returns.places(specks[:: 1 + len(specks) // SHOWN])
        return returns.without(near[is_speck]) if np.count_nonzero(is_speck) < len(returns.kept) else returns

    def report(self, sweep: Sweep) -> Sweep:
        share = self._count / max(self._count + self._kept, 1.0)
        return replace(
            sweep,
            doubtful=np.append(sweep.doubtful, self._specks),
            discarded=share + (1 - share) * sweep.discarded,
            is_blinded=sweep.is_blinded or bool(self._density > DOWNPOUR),
        )


def _company(bearings: Array, ranges: Array, elevations: Array) -> Array:
    """The returns in each one's voxel, by the fuller of two grids that lie half a voxel apart."""
    counts = []
    for shift in 0, 1:
        sectors = (bearings + shift) % BEARINGS >> 1
        depths = (ranges * (1 / DEPTH) + shift / 2).astype(np.intp)
        rises = ((elevations + math.pi / 2) * (1 / RISE) + shift / 2).astype(np.intp)
        voxels = ((rises - rises.min(initial=BEARINGS)) * _DEEP + depths) * (BEARINGS // 2) + sectors
        counts.append(np.bincount(voxels)[voxels])
    return np.maximum(*counts)
