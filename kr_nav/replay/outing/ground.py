"""One surface through all that the outing measured of the ground, and a guess beyond it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from kr_nav.arrays import Array
from kr_nav.files.holes import filled
from kr_nav.geometry import Pose
from kr_nav.replay.outing.keyframes import Keyframe
from kr_nav.replay.outing.least_squares import LeastSquares, robust
from kr_nav.replay.outing.neighbours import distances

CELL, MOST_CELLS = 0.5, 60_000  # m; and cells that are fitted, for which a long outing's are made larger
SIGHT, MARGIN = 15.0, 20.0  # m from the track: within which ground is fitted, and to the terrain's edge
FELT, SEEN = 3.0, 1.5  # m from the track, and from a return, within which ground counts as seen
FALL, SHOULDER = 0.2, 3.0  # the slope at which unseen ground falls away, and the metres over which it begins
BESIDE = 0.5  # m from an obstacle within which no return is ground
PASSES = 3
# Standard deviations.
WHEELS, TILT = 0.01, 0.04  # m between the base and the surface; and the same of their slopes
CLIMB = 0.003  # m in the rise from one keyframe to the next
BLUR, TILT_ERROR = 0.04, 0.012  # m in a return's height, and more for each metre of range
BEND, STEEP = 0.12, 1.0  # 1/m of curvature in a square metre; and of the slope, which levels a guess out
MOUNT = 0.02  # rad, of the IMU's mounting
RTK = 0.2  # m; a fix's height is used if it is surer than this


@dataclass(frozen=True)
class Ground:
    """Rasters with a row for each y."""

    corner: complex  # the place of the first height
    cell: float
    heights: Array  # m above the start
    is_unseen: Array
    track: Array  # the heights of the keyframes

    @property
    def far_corner(self) -> complex:
        return self.corner + self.cell * complex(self.heights.shape[1] - 1, len(self.heights) - 1)

    def at(self, places: Array) -> Array:
        offsets = (places - self.corner) / self.cell
        return ndimage.map_coordinates(self.heights, [offsets.imag, offsets.real], order=1, mode="nearest")


def map_ground(keyframes: Sequence[Keyframe], poses: Sequence[Pose], barred: Array, has_imu: bool) -> Ground:
    """`barred` are places where something stands.

    The unknowns are the grid's heights, each keyframe's, the IMU's error as a slope, and the GPS's datum.
    """
    track = np.array([pose.position for pose in poses])
    headings, grid = np.array([pose.heading for pose in poses]), _Grid(track)
    bases, mount = grid.count + np.arange(len(track)), grid.count + len(track)
    problem, places = LeastSquares(mount + 3), track[:0]
    grid.smooth(problem)
    problem.add([(bases[0], 1.0)], 0.0, 1e-3)
    problem.add([*grid.at(track), (bases, -1.0)], 0.0, WHEELS)
    _add_rtk(problem, keyframes, bases, mount + 2)
    if has_imu:
        _add_tilts(problem, grid, keyframes, track, headings, bases, mount)
    solution = problem.solve()
    if has_imu:
        frames = np.repeat(np.arange(len(track)), [len(keyframe.ground) for keyframe in keyframes])
        x, y, heights = np.concatenate([keyframe.ground for keyframe in keyframes]).astype(float).T
        places, ranges = track[frames] + (x + 1j * y) * headings[frames], np.hypot(x, y)
        kept = (ranges < SIGHT - SEEN - 2 * grid.cell) & (distances(places, barred) > BESIDE)
        places, heights, sigmas = places[kept], heights[kept], BLUR + TILT_ERROR * ranges[kept]
        terms = [*grid.at(places), (bases[frames[kept]], -1.0), (mount, x[kept]), (mount + 1, y[kept])]
        # One sweep's errors are much like the next one's.
        _, cells, counts = np.unique(np.round(places), return_inverse=True, return_counts=True)
        shared = np.sqrt(counts[cells])
        for _ in range(PASSES):
            errors = sum(solution[index] * factor for index, factor in terms) - heights
            (weighed := copy(problem)).add(terms, heights, shared * robust(sigmas, errors))
            solution = weighed.solve()
        places = places[np.abs(errors) < 2 * sigmas]
    is_seen = (grid.off_track < FELT) | (distances(grid.places, places) < SEEN)
    if not solution.any():  # nothing measured a height, so there is no top to guard against
        return Ground(
            grid.corner, grid.cell, np.zeros(is_seen.shape), grid.off_track > SIGHT / 2, solution[bases]
        )
    return Ground(grid.corner, grid.cell, grid.completed(solution, is_seen), ~is_seen, solution[bases])


def _add_rtk(problem: LeastSquares, keyframes: Sequence[Keyframe], bases: Array, datum: int) -> None:
    antennas = [(base, keyframe.gps[1]) for base, keyframe in zip(bases, keyframes) if keyframe.gps]
    rows = [(base, one.altitude, one.height_sigma) for base, one in antennas if one.height_sigma < RTK]
    if rows:
        sure, altitudes, sigmas = map(np.array, zip(*rows))
        problem.add([(sure, 1.0), (datum, 1.0)], altitudes - altitudes[0], sigmas + WHEELS)


def _add_tilts(
    problem: LeastSquares,
    grid: _Grid,
    keyframes: Sequence[Keyframe],
    track: Array,
    headings: Array,
    bases: Array,
    mount: int,
) -> None:
    slopes, rises, levers = map(np.array, zip(*((k.slope, k.rise, k.lever) for k in keyframes)))
    problem.add([(mount + np.arange(2), 1.0)], 0.0, MOUNT)
    terms = [(bases[1:], 1.0), (bases[:-1], -1.0), (mount, levers[1:].real), (mount + 1, levers[1:].imag)]
    problem.add(terms, rises[1:], CLIMB)
    for axis, (way, part) in enumerate(((1, np.real), (1j, np.imag))):
        step = headings * way * grid.cell / 2
        terms = [*grid.at(track + step, 1 / grid.cell), *grid.at(track - step, -1 / grid.cell)]
        problem.add([*terms, (mount + axis, 1.0)], part(slopes), TILT)


class _Grid:
    """Only the heights within sight of the track are unknowns, and `index` numbers those."""

    def __init__(self, track: Array) -> None:
        area = len(np.unique(np.round(track / SIGHT))) * (2 * SIGHT) ** 2 / 2
        self.cell = CELL * math.ceil(math.sqrt(area / MOST_CELLS) / CELL)
        east, north = (
            self.cell * np.arange((part.min() - MARGIN) // self.cell, (part.max() + MARGIN) / self.cell + 1)
            for part in (track.real, track.imag)
        )
        self.places, self.corner = east + 1j * north[:, None], complex(east[0], north[0])
        self.off_track = distances(self.places, track)
        self.is_fitted = self.off_track < SIGHT
        self.count = int(self.is_fitted.sum())
        self.index = np.where(self.is_fitted, self.is_fitted.cumsum().reshape(self.places.shape) - 1, -1)

    def at(self, places: Array, factor: float = 1.0) -> list[tuple[Any, Any]]:
        """The terms of a height between the four cells about each place."""
        offsets = (places - self.corner) / self.cell
        (rows, up), (columns, across) = np.divmod(offsets.imag, 1), np.divmod(offsets.real, 1)
        return [
            (self.index[rows.astype(int) + i, columns.astype(int) + j], factor * north * east)
            for i, north in enumerate((1 - up, up))
            for j, east in enumerate((1 - across, across))
        ]

    def smooth(self, problem: LeastSquares) -> None:
        """A thin plate under slight tension."""
        bend, index = BEND * self.cell, self.index
        stencils: list[tuple[list[Array], tuple[int, ...], float]] = [
            ([index[1:, 1:], index[:-1, :-1], index[1:, :-1], index[:-1, 1:]], (1, 1, -1, -1), bend / 2**0.5)
        ]
        for rows in index, index.T:
            stencils.append(([rows[:-2], rows[1:-1], rows[2:]], (1, -2, 1), bend))
            stencils.append(([rows[:-1], rows[1:]], (1, -1), STEEP))
        for cells, factors, sigma in stencils:
            is_whole = np.min(cells, axis=0) >= 0
            problem.add([(part[is_whole], factor) for part, factor in zip(cells, factors)], 0.0, sigma)

    def completed(self, solution: Array, is_seen: Array) -> Array:
        """Unseen ground falls away from the nearest that was seen, so that it has no top of its own."""
        gaps, nearest = ndimage.distance_transform_edt(~is_seen, self.cell, return_indices=True)
        fitted = solution[self.index]
        # The nearest height alone would make cliffs, and a membrane alone would rise behind a low start.
        held = np.minimum(filled(np.where(is_seen, fitted, np.nan)), fitted[tuple(nearest)])
        held = ndimage.gaussian_filter(held, SHOULDER / 2 / self.cell)
        share = np.where(self.is_fitted, np.minimum(gaps / SHOULDER, 1.0), 1.0)
        share = share**2 * (3 - 2 * share)
        return fitted + share * (held - fitted) - FALL * (np.hypot(gaps, SHOULDER) - SHOULDER)
