"""Whether a top is firmly round, as the paper's is, by the track or the map. It then needs no search."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.objectives.field import slope_terms, terms
from kr_nav.objectives.prospect import Land
from kr_nav.objectives.terrain import Terrain

REACH, SHORTEST = 15.0, 2.0  # m from the top within which all the track is fitted; the least that will do
HEIGHT, SLOPE, BUMP = 0.01, 0.004, 0.6  # error of each on smooth ground; m of a bump's height for its slope
MISFIT = 0.5  # mean squared error, in those, of a smooth hill
FLATTEST, KNOB = 0.001, 0.03  # 1/m of curvature: under which it is no top; and over which it may be a hummock
BROAD = 5.0  # m of track, under which it may be a hummock too
DEEP = 1 / 3  # share of max_descent that it must have climbed on such a top
WIDE, CROWN, FEWEST = 30.0, 2.0, 30  # m from a top, and below it, of the map's cells that are fitted; cells
SMOOTHEST, ERRORS = 0.05, 7.0  # m, the least misfit believed; standard errors by which ground may stand out


def round_for(terrain: Terrain, max_descent: float) -> float:
    """The metres over which one quadratic fits all that the track has felt, if that curves down; else 0."""
    places, heights, slopes = terrain.felt()
    offsets = places - terrain.spot().place
    # A knob on a terrace is round too, but not all the way down to where a dip would cut it off.
    is_near = (np.abs(offsets) < REACH) | (heights > -max_descent)
    offsets, heights, slopes = offsets[is_near], heights[is_near], slopes[is_near]
    # Among bumps the IMU misses the faint rise along a ridge, whose crest would then pass for a top.
    if np.abs(offsets).max() < SHORTEST or terrain.filter.roughness.is_bumpy:
        return 0.0
    bumps = terrain.filter.roughness.slope
    rows = np.vstack([terms(offsets) / (HEIGHT + BUMP * bumps), slope_terms(offsets) / (SLOPE + bumps)])
    values = np.append(
        heights / (HEIGHT + BUMP * bumps), np.append(slopes.real, slopes.imag) / (SLOPE + bumps)
    )
    fit = np.linalg.lstsq(rows, values, rcond=None)[0]
    misfit, far = np.mean((rows @ fit - values) ** 2), offsets[np.abs(offsets).argmax()]
    depth = -(terms(np.array([far]))[0, 3:] @ fit[3:])
    curvature = 2 * depth / abs(far) ** 2
    is_broad = curvature < KNOB and abs(far) > BROAD
    is_firm = curvature > FLATTEST and (is_broad or depth > DEEP * max_descent)
    return float(abs(far)) if misfit < MISFIT and is_firm else 0.0


def dome_over(land: Land, top: complex, height: float, places: Array) -> Array:
    """How high the ground may be at these places, if what was seen round a top is one broad dome; else inf.

    The bound widens with the misfit, and with the distance from what was seen.
    """
    is_crown = np.isfinite(land.lowest) & (np.abs(land.places - top) < WIDE) & (land.likely > height - CROWN)
    rows, heights = terms(land.places[is_crown] - top), land.likely[is_crown]
    if len(rows) < FEWEST or np.linalg.matrix_rank(rows) < rows.shape[1]:
        return np.full(len(places), np.inf)
    covariance = np.linalg.inv(rows.T @ rows)
    fit = covariance @ rows.T @ heights
    if -np.linalg.eigvalsh([fit[3:5], fit[4:6]])[0] > KNOB:
        return np.full(len(places), np.inf)
    misfit, others = max(float(np.std(rows @ fit - heights)), SMOOTHEST), terms(places - top)
    leverages = (others @ covariance * others).sum(axis=1)
    return np.asarray(others @ fit + ERRORS * misfit * np.sqrt(1 + leverages))
