"""A gradient, and the doubt in it, from noisy values along the track: local regression.

GPS heights and a sensor's readings both come here. Nothing is assumed of their unit or their noise.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array

BIN, BINS = 0.3, 400  # m of track whose readings are averaged, and how many such are kept
SCALES = 12.0, 6.0, 3.0, 1.5  # m, the widths of the windows tried; the widest that fits is used
MISFIT = 2.0  # mean squared error, in noises, beyond which a window is too wide for a quadratic
NEIGHBOURS = 21  # bins over which the noise is measured, since it may vary from place to place
FEWEST = 6  # bins that show any noise at all
FINEST = 1e-5  # share of their range to which exact readings are trusted, so that the fit can be solved
BENDING = 4.0  # m over which a gradient may change by as much as itself, until more is known


def terms(offsets: Array) -> Array:
    """1, x, y, x²/2, xy and y²/2, in a row for each offset."""
    x, y = offsets.real, offsets.imag
    return np.array([1 + 0 * x, x, y, x * x / 2, x * y, y * y / 2]).T


def slope_terms(offsets: Array) -> Array:
    """Their derivatives: the rows for x, then those for y."""
    x, y, zero = offsets.real, offsets.imag, 0 * offsets.real
    return np.hstack([[zero, zero + 1, zero, x, y, zero], [zero, zero, zero + 1, zero, x, y]]).T


@dataclass(frozen=True)
class Fit:
    """The quadratic about a place."""

    place: complex
    scale: float  # m
    coefficients: Array  # of `terms`
    covariance: Array
    misfit: float  # mean squared error, in noises; the covariance allows for it

    @property
    def gradient(self) -> complex:
        return complex(*self.coefficients[1:3])

    @property
    def hessian(self) -> Array:
        return self.coefficients[[3, 4, 4, 5]].reshape(2, 2)

    def changes(self, places: Array) -> tuple[Array, Array]:
        """From here to each of the places, and the standard deviation of each."""
        rows = terms(places - self.place)[:, 1:]
        return rows @ self.coefficients[1:], np.sqrt(((rows @ self.covariance[1:, 1:]) * rows).sum(axis=1))

    def minimum(self) -> tuple[complex, float, float]:
        """Its place, the metres by which that may be off, and by how many σ the field curves up all round."""
        curvatures, axes = np.linalg.eigh(self.hessian)
        if curvatures[0] <= 0:
            return self.place, math.inf, 0.0
        bends = np.array([axes[0] ** 2, 2 * axes[0] * axes[1], axes[1] ** 2])
        doubts = np.sqrt((bends * (self.covariance[3:, 3:] @ bends)).sum(axis=0))
        inverse = (axes / curvatures) @ axes.T
        offset = complex(*-inverse @ self.coefficients[1:3])
        rows = inverse @ slope_terms(np.array([offset]))
        spread = math.sqrt(np.linalg.eigvalsh(rows @ self.covariance @ rows.T)[-1])
        return self.place + offset, spread, float((curvatures / doubts).min())


class Field:
    def __init__(self) -> None:
        self.run = 0.0  # m of track so far
        self._bins = np.zeros((0, 5), dtype=complex)  # mean place, value, gradient, stated variance and run
        self._count, self._first = 0, 0j  # of the readings in the last bin

    def __len__(self) -> int:
        return len(self._bins)

    def add(self, place: complex, value: float, gradient: complex = math.nan, variance: float = 0.0) -> None:
        """`variance` is of an error that averaging does not remove."""
        if not len(self) or abs(place - self._first) > BIN:
            self.run += abs(place - self._first) if len(self) else 0.0
            self._bins = np.vstack([self._bins[1 - BINS :], np.zeros(5)])
            self._count, self._first = 0, place
        self._count += 1
        row = np.array([place, value, gradient, variance, self.run + abs(place - self._first)])
        self._bins[-1] += (row - self._bins[-1]) / self._count

    def noise(self) -> float:
        """The standard deviation of the latest bins' values."""
        return math.sqrt(_scatter(self._bins[:, 1].real)[-1]) if len(self) >= FEWEST else 0.0

    def surrounds(self, place: complex) -> bool:
        """Is the place inside the convex hull of the track? Beyond that, a fit only extrapolates."""
        bearings = np.sort(np.angle(self._bins[:, 0] - place))
        return bool(np.diff(bearings, append=bearings[0] + math.tau).max() < math.pi)

    def quadratic(self, place: complex) -> Fit | None:
        """None until there is enough to go on."""
        if len(self) < FEWEST:
            return None
        offsets, values, gradients, stated, _ = self._bins.T
        offsets, values = offsets - place, values.real
        rows, variances, distances = terms(offsets), _scatter(values) + stated.real, np.abs(offsets)
        level = values[distances.argmin()]
        readings = values - level
        if (has := np.isfinite(gradients)).sum() >= FEWEST:
            given, scatter = gradients[has], _scatter(gradients[has]) / 2
            rows, readings = (
                np.vstack([rows, slope_terms(offsets[has])]),
                np.r_[readings, given.real, given.imag],
            )
            variances, distances = (
                np.r_[variances, scatter, scatter],
                np.r_[distances, distances[has], distances[has]],
            )
        for scale in SCALES:
            window = np.exp(-((distances / scale) ** 2) / 2) + 1e-12
            shares = window[: len(values)] / window[: len(values)].sum()
            # Whatever the unit, a gradient is hardly more than the values seen could account for.
            steepest = 3 * math.sqrt(shares @ ((values - level) ** 2 + variances[: len(values)]))
            steepest /= math.sqrt(shares @ distances[: len(values)] ** 2) + BIN
            prior = steepest * np.array([1e3, 1, 1, *[1 / BENDING] * 3])
            fit = _solve(place, scale, rows, readings, variances, window, prior)
            if fit.misfit < MISFIT:
                break
        fit.coefficients[0] += level
        return fit

    def plane(self, place: complex, steepest: float, creep: float) -> Fit | None:
        """The widest plane, once the values are rid of `creep` for each metre of track."""
        if len(self) < FEWEST:
            return None
        offsets, values, _, stated, runs = self._bins.T
        values, window = (
            values.real - creep * runs.real,
            np.exp(-((np.abs(offsets - place) / SCALES[0]) ** 2) / 2),
        )
        prior = np.array([1e3, steepest, steepest])
        return _solve(
            place, SCALES[0], terms(offsets - place)[:, :3], values - values[-1], stated.real, window, prior
        )


def _scatter(series: Array) -> Array:
    """Each item's variance, from second differences, in which the field itself all but cancels."""
    squares = np.abs(series[2:] - 2 * series[1:-1] + series[:-2]) ** 2 / 6
    sums = np.append(0.0, squares.cumsum())
    width = min(NEIGHBOURS, len(squares))
    first = np.clip(np.arange(len(series)) - 1 - width // 2, 0, len(squares) - width)
    # A reading in whole steps may stay the same for many bins without being exact.
    variances = (
        (sums[first + width] - sums[first]) / width + 0.01 * np.median(squares) + 1e-4 * squares.mean()
    )
    return np.maximum(variances, (FINEST * np.abs(series - series[0]).max()) ** 2 + 1e-60)


def _solve(
    place: complex, scale: float, rows: Array, readings: Array, variances: Array, window: Array, prior: Array
) -> Fit:
    """Weighted least squares, with a normal prior of these standard deviations about zero."""
    weights, scaled = window / variances, rows * prior
    covariance = np.linalg.inv((scaled.T * weights) @ scaled + np.eye(len(prior))) * np.outer(prior, prior)
    coefficients = covariance @ (rows.T @ (weights * readings))
    misfit = float(weights @ (readings - rows @ coefficients) ** 2 / max(window.sum() - len(prior) / 2, 1.0))
    return Fit(place, scale, coefficients, covariance * max(misfit, 1.0), misfit)
