"""Whether a top is smooth and firmly round, as the paper's is. Such a top needs no search."""

from __future__ import annotations

import numpy as np

from kr_nav.objectives.field import slope_terms, terms
from kr_nav.objectives.terrain import Terrain

REACH, SHORTEST = 15.0, 2.0  # m from the top within which all the track is fitted; the least that will do
HEIGHT, SLOPE, BUMP = 0.01, 0.004, 0.6  # error of each on smooth ground; m of a bump's height for its slope
MISFIT = 0.5  # mean squared error, in those, of a smooth hill
FLATTEST, KNOB = 0.001, 0.03  # 1/m of curvature: under which it is no top; and over which it may be a hummock
BROAD = 5.0  # m of track, under which it may be a hummock too
DEEP = 1 / 3  # share of max_descent that it must have climbed on such a top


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
