"""The height of the ground in each cell where it was seen, and a ceiling on it where rays passed above."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import dot
from kr_nav.mapping.view import View
from kr_nav.mapping.window import Window, over_squares

BLUR, TILT_ERROR = 0.01, 0.008  # m of doubt in a height, and more for each metre of range
MEMORY = 3.0  # sightings as good as the newest that a cell's height may outweigh
PATCH = 9  # cells to a side of the patch to which each cell's plane is fitted
FEWEST, SPREAD = 8, 0.012  # seen cells of it that give a height, and their variance in m² that gives a slope
PRIOR = 0.0025  # m² of spread that the robot's own slope counts for
MATCHED, MISFIT = 30, 0.03  # returns on known ground that place a cloud; m beyond which one counts less
STIFFNESS = np.diag([1.0, 60.0, 60.0])  # returns' worth, at a metre, of the robot's own height and tilt


class Surface:
    """Heights are above where the robot began."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.heights, self.weights = window.layer(0.0), window.layer(0.0)  # the second is 1/σ²
        self.ceilings = window.layer(np.inf)
        # The plane through the ground about each cell: its height there, or NaN, and its slope.
        self.floors, self.slopes = window.layer(np.nan), window.layer(0j, np.complex64)
        self.has_slope = window.layer(False, bool)

    @property
    def is_seen(self) -> Array:
        return self.weights > 0

    def floor_at(self, places: Array) -> Array:
        cells = self.window.cells(places)
        return self.floors.take(cells) + dot(self.slopes.take(cells), places - self.window.middles(cells))

    def register(self, view: View, ground: Array) -> View:
        """The view, raised and tilted to lay these returns on the ground that is known."""
        places, heights = view.placed(ground)
        errors = self.floor_at(places) - heights
        is_matched = np.isfinite(errors) & self.has_slope.take(self.window.cells(places))
        if np.count_nonzero(is_matched) < MATCHED:
            return view
        errors, offsets = errors[is_matched], places[is_matched] - view.lidar.position
        rows = np.array([np.ones(len(errors)), offsets.real, offsets.imag])
        change = np.array([np.median(errors), 0.0, 0.0])
        for _ in range(2):
            weighted = rows / (1 + ((errors - change @ rows) / MISFIT) ** 2)
            change = np.linalg.solve(weighted @ rows.T + STIFFNESS, weighted @ errors)
        return replace(view, level=view.level + change[0], slope=view.slope + complex(*change[1:]))

    def learn(self, view: View, ground: Array) -> None:
        places, heights = view.placed(ground)
        cells = self.window.cells(places)
        heights += dot(view.slope, self.window.middles(cells) - places)
        new = (BLUR + TILT_ERROR * view.returns.ranges[ground]) ** -2.0
        old = np.minimum(self.weights.take(cells), MEMORY * new)
        self.heights.put(cells, (old * self.heights.take(cells) + new * heights) / (old + new))
        self.weights.put(cells, old + new)
        self.ceilings.put(cells, self.heights.take(cells))

    def lower(self, ranges: Array, rays: Array) -> None:
        """Rays passed each cell at these heights."""
        np.minimum(self.ceilings, rays + BLUR + TILT_ERROR * ranges, out=self.ceilings)

    def forget(self, cells: Array) -> None:
        self.weights.put(cells, 0.0)

    def fit(self, is_clean: Array, slope: complex) -> None:
        """Fit the planes to the seen cells that are clean. They tend to `slope` where those say little."""
        window, is_used = self.window, self.is_seen & is_clean
        self.floors[:], self.slopes[:], self.has_slope[:] = planes(
            window.x, window.y, self.heights, is_used, slope, PATCH, FEWEST, SPREAD
        )


def planes(
    x: Array, y: Array, heights: Array, is_used: Array, slope: complex, patch: int, fewest: int, spread: float
) -> tuple[Array, Array, Array]:
    """Through the `patch` of cells about each: the height there, or NaN with under `fewest` of them; the
    slope, which tends to the one given; and whether they have the variance on each axis to show that."""
    w = is_used.astype(np.float32)
    middle = np.float32(heights[is_used].mean() if is_used.any() else 0.0)
    wx, wy, wz = w * x, w * y, w * (heights - middle)
    sums = over_squares(np.add, np.array([w, wx, wy, wz, wx * x, wx * y, wy * y, wz * x, wz * y]), patch // 2)
    is_known = sums[0] >= fewest
    mx, my, mz, xx, xy, yy, xz, yz = sums[1:] / np.maximum(sums[0], 1)
    xx, xy, yy, xz, yz = xx - mx * mx, xy - mx * my, yy - my * my, xz - mx * mz, yz - my * mz
    has_slope = is_known & (xx > spread) & ((xx - spread) * (yy - spread) > xy * xy)
    xx, yy, xz, yz = xx + PRIOR, yy + PRIOR, xz + PRIOR * slope.real, yz + PRIOR * slope.imag
    determinant = xx * yy - xy * xy
    east, north = (yy * xz - xy * yz) / determinant, (xx * yz - xy * xz) / determinant
    floors = np.where(is_known, middle + mz + east * (x - mx) + north * (y - my), np.nan)
    return floors, east + 1j * north, has_slope
