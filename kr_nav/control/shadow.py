"""The long-range part of β: the shadow that an obstacle casts back along the way down f0.

A round β_i pushes straight back at a robot that comes at it, and so turns it late. In the shadow, β falls
with the extra way that must be driven to get round, so that −∇φ_k is the tangent that passes the obstacle.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.law import Observation

LOOK = 2.0  # m; the length of a shadow
BERTH = 0.08  # m of extra margin for each metre that an obstacle is away
MERGED, ENDED = 3.0, 2.5  # m within which obstacles are merged, and within which the end of them is believed
WIDEST = math.radians(80)  # from downhill; a way round that turns further is left to the cost-to-go
_SIDES = np.array([[1], [-1]])


@dataclass(frozen=True)
class Shadow:
    """Of the disc at one end of what is in the way. Places are relative to the robot."""

    center: complex
    radius: float
    side: int  # +1 to pass on its left, or −1
    downhill: complex

    def detour(self, places: Array) -> tuple[Array, Array, Array]:
        """The extra way round from each place; the direction in which it starts; and its straight part."""
        extra, turns, tangents = _way_round((self.center - places) / self.downhill, self.radius, self.side)
        return extra, self.downhill * np.exp(1j * self.side * np.maximum(turns, 0.0)), tangents


def shadow_on(observation: Observation) -> Shadow | None:
    """That of the first obstacle in the way, merged with all that the robot cannot pass between."""
    estimate, near = observation.estimate, observation.gaps < MERGED
    if not (downhill := estimate.downhill):
        return None
    centers, gaps = observation.offsets[near] / downhill, observation.gaps[near]
    lengths = np.abs(centers)
    radii = lengths - np.maximum(gaps, 0.0) * (1 - BERTH)
    inflated, end = lengths - gaps, abs(estimate.to_minimum)
    is_in_way = (np.abs(centers.imag) < radii) & (centers.real > 0) & (centers.real < end)
    is_in_way &= np.abs(centers - end) > inflated  # there is no getting past what stands on the minimum
    ahead = np.where(is_in_way, gaps, LOOK)
    if not len(ahead) or ahead[first := ahead.argmin()] >= LOOK:
        return None

    group = _merged(centers, inflated, int(first))
    centers, radii, gaps = centers[group], radii[group], gaps[group]
    detours, turns, _ = _way_round(centers, radii, _SIDES)
    ends, extras = turns.argmax(axis=1), detours.max(axis=1)
    extras[gaps[ends] >= ENDED] = np.inf
    last = ends[side := extras.argmin()]
    if extras[side] == np.inf or turns[side, last] >= WIDEST:
        return None
    return Shadow(complex(centers[last]) * downhill, float(radii[last]), int(_SIDES[side, 0]), downhill)


def _way_round(centers: Array, radii: Array | float, sides: Array | int) -> tuple[Array, Array, Array]:
    """Past discs in a frame whose x is downhill: the extra way, the turn, and the tangent's length."""
    tangents = np.sqrt(np.maximum(np.abs(centers) ** 2 - radii**2, 1e-12))
    turns = sides * np.angle(centers) + np.arctan2(radii, tangents)
    return (tangents + radii * turns - centers.real) * (turns > 0), turns, tangents


def _merged(centers: Array, radii: Array, first: int) -> Array:
    """Which discs are joined to the first by a chain of overlaps."""
    newest = group = np.abs(centers - centers[first]) < radii + radii[first]
    while np.count_nonzero(newest):
        touch = np.abs(centers - centers[newest, None]) < radii + radii[newest, None]
        newest = touch.any(axis=0) & ~group
        group = group | newest
    return group
