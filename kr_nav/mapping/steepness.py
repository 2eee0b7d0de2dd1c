"""How steep the ground is, in all the run: as the IMU felt it, as a 3-D lidar saw it, or as is suspected.

The IMU feels one place only, and a 2-D lidar sees no slope. So the ground beyond a place that felt steep is
suspected of being the same, until it is seen to be gentle.
"""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping import window
from kr_nav.mapping.tiles import Tiles, lattice
from kr_nav.sensing.sweep import NO_TILT, Sweep

CELL = 0.5  # m
SUSPECTED = 4.0  # m, the radius of the ground that is taken to be as steep as its edge felt
TOUCHED = 1.0  # m, the same where no view overrules that, since a bump tilts the robot more than its slope
ASTRIDE = 0.5  # m by which the robot then stands on either
CLEARLY = math.radians(2.5)  # under max_tilt, from which ground that is seen will not feel steep

_BLANK = np.array(
    (np.nan, np.nan, 0j, 0, False),
    [
        ("seen", np.float32),  # rad, in the latest view
        ("felt", np.float32),  # rad, the most in the latest visit
        ("place", np.complex64),  # at which that was
        ("suspicions", np.int16),
        ("is_touched", bool),
    ],
)


class Steepness:
    def __init__(self, max_tilt: float) -> None:
        self.tiles, self._max_tilt = Tiles(CELL, _BLANK), max_tilt
        self._underfoot = -1  # the cell
        self._has_suspicions = False

    def tread(self, place: complex, tilt: float) -> None:
        cell = self.tiles.cell_at(place)
        data = self.tiles.data
        if cell != self._underfoot or tilt > data["felt"][cell]:
            data["felt"][cell], data["place"][cell], self._underfoot = tilt, place, cell

    def take(self, sweep: Sweep) -> None:
        if not sweep.tilts.size:
            return
        places = lattice(sweep.pose.to_world(sweep.origin), window.reach_of(sweep.cover), CELL)
        fine = (sweep.pose.to_local(places) - sweep.cover_corner) / sweep.cover_axis / window.CELL
        tilts = sweep.tilts[fine.real.astype(int) // 2, fine.imag.astype(int) // 2]
        cells = self.tiles.cells(places[tilts != NO_TILT])
        self.tiles.data["seen"][cells] = np.radians(tilts[tilts != NO_TILT])

    def suspect(self, place: complex, way: complex) -> None:
        """The ground felt steep at this place, and grows steeper that way."""
        wide, near = (
            self.tiles.cells(lattice(place + (radius - ASTRIDE) * way, radius, CELL))
            for radius in (SUSPECTED, TOUCHED)
        )
        self.tiles.data["suspicions"][wide] += 1
        self.tiles.data["is_touched"][near] = self._has_suspicions = True

    def suspicions(self, places: Array) -> Array:
        """How often each place has been taken for steep ground; 0 if it was seen to be gentle."""
        if not self._has_suspicions:
            return np.zeros(len(places))
        cells = self.tiles.read(places)
        is_cleared = (cells["seen"] < self._max_tilt - CLEARLY) & ~cells["is_touched"]
        return np.where(is_cleared, 0.0, cells["suspicions"])

    def felt(self, places: Array) -> Array:
        """The tilt at each, or NaN where the robot has not been."""
        return self.tiles.read(places)["felt"]

    def barred(self, place: complex, reach: float) -> Array:
        """The places within reach at which the robot was past its limit."""
        if not self._has_suspicions:
            return np.zeros(0, complex)
        cells = self.tiles.data[self.tiles.around(place, reach)[0]]
        places = cells["place"][cells["felt"] > self._max_tilt].astype(complex)
        return places[np.abs(places - place) < reach]
