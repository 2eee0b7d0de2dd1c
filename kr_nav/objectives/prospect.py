"""What the map says of the ground all round: how high it may be, how high it likely is, and how steep."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.relief import CELL
from kr_nav.mapping.sampling import firsts
from kr_nav.mapping.surface import planes
from kr_nav.objectives.field import slope_terms, terms
from kr_nav.objectives.terrain import Terrain
from kr_nav.routing.cost_to_go import Steps
from kr_nav.routing.wishes import Prospect

REACH = 80.0  # m from the robot
NARROWEST = 3  # cells across the least hill that counts; less is the shadow of a trunk
BROAD = 20  # cells of lower ground that show a hill; fewer may be a pit
BENDING = 0.02  # 1/m: how fast unseen ground is taken to curve up from the slope of the nearest that is known
FELT = 1.5  # m from the track, within which that is believed before the lidar
PATCH, FEWEST, SPREAD = 3, 5, 0.2  # cells to a side of a plane; seen ones in it; and m² of their variance
STEEP, WARY = 30.0, 0.8  # the toll for a metre at max_tilt, and from what share of that it grows
HILL, HUMMOCK = 40.0, 5.0  # m of track that show the hill's trend; and from the track, where that takes over
PART = 8000  # cells that are foretold in one step


@dataclass(frozen=True)
class Land:
    """Rasters with a row for each x. Heights are above the robot."""

    places: Array
    highest: Array  # that it may be, or inf
    likely: Array
    lowest: Array  # where it was seen; else −inf
    slopes: Array  # rise over run where that was seen; else 0

    def falls_below(self, height: float) -> bool:
        """Has a broad stretch of ground been seen that is surely lower than this?"""
        uppermost = 2 * self.likely - self.lowest  # as far above what was seen as `lowest` is below
        return bool(np.count_nonzero(uppermost < height) >= BROAD)

    def prospect(self, tolls: Array, ends: Array, is_worse: Array | None = None) -> Prospect:
        return Prospect(self.places[0, 0] - CELL / 2 * (1 + 1j), CELL, tolls, ends, is_worse)


def steep_tolls(land: Land, max_tilt: float) -> Array:
    return STEEP * ((land.slopes / math.tan(max_tilt) - WARY) / (1 - WARY)).clip(0.0, 1.0) ** 3


def survey(terrain: Terrain) -> Steps[Land]:
    ground, forecast = terrain.ground(REACH), terrain.forecast()
    is_seen = np.isfinite(ground.heights)
    yield
    highest = ndimage.grey_opening(np.where(is_seen, ground.heights, ground.ceilings), NARROWEST)
    offsets, seen = (ground.places - ground.middles[0, 0]) / CELL, np.nan_to_num(ground.heights)
    floors, slopes, has_slope = planes(offsets.real, offsets.imag, seen, is_seen, 0j, PATCH, FEWEST, SPREAD)
    parts = []
    for places in np.array_split(ground.middles.ravel(), 1 + is_seen.size // PART):
        yield
        parts.append(forecast.at(places))
    foretold, distances = np.concatenate(parts, axis=1).reshape(2, *is_seen.shape)
    is_seen &= distances > FELT
    beyond, runs = _beyond(offsets, floors, slopes, is_seen & has_slope)
    foretold, distances = np.where(runs < distances, beyond, foretold), np.minimum(runs, distances)
    highest = np.where(is_seen, highest, np.minimum(highest, foretold + BENDING / 2 * distances**2))
    local = 1 / (1 + (distances / HUMMOCK) ** 2)
    foretold = local * foretold + (1 - local) * _trend(terrain, ground.middles)
    return Land(
        ground.middles,
        highest,
        np.where(is_seen, highest, np.minimum(foretold, highest)),
        np.where(is_seen, highest - 2 * ground.doubts, -np.inf),
        np.abs(slopes) / CELL * has_slope,
    )


def _trend(terrain: Terrain, places: Array) -> Array:
    """Their heights on the plane that best fits the track, which is the slope at the scale of the hill."""
    (crumbs, heights, slopes), here = terrain.felt(), terrain.spot().place
    near = np.flatnonzero(np.abs(crumbs - here) < HILL)
    near = near[firsts(crumbs[near])]
    offsets, tilts = crumbs[near] - here, HUMMOCK * slopes[near]
    rows = np.vstack([terms(offsets), HUMMOCK * slope_terms(offsets)])[:, :3]
    level, *slope = np.linalg.lstsq(rows, np.r_[heights[near], tilts.real, tilts.imag], rcond=None)[0]
    return np.asarray(level + dot(complex(*slope), places - here))


def _beyond(offsets: Array, floors: Array, slopes: Array, is_known: Array) -> tuple[Array, Array]:
    """The plane of the nearest ground that was seen, and how far off that is."""
    if not is_known.any():
        return floors, np.full(floors.shape, np.inf)
    runs, (rows, columns) = ndimage.distance_transform_edt(~is_known, return_indices=True)
    nearest = rows, columns
    return floors[nearest] + dot(slopes[nearest], offsets - offsets[nearest]), runs * CELL
