"""What a standing robot's lidar shows of the robot, and of its own noise."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import rotation
from kr_nav.sensing.readings import Scan
from kr_nav.sensing.sweep import LEAST_RANGE

PERSISTENT = 0.3  # share of a bearing's beams that must end on the body


def blocked_sectors(
    scans: Sequence[Scan], mount: Sequence[float], radius: float
) -> list[tuple[float, float]]:
    """Where, in the lidar's angles, beams keep ending within `radius` of the base's axis, or too close to
    measure. Each sector has a beam to spare on both sides, for beams that only graze the body."""
    bins = max(min(int(math.tau / max(abs(scan.angle_increment) for scan in scans) + 0.01), 360), 1)
    width = math.tau / bins
    beams, blocked = np.zeros(bins), np.zeros(bins)
    facing = rotation(*mount[3:])[:2, :2]
    for scan in scans:
        angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
        ranges = returns_of(scan)
        x, y = facing @ (ranges * [np.cos(angles), np.sin(angles)]) + np.array(mount[:2])[:, None]
        index = np.round(angles / width).astype(int) % bins
        beams += np.bincount(index, minlength=bins)
        blocked += np.bincount(index, (np.hypot(x, y) < radius) | (scan.ranges == -np.inf), bins)
    body = blocked > PERSISTENT * beams
    body = body | np.roll(body, 1) | np.roll(body, -1)
    if body.all():
        return [(-3.14, 3.14)]
    firsts, lasts = np.flatnonzero(body & ~np.roll(body, 1)), np.flatnonzero(body & ~np.roll(body, -1))
    if len(firsts) and lasts[0] < firsts[0]:  # one spans the seam
        lasts = np.roll(lasts, -1)
    edges = (np.array([firsts - 0.5, lasts + 0.5]).T * width + math.pi) % math.tau - math.pi
    return [(round(start, 3), round(end, 3)) for start, end in edges.tolist()]


def range_noise(scans: Sequence[Scan]) -> float | None:
    """The typical standard deviation of a range, where enough scans have the same beams to show it."""
    alike = [returns_of(scan) for scan in scans if len(scan.ranges) == len(scans[0].ranges)]
    changes = np.abs(np.diff(alike, axis=0))
    changes = changes[np.isfinite(changes)]
    # Half of all differences between two normal draws are under 0.954 σ.
    return float(np.median(changes)) / 0.954 if len(changes) >= 50 else None


def returns_of(scan: Scan) -> Array:
    """The ranges, with NaN for each beam that ends on nothing."""
    ranges = scan.ranges
    return np.where((ranges >= max(scan.range_min, LEAST_RANGE)) & (ranges < scan.range_max), ranges, np.nan)
