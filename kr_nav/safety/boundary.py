"""The boundary: polygons on the Earth that the robot stays inside, by a margin for its doubt."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.localization.earth import Whereabouts
from kr_nav.parameters import Parameters
from kr_nav.polygons import Region, Ring
from kr_nav.safety import stopping

KEPT, STOPPED = 3.0, 2.0  # σ from the edge that it steers to keep, and at which it stops
YIELDED = 2.5  # σ to which that margin gives way, if the robot is already nearer
LEAVING = 1.0  # σ at which it stops, even on its way back
SPACING = 0.2  # m between the places of the rim
REACH, RENEWED = 135.0, 10.0  # m to which those are found, and driven before they are found again
NO_FIX = "gps/fix: the boundary cannot be kept without a fix"
BARRED = "the boundary bars the way"


class Boundary:
    def __init__(self, rings: Sequence[Ring]) -> None:
        """Their corners are longitude + i·latitude."""
        self._rings, self._region = rings, Region([])
        self._origin = self._middle = complex(math.inf)
        self._rim = np.zeros(0, complex)

    def allows(self, here: Whereabouts, place: complex) -> bool:
        """A place on the Earth."""
        self._follow(here)
        return bool(self._region.holds(np.array([place]))[0])

    def complaint(self, here: Whereabouts, parameters: Parameters, is_leaving: bool = False) -> str:
        """Why the robot may not move, if so. `is_leaving`: it is going back the way that it came."""
        if not self.allows(here, here.place):
            return f"it is {_distance(self._region.distance(here.place))} outside the boundary"
        depth = np.abs(self._rim - here.place).min(initial=math.inf)
        if here.frame is None:  # it cannot steer clear yet, so it must be able to stop
            if depth < (LEAVING if is_leaving else STOPPED) * here.doubt + stopping.reach(parameters):
                needed = KEPT * here.doubt + stopping.reach(parameters) + here.baseline / 2
                return (
                    f"the boundary is {depth:.1f} m off, too near to find north with a position in doubt by"
                    f" {here.doubt:.2g} m; start {math.ceil(needed)} m inside it"
                )
        elif depth < STOPPED * here.doubt + parameters.robot_radius:
            return f"the boundary is {depth:.1f} m off, and its position is in doubt by {here.doubt:.2g} m"
        return ""

    def discs(self, here: Whereabouts, inflation: float) -> tuple[Array, float]:
        """Centres along the edge, in the track frame, and the radius that fills the margin."""
        self._follow(here)
        # The margin moves with the fixes. Laid over the robot, it would pin it against what stood beside it.
        distances = np.abs(self._rim - here.place)
        margin = min(
            max(distances.min(initial=math.inf) - inflation, YIELDED * here.doubt), KEPT * here.doubt
        )
        if here.frame is None:
            return self._rim[:0], margin
        # Close by they must make a smooth wall. Further off they need only overlap.
        width, gaps = margin + inflation, distances - margin
        spacings = np.minimum(np.maximum(gaps / 5, 0.3 * math.sqrt(width)), width)
        strides = 2 ** np.log2(np.maximum(spacings / SPACING, 1.0)).astype(int)
        return here.frame.to_world(self._rim[np.arange(len(gaps)) % strides == 0]), margin

    def _follow(self, here: Whereabouts) -> None:
        if here.origin != self._origin:
            self._origin, self._middle = here.origin, complex(math.inf)
            self._region = Region([Ring(here.of(ring.corners), ring.is_hole) for ring in self._rings])
        if abs(here.place - self._middle) > RENEWED:
            self._middle, self._rim = here.place, self._region.rim(here.place, REACH, SPACING)


def _distance(metres: float) -> str:
    if metres < 1000:
        return f"{metres:.1f} m"
    return f"{metres / 1000:,.0f} km (are latitude and longitude swapped in the file?)"
