"""How bumpy the ground is and how noisy the IMU, both measured while driving."""

from __future__ import annotations

import math
import statistics
from collections import deque

STRIDE = 0.4  # m between the samples that measure the bumps
STRIDES = 4  # of those between the samples that measure how the hill itself undulates
STRAIGHT = 0.7  # m, the most that the track may bend over those
ROUNDED = 0.015  # 1/m, the curvature of a smooth hill, which shows in them by as much as the track bends
BUMPS_SHARE = 12.0  # times their own variance, the most that bumps add to those samples
SMOOTHEST, ROUGH = 0.0007, 0.03  # the least slope that they are given, and the first
SPIKE = 0.1  # change of slope between two readings beyond which it is no noise
PER_SQUARE = 0.6  # the bumps' variance over the median squared second difference, for bumps 1 to 4 m long


class Roughness:
    """Noise shows from one reading to the next. Bumps show in second differences along the track, where the
    hill itself cancels. Both are variances of slope, on each axis."""

    def __init__(self) -> None:
        self.noise = 0.0
        self.variance = ROUGH**2  # rough until shown smooth, or the first bumps would be taken for the hill
        self.undulation = 0.0  # 1/m³: the variance that the hill's curvature gains in a metre
        self._squares = deque([self.variance], maxlen=21)
        self._means: deque[complex] = deque(maxlen=3 * STRIDES)
        self._places: deque[complex] = deque(maxlen=3 * STRIDES)
        self._long_squares: deque[float] = deque(maxlen=21)
        self._sum, self._length, self._shares = 0j, 0.0, 0.0
        self._last: complex | None = None
        self._readings = 0

    @property
    def slope(self) -> float:
        return math.sqrt(self.variance)

    @property
    def is_bumpy(self) -> bool:
        return self.variance > (ROUGH / 2) ** 2

    def update(self, place: complex, slope: complex, moved: float) -> None:
        if self._last is not None:
            self._readings = min(self._readings + 1, 100)
            self.noise += (min(abs(slope - self._last), SPIKE) ** 2 / 4 - self.noise) / self._readings
        self._last = slope
        self._sum, self._length = self._sum + slope * moved, self._length + moved
        self._shares += moved**2
        if self._length < STRIDE:
            return
        self._places.append(place)
        self._means.append(self._sum / self._length)
        # What noise alone gives: 6 times a mean's variance, on two axes, and ln 2 for taking the median.
        seeming = 12 * math.log(2) * self.noise * self._shares / self._length**2
        self._sum, self._length, self._shares = 0j, 0.0, 0.0
        if len(self._means) >= 3:
            *_, first, second, third = self._means
            self._squares.append(abs(first - 2 * second + third) ** 2)
            # The median, so that one crest or kerb does not make the whole hill rough.
            self.variance = max(PER_SQUARE * (statistics.median(self._squares) - seeming), SMOOTHEST**2)
        # Where the track bends, the hill's own curvature does not cancel.
        if (
            len(self._means) == self._means.maxlen
            and (bend := abs(_long_difference(self._places))) < STRAIGHT
        ):
            self._long_squares.append(max(abs(_long_difference(self._means)) - ROUNDED * bend, 0.0) ** 2)
            excess = statistics.fmean(self._long_squares) - BUMPS_SHARE * self.variance
            # Were the curvature a random walk, those differences would have 11/20 L³ of its variance an axis.
            self.undulation = max(excess, 0.0) / (1.1 * (STRIDE * STRIDES) ** 3)


def _long_difference(series: deque[complex]) -> complex:
    """The second difference of the means of its thirds."""
    return sum(item * (1, -2, 1)[index // STRIDES] for index, item in enumerate(series)) / STRIDES
