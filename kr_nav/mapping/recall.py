"""Put what the map bars back into a sweep, so that the guard and A_c(t) know of what is not seen now."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.returns import BEARINGS, REACH, SPACING, bearings_of
from kr_nav.sensing.sweep import Cover, Sweep

#: Semi-axes in metres, across the beam and along it, of the shape that each cell is given. The first closes
#: the gaps between cells. The second keeps the wheels from a lip, which may crumble.
SIZES = {Cover.OBSTACLE: (0.04, 0.0), Cover.STEEP: (0.08, 0.0), Cover.DROP: (0.15, 0.15)}
NEARER = 0.05  # m by which what is recalled must stand before what is seen, to take its place


def recalled(sweep: Sweep, barred: Mapping[Cover, Array], is_open: Array | bool = True) -> Sweep:
    """`barred` are places in the track frame. Only beams that are open to it are ended sooner."""
    nearest = np.full((len(barred), BEARINGS), np.inf)
    for row, (bar, places) in zip(nearest, barred.items()):
        _draw(row, sweep.pose.to_local(places) - sweep.origin, *SIZES[bar])
    rays = sweep.points - sweep.origin
    lengths, bearings = np.abs(rays) + 1e-9, bearings_of(np.angle(rays))
    ranges, bars = nearest.min(axis=0)[bearings], np.array(list(barred))[nearest.argmin(axis=0)[bearings]]
    is_recalled = is_open & (ranges < np.where(sweep.hit, lengths - NEARER, np.inf))
    points = np.where(is_recalled, sweep.origin + rays / lengths * np.minimum(ranges, REACH), sweep.points)
    return replace(
        sweep,
        points=points,
        hit=sweep.hit | is_recalled,
        known=sweep.known | is_recalled,
        recalled=is_recalled,
        bars=np.where(is_recalled, bars, Cover.OBSTACLE),
    )


def _draw(nearest: Array, places: Array, size: float, depth: float) -> None:
    """Lower each bearing's range to that of any ellipse on it, with these semi-axes across and along it."""
    if not len(places):
        return
    ranges, angles = np.maximum(np.abs(places), 2 * size), (np.angle(places) + np.pi) / SPACING
    halves = size / ranges / SPACING
    first, last = (np.floor(angles + side * np.maximum(halves - 0.5, 0.0)).astype(int) for side in (-1, 1))
    counts = last - first + 1
    owners = np.repeat(np.arange(len(counts)), counts)
    bearings = np.arange(len(owners)) + (last + 1 - counts.cumsum())[owners]
    aside = (bearings + 0.5 - angles[owners]) / halves[owners]
    np.minimum.at(
        nearest, bearings % BEARINGS, ranges[owners] - depth * np.sqrt(np.maximum(1 - aside**2, 0.0))
    )
