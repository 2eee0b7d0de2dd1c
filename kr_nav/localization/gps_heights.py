"""A receiver's heights, tested against the height that the slope and the track add up to."""

from __future__ import annotations

import math

from kr_nav.localization.receiver import Receiver
from kr_nav.sensing.gps import Antenna

POOREST = 0.15  # m of σ in GPS's height, beyond which it cannot show a slope within a few metres
BASELINE = 3.0  # s, which spans several fixes even at 1 Hz, and over which the sum is good to centimetres
DATUM_STEP = 2.0  # m from one fix to the next that are a new datum, and no wander


def too_coarse(sigma: float, fix: Antenna) -> str:
    """Why heights with this error cannot show the hill without an IMU."""
    cure = "get an RTK fix with its covariance, or fit an IMU"
    if sigma**2 <= POOREST and math.isclose(sigma**2, fix.variance):
        cure += ". If the driver is gpsd_client, it writes metres where variances belong: square them"
    return f"its heights are good to {sigma:.2g} m, and slope_from gps needs {POOREST} m; {cure}"


class GpsHeights:
    def __init__(self) -> None:
        self._receiver = Receiver(BASELINE)
        self._climbed = self._error = 0.0

    @property
    def wander(self) -> float | None:
        """One σ in metres, whatever the receiver states; None until it has been measured."""
        return self._receiver.seen if self._receiver.is_tested else None

    def climb(self, rise: float) -> None:
        self._climbed += rise

    def take(self, fix: Antenna, now: float) -> None:
        before, self._error = self._error, fix.altitude - self._climbed
        if abs(self._error - before) > DATUM_STEP:
            self._receiver.forget_place()
        # The receiver's figures are for each of two axes, so the one error stands for both.
        self._receiver.take(now, complex(self._error, self._error), is_aligned=True)
