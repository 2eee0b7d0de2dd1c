"""Keep a run of any length in bounded space, by halving the detail whenever it fills."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, wrap
from kr_nav.mapping.cover import Raster
from kr_nav.perception.ellipses import Ellipses

BUCKETS = 2048
MOST_MOMENTS, MOST_BYTES = 1500, 6_000_000
MOST_RETURNS, MOST_SHAPES = 720, 400  # in one moment
MAPPED, LONGEST_RUN = 15.0, 4000  # m from the robot of the map in one moment; and cells in one run of it
UNIT = 0.005  # m, and rad


class Envelope:
    """The least and greatest of each signal in every `stride` steps, so that no spike is lost."""

    def __init__(self, signals: int) -> None:
        self.low, self.high = np.full((2, BUCKETS, signals), np.nan)
        self.stride, self.used = 1, 0

    def add(self, step: int, values: Sequence[float]) -> None:
        if step == BUCKETS * self.stride:
            self.stride *= 2
            for table, pick in ((self.low, np.fmin), (self.high, np.fmax)):
                table[: BUCKETS // 2], table[BUCKETS // 2 :] = pick(table[::2], table[1::2]), np.nan
        bucket, row = step // self.stride, np.array(values)
        self.low[bucket], self.high[bucket] = np.fmin(self.low[bucket], row), np.fmax(self.high[bucket], row)
        self.used = bucket + 1


@dataclass(frozen=True)
class Moment:
    """One place of the time slider. Its pictures are packed, relative to the robot."""

    step: int
    is_pinned: bool  # an event begins here
    figures: Sequence[float | str]
    pictures: Sequence[str]  # detections; A_c(t); returns believed, discarded and on the ground; map; route
    pose: Pose = Pose()  # in the track frame

    @property
    def size(self) -> int:
        return 0 if self.is_pinned else sum(map(len, self.pictures))


class Moments:
    def __init__(self) -> None:
        self.kept: list[Moment] = []
        self.stride = 2
        self._count = self._size = 0

    def add(self, moment: Moment) -> None:
        self.kept.append(moment)
        self._count, self._size = self._count + (not moment.is_pinned), self._size + moment.size
        if self._count > MOST_MOMENTS or self._size > MOST_BYTES:
            self.stride *= 2
            self.kept = [m for m in self.kept if m.is_pinned or m.step % self.stride == 0]
            self._count, self._size = sum(not m.is_pinned for m in self.kept), sum(m.size for m in self.kept)


def packed_points(points: Array) -> str:
    if not len(points):
        return ""
    points = points[:: len(points) // (MOST_RETURNS + 1) + 1]
    return _packed(points.real, points.imag)


def packed_shapes(shapes: Ellipses, robot: complex) -> str:
    if len(shapes) > MOST_SHAPES:
        shapes = shapes[np.argsort(np.abs(shapes.center - robot), kind="stable")[:MOST_SHAPES]]
    center = shapes.center - robot
    return _packed(center.real, center.imag, shapes.a, shapes.b, shapes.angle % np.pi)


def packed_raster(raster: Raster | None, robot: complex) -> str:
    """Its corner's x, y and yaw and its width, in those units; then runs of cells, as length · 8 + cover."""
    if raster is None:
        return ""
    cells, corner = raster.cells.ravel(), raster.corner.position - robot
    is_first = np.append(True, cells[1:] != cells[:-1])
    is_first[::LONGEST_RUN] = True
    firsts = np.flatnonzero(is_first)
    head = np.rint(np.array([corner.real, corner.imag, wrap(raster.corner.yaw)]) / UNIT)
    words = np.concatenate(
        [head, raster.cells.shape[1:], 8 * np.diff(firsts, append=len(cells)) + cells[firsts]]
    )
    return base64.b64encode(words.astype("<i2").tobytes()).decode()


def _packed(*columns: Array) -> str:
    """Rows of 16-bit multiples of UNIT, in base 64. What lies too far off for that is left out."""
    rows = np.rint(np.array(columns).T / UNIT)
    return base64.b64encode(rows[(np.abs(rows) < 2**15).all(axis=1)].astype("<i2").tobytes()).decode()
