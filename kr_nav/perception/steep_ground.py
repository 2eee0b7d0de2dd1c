"""Ground that is too steep, as discs for A_c(t): felt by the IMU, or seen by a 3-D lidar."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.arrays import Array
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sensing.sweep import Sweep

RESERVE = math.radians(1)  # short of max_tilt, from which ground is too steep
WORSE = math.radians(0.3)  # by which the tilt must have grown, or fallen, for more than noise
STRIDE = 0.15  # m driven between two comparisons of the tilt
SMALLEST, LARGEST, GROWTH = 0.25, 1.5, 1.5  # m of radius; discs grow while they come thick, as along a bank
THICK = 2.0  # m between the rims of two that do
CRUMB, CRUMBS = 0.25, 400  # m between the places of its track, which no disc may cover; and how many
MOST = 400  # discs, of which the oldest go first
FIRST_ID = 2**30
SEEN_FROM, SEEN_TO = 1.5, 7.0  # m from the robot
PATCH, FEWEST, SEEN_RADIUS = 1.6, 6, 0.4  # m and returns that give a slope, and m of the disc that marks it


class SteepGround:
    """The track is known to be passable and is kept clear, so there is always a way back."""

    def __init__(self) -> None:
        self.discs = Ellipses.of()  # in the track frame
        self._track: deque[complex] = deque(maxlen=CRUMBS)
        self._felt: tuple[complex, float] | None = None  # the place and tilt of the last comparison
        self._last: tuple[complex, float] | None = None  # the centre and radius of the last that was felt
        self._count = 0

    def update(self, sweep: Sweep, parameters: Parameters) -> Ellipses:
        place, tilt = sweep.pose.position, math.atan(abs(sweep.slope))
        inflation = parameters.robot_radius + parameters.safety_margin
        if not self._track or abs(place - self._track[-1]) > CRUMB:
            self._track.append(place)
            if len(sweep.ground):
                self._see(sweep, math.tan(parameters.max_tilt), inflation)
        before, was = self._felt = self._felt or (place, tilt)
        if abs(place - before) > STRIDE:
            self._felt = place, tilt
            if tilt > parameters.max_tilt - RESERVE and tilt > was - WORSE:
                self._feel(place, (place - before) / abs(place - before), inflation)
        return self.discs

    def _feel(self, place: complex, way: complex, inflation: float) -> None:
        """Bar the way that it was going."""
        is_thick = self._last is not None and abs(self._last[0] - place) < self._last[1] + THICK
        radius = min(GROWTH * self._last[1], LARGEST) if self._last and is_thick else SMALLEST
        track = np.array(self._track)
        while (
            radius > SMALLEST
            and np.abs(track - place - way * (radius + inflation)).min() < radius + inflation / 2
        ):
            radius /= GROWTH
        center = place + way * (radius + inflation)
        self._last = center, radius
        self._add(np.array([center]), radius)

    def _see(self, sweep: Sweep, steepest: float, inflation: float) -> None:
        """Fit a plane to the ground round each return."""
        points, heights = sweep.ground[:, 0] + 1j * sweep.ground[:, 1], sweep.ground[:, 2]
        near = np.abs(points) < SEEN_TO + PATCH
        points, heights = points[near], heights[near]
        middles = points[(np.abs(points) > SEEN_FROM) & (np.abs(points) < SEEN_TO)]
        members = np.abs(points - middles[:, None]) < PATCH
        counts = members.sum(axis=1)
        offsets = (points - (members @ points / counts)[:, None]) * members
        # The normal equations of a plane, in complex form.
        size, stretch, moment = (
            (np.abs(offsets) ** 2).sum(axis=1),
            (offsets**2).sum(axis=1),
            offsets @ heights,
        )
        is_broad = (counts >= FEWEST) & (np.abs(stretch) < 0.7 * size)
        slopes = 2 * np.abs(size * moment - stretch * moment.conj()) / (size**2 - np.abs(stretch) ** 2 + 1e-9)
        places = sweep.pose.to_world(middles[is_broad & (slopes > steepest)])
        taken = np.append(self.discs.center, np.array(self._track))
        self._add(
            places[(np.abs(places[:, None] - taken) > SEEN_RADIUS + inflation).all(axis=1)], SEEN_RADIUS
        )

    def _add(self, centers: Array, radius: float) -> None:
        new = Ellipses.of(centers, radius).numbered(FIRST_ID + self._count + np.arange(len(centers)))
        self.discs, self._count = Ellipses.join(self.discs, new)[-MOST:], self._count + len(centers)
