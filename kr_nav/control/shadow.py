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
WIDEST = math.radians(80)  # from downhill; a way round that turns further is left to boundary following


@dataclass(frozen=True)
class Shadow:
    """Of the disc at one end of what is in the way. Places are relative to the robot."""

    center: complex
    radius: float
    side: int  # +1 to pass on its left, or −1
    downhill: complex

    def detour(self, places: Array) -> tuple[Array, Array, Array]:
        """The extra way round from each place; the direction in which it starts; and its straight part."""
        offsets = (self.center - places) / self.downhill
        tangents = np.sqrt(np.maximum(np.abs(offsets) ** 2 - self.radius**2, 1e-12))
        turns = np.maximum(self.side * np.angle(offsets) + np.arctan2(self.radius, tangents), 0.0)
        extra = (tangents + self.radius * turns - offsets.real) * (turns > 0)
        return extra, self.downhill * np.exp(1j * self.side * turns), tangents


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

    touch = np.abs(centers - centers[:, None]) < inflated + inflated[:, None]
    group, size = touch[first], 1
    while size < (size := int(np.count_nonzero(group))):
        group = group.dot(touch)

    # Too few for arrays to pay.
    discs = list(zip(centers[group].tolist(), radii[group].tolist(), gaps[group].tolist()))
    extra, turn, shadow = min((_way_round(discs, side, downhill) for side in (1, -1)), key=lambda way: way[0])
    return shadow if math.isfinite(extra) and turn < WIDEST else None


def _way_round(
    discs: list[tuple[complex, float, float]], side: int, downhill: complex
) -> tuple[float, float, Shadow]:
    """The extra way on one side, which is infinite if no end is seen; the turn; and the end's shadow.

    Each disc is its centre, in a frame whose x is downhill, its radius and its gap.
    """
    longest, widest, end = 0.0, -math.inf, discs[0]
    for disc in discs:
        center, radius, _ = disc
        tangent = math.sqrt(max(abs(center) ** 2 - radius**2, 0.0))
        turn = side * math.atan2(center.imag, center.real) + math.atan2(radius, tangent)
        if turn > 0:
            longest = max(longest, tangent + radius * turn - center.real)
        if turn > widest:
            widest, end = turn, disc
    return longest if end[2] < ENDED else math.inf, widest, Shadow(end[0] * downhill, end[1], side, downhill)
