"""Which returns of a 2-D lidar could be ground: broad, smooth surfaces, seen past the trunks before them."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.sensing.sweep import Sweep

STEP, GRAZING = 0.1, 4  # m, and beam spacings, between neighbouring returns of one surface
WIDEST_TRUNK = 0.9  # m; a run narrower than this, and nearer than both its neighbours, stands on the ground
FEWEST = 3  # returns in a run
SHADOW = 2.0  # m across which two runs are one surface, if only trunks lie between
NARROWEST = 3.0  # m, which is wider than a boulder
ROUNDEST, NOISE = 2.5, 0.02  # m of radius under which a run that bulges is a boulder; m allowed for noise


def surfaces_of(sweep: Sweep) -> tuple[Array, Array, Array]:
    """The beams that end on such a surface; the number of the surface for each; and those on boulders."""
    none = np.zeros(0, dtype=int)
    if np.count_nonzero(sweep.hit) < 3 * FEWEST:
        return none, none, none
    is_open = sweep.known & ~sweep.hit
    order = np.roll(np.arange(len(is_open)), -int(is_open.argmax()))  # no surface spans the seam now
    openings = is_open[order].cumsum()[sweep.hit[order]]
    beams = order[sweep.hit[order]]
    points = sweep.points[beams] - sweep.origin
    ranges = np.abs(points)
    is_break = np.abs(np.diff(points)) > STEP + GRAZING * sweep.spacing * ranges[1:]
    is_gap = np.diff(openings) > 0
    first = np.append(0, (is_break | is_gap).nonzero()[0] + 1)
    last = np.append(first[1:], len(beams)) - 1
    widths = np.abs(points[last] - points[first])
    nearer = np.append(True, is_gap | (ranges[1:] < ranges[:-1]))[first]
    nearer &= np.append(is_gap | (ranges[:-1] < ranges[1:]), True)[last]
    across = 1j * (points[last] - points[first]) / (widths + 1e-9)
    bulges = dot(across, points[first] - points[(first + last) // 2]) * np.sign(dot(across, points[first]))
    is_boulder = (widths < NARROWEST) & (bulges > NOISE + widths**2 / (8 * ROUNDEST))
    kept = (last - first >= FEWEST - 1) & ~(nearer & (widths < WIDEST_TRUNK))
    boulders = beams[(is_boulder & kept).repeat(last - first + 1)]
    if not kept.any():
        return none, none, none
    # Trunks cut boulders into scraps that look flat, so a boulder counts against the whole surface.
    first, last, widths = first[kept], last[kept], np.where(is_boulder, -widths, widths)[kept]
    is_apart = (np.abs(points[first[1:]] - points[last[:-1]]) > SHADOW) | (
        openings[first[1:]] > openings[last[:-1]]
    )
    surfaces, counts = np.append(0, is_apart.cumsum()), last - first + 1
    is_broad = (np.bincount(surfaces, widths) > NARROWEST)[surfaces].repeat(counts)
    members = np.arange(counts.sum()) + (first - (counts.cumsum() - counts)).repeat(counts)
    return beams[members[is_broad]], surfaces.repeat(counts)[is_broad], boulders
