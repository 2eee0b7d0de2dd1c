"""Near a lip, only ground that has been seen is trusted.

A lip shows from few places, and a ditch's corners and whatever a trunk hides not at all. So the obstacle is
not the lip, but the unseen ground about it. That also clears a false lip, as the ground there is seen.
"""

from __future__ import annotations

from collections import deque

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot

CELL, CELLS = 0.1, 160  # m, and how many to the side of a square that follows the robot
ADRIFT = 10  # cells that the robot may be off its middle
ABOUT = 0.7  # m from a lip; rays show no depth in the last half metre of a ditch
STALE = 4.0  # m driven, after which dead reckoning may have slid what was seen over a lip
WITNESSES, BESIDE, SWEEPS = 3, 0.25, 5  # sightings of a lip, within so many metres and sweeps, that prove it

_STEPS = np.arange(-round(ABOUT / CELL), round(ABOUT / CELL) + 1)
_SQUARE = (_STEPS[:, None] + 1j * _STEPS) * CELL
_IS_ABOUT = np.abs(_SQUARE) <= ABOUT
_OFFSETS, _DISC = _SQUARE[_IS_ABOUT], (_STEPS[:, None] * CELLS + _STEPS)[_IS_ABOUT]


class Footing:
    """Places are in the track frame, and within 6 m of the robot."""

    def __init__(self) -> None:
        self._corner = 0j  # in cells
        self._ground = np.full((CELLS, CELLS), -np.inf)  # its height as last seen
        self._places = np.zeros((CELLS, CELLS), dtype=complex)  # and just where
        self._wanted = np.full((CELLS, CELLS), -np.inf)  # its height near a lip, were there no hollow
        self._seen_at = np.zeros((CELLS, CELLS))  # the run at that time
        self._place, self._run = 0j, 0.0  # m driven
        self._lips: deque[Array] = deque(maxlen=SWEEPS)

    def learn_ground(self, robot: complex, places: Array, heights: Array) -> None:
        self._follow(robot)
        self._ground.put(cells := self._cells(places), heights)
        self._places.put(cells, places)
        self._seen_at.put(cells, self._run)

    def ground_at(self, places: Array) -> tuple[Array, Array]:
        """Where it was lately seen in the cell of each, and its height there, or −∞."""
        cells = self._cells(places)
        is_fresh = self._seen_at.take(cells) >= self._run - STALE
        return self._places.take(cells), np.where(is_fresh, self._ground.take(cells), -np.inf)

    def learn_lips(self, places: Array, heights: Array, slope: complex) -> None:
        """The ground about them should have the robot's `slope`."""
        self._lips.append(places)
        is_proven = (np.abs(places[:, None] - np.concatenate(self._lips)) < BESIDE).sum(axis=1) >= WITNESSES
        about = self._cells(places[is_proven])[:, None] + _DISC
        self._wanted.put(about, heights[is_proven, None] + dot(slope, _OFFSETS))
        self._ground.put(about[self._seen_at.take(about) < self._run - STALE], -np.inf)

    def edges(self, depth: float) -> Array:
        """The middles of the cells that bound what is unseen near a lip, or over `depth` below it."""
        cells = np.flatnonzero(self._ground + depth < self._wanted)
        unsafe = np.zeros(CELLS**2, dtype=bool)
        unsafe[cells] = True
        beside = unsafe.take(cells + np.array([[-CELLS], [-1], [1], [CELLS]]), mode="wrap").sum(axis=0)
        # A cell or two alone is only where no ray happened to land.
        rows, columns = np.divmod(cells[(beside > 1) & (beside < 4)], CELLS)
        return (self._corner + rows + 0.5 + 1j * (columns + 0.5)) * CELL

    def _cells(self, places: Array) -> Array:
        cells = places / CELL - self._corner
        return cells.real.astype(np.intp) * CELLS + cells.imag.astype(np.intp)

    def _follow(self, robot: complex) -> None:
        self._place, self._run = robot, self._run + abs(robot - self._place)
        shift = robot / CELL - self._corner - CELLS / 2 * (1 + 1j)
        if abs(shift) < ADRIFT:
            return
        steps = round(shift.real), round(shift.imag)
        self._corner += complex(*steps)
        rows, columns = (np.arange(CELLS) + step for step in steps)
        is_kept = ((rows >= 0) & (rows < CELLS))[:, None] & (columns >= 0) & (columns < CELLS)
        moved = np.ix_(rows % CELLS, columns % CELLS)
        self._ground = np.where(is_kept, self._ground[moved], -np.inf)
        self._places, self._seen_at = self._places[moved], self._seen_at[moved]
        self._wanted = np.where(is_kept, self._wanted[moved], -np.inf)
