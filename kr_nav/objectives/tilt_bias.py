"""The error in an IMU's tilt that stays put as the robot turns, which only GPS can show."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.localization.gps_heights import POOREST
from kr_nav.objectives.field import Field

USUAL_BIAS, LIKELIHOOD = math.radians(2), 0.3  # where there is one, and the chance that there is
INTEGRAL = 0.02  # m of error in the integrated slope that averaging does not remove
BLUR = 0.004  # of slope that the wheels' scale and the IMU's mounting may leave unexplained
AGREEMENT = 2.0  # mean squared error, in stated variances, beyond which the receiver is not believed
USEFUL = 0.3  # m of stated σ, beyond which a few metres of track cannot show such a bias


class TiltBias:
    """GPS height less integrated slope is a plane, whose slope is the bias.

    Fixes count by their stated variance. If they fit no plane that well they count for nothing, and nor do
    they if their heights wander: along a straight track, a wander fits a plane too.
    """

    def __init__(self) -> None:
        self.slope = 0j  # that the IMU adds, in the track frame
        self.covariance: Array = np.zeros((2, 2))  # of the doubt in it that more driving would remove
        self._field = Field()
        self._fitted = -1.0

    def take(
        self, place: complex, excess: float, variance: float, forward_error: float, wander: float | None
    ) -> None:
        """`excess` is the integrated slope less GPS's height; `forward_error` the IMU's in its mounting.

        `wander` is that of the receiver's heights, or None until it has been measured.
        """
        if variance > USEFUL**2:
            self.covariance = 0 * self.covariance
            return
        self._field.add(place, excess, variance=variance + INTEGRAL**2)
        if wander is None or wander > POOREST:
            self.slope, self.covariance = 0j, 0 * self.covariance
            return
        if self._field.run == self._fitted:
            return
        self._fitted, fit = self._field.run, self._field.plane(place, USUAL_BIAS, forward_error)
        if fit is None or fit.misfit > AGREEMENT:
            self.slope, self.covariance = 0j, 0 * self.covariance
            return
        bias, covariance = fit.coefficients[1:], fit.covariance[1:, 1:]
        blurred = covariance + BLUR**2 * np.eye(2)
        # The odds against no bias are the prior's density at zero over the posterior's (Savage and Dickey).
        against = USUAL_BIAS**2 / math.sqrt(np.linalg.det(blurred))
        against *= math.exp(-bias @ np.linalg.solve(blurred, bias) / 2)
        chance = LIKELIHOOD / (LIKELIHOOD + (1 - LIKELIHOOD) * against)
        self.slope = chance * fit.gradient
        self.covariance = chance * (covariance + (1 - chance) * np.outer(bias, bias))
