"""Where the wheels may go: only on ground that was seen to be there, and is not too steep.

A drop gives no return of its own, so it is unseen ground first of all, as the far side of a crest is. It is
known for a drop once rays have plunged past its lip, or have met a far wall below the ground.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.standing import Standing
from kr_nav.mapping.surface import Surface
from kr_nav.mapping.window import Window, grown
from kr_nav.parameters import Parameters
from kr_nav.sensing.sweep import NO_TILT

HOLE = 2  # cells from the middle of the least unseen square that counts; less only lies between the rays
CRACK = 1  # the same, where rays have gone down into it or it leads off from a hole
PLUNGE = 0.35  # slope, from the plane of the nearest ground, of a ray that no crest lets pass
FARTHEST = 2.0  # m beyond the seen ground to which that plane is taken to go on
ABOUT = 10  # cells from such a ray within which unseen ground is part of the drop
LEEWAY = 0.03  # error in a slope
DROP, STEEP = 3, 5  # sweeps in a row that must find it so; until then a hole is barred as unseen


class Footing:
    def __init__(self, window: Window, surface: Surface, standing: Standing) -> None:
        self.window, self.surface, self.standing = window, surface, standing
        self.is_trusted = window.layer(False, bool)  # it bore the robot, or lay round it at the start
        self.was_near = window.layer(False, bool)  # it has been as near as it could be seen from
        self.is_unseen, self.is_drop, self.is_steep = np.zeros((3, window.side, window.side), dtype=bool)
        self.tilts = np.full((window.side, window.side), NO_TILT, np.int8)  # degrees
        self._drop, self._steep = window.layer(0, np.int8), window.layer(0, np.int8)  # sweeps

    def judge(self, slope: complex, parameters: Parameters) -> None:
        """`slope` is the robot's own. One that stands past its limit may leave by ground as steep."""
        surface, is_beside = self.surface, grown(self.standing.is_barred)
        is_bare = ~(surface.is_seen | self.is_trusted | self.standing.is_barred)
        is_blank = is_bare & ~is_beside
        is_hole = _opened(is_blank, HOLE)
        is_entered = grown(is_bare & (surface.ceilings < surface.floors), HOLE)
        is_hole |= _opened(is_bare, CRACK) & is_entered | _opened(is_blank, CRACK) & grown(is_hole, 2 * HOLE)
        self.is_unseen = is_hole | is_blank & (surface.ceilings == np.inf)

        # An obstacle's foot tilts the planes beside it.
        has_slope, slopes = surface.has_slope & ~grown(is_beside, HOLE), np.abs(surface.slopes)
        self.tilts = np.where(has_slope, np.rint(np.degrees(np.arctan(slopes))), NO_TILT).astype(np.int8)
        is_firm = surface.is_seen & has_slope
        is_void, is_deep = self._sags(is_blank, is_firm, slope, parameters.step_height)
        if is_deep.any():
            is_deep |= is_hole & grown(is_void & is_hole, HOLE) & grown(is_deep, ABOUT)
        self.is_drop = _lasting(self._drop, is_deep, DROP) & self.was_near

        steepest = max(math.tan(parameters.max_tilt), abs(slope)) + LEEWAY
        is_steep = is_firm & (slopes > steepest) & self.was_near
        self.is_steep = _lasting(self._steep, is_steep, STEEP) & ~self.is_trusted

    def _sags(self, is_blank: Array, is_firm: Array, slope: complex, step: float) -> tuple[Array, Array]:
        """Where rays passed below the plane of the nearest ground, and where that shows a drop."""
        window, surface, standing = self.window, self.surface, self.standing
        is_void, is_deep, is_sunk = np.zeros((3, *is_blank.shape), dtype=bool)
        cells = np.flatnonzero(is_blank & (surface.ceilings < np.inf) & grown(self.was_near, HOLE))
        if not len(cells) or not is_firm.any():
            return is_void, is_deep
        rows, columns = ndimage.distance_transform_edt(~is_firm, return_distances=False, return_indices=True)

        def plane_at(cells: Array) -> tuple[Array, Array]:
            """The ground goes on as it lies at the lip, or if that is a bump, as it lies here."""
            lips = rows.take(cells) * window.side + columns.take(cells)
            beyond = window.middles(cells) - window.middles(lips)
            rises = np.minimum(dot(surface.slopes.take(lips), beyond), dot(slope, beyond))
            runs = np.abs(beyond)
            return np.where(runs < FARTHEST, surface.floors.take(lips) + rises, -np.inf), runs

        walls = np.flatnonzero(standing.is_barred & ~standing.hangs)
        is_sunk.put(walls[standing.tops.take(walls) < plane_at(walls)[0] + step / 2], True)
        heights, runs = plane_at(cells)
        depths = heights - surface.ceilings.take(cells)
        is_void.put(cells[depths > 0], True)
        is_deep.put(cells[depths > step + PLUNGE * runs * ~grown(is_sunk, 2 * HOLE).take(cells)], True)
        return is_void, is_deep


def _lasting(counts: Array, is_so: Array, sweeps: int) -> Array:
    """Count this sweep, and give the cells that have been so for that many in a row."""
    counts[:] = np.minimum(counts + 1, sweeps) * is_so
    return np.asarray(counts == sweeps)


def _opened(cells: Array, steps: int) -> Array:
    """Those of a mask that lie in a square of it which reaches so many cells from its middle."""
    return grown(~grown(~cells, steps), steps)
