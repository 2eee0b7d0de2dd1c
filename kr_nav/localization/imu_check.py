"""Which way the IMU faces. No tilt shows that, but it feels the robot set off and stop as the wheels say.

What it feels is fitted as the wheels' change of velocity, plus what a lever from the turning axis adds,
plus a bias. Each is summed over the last half second, which takes out vibration and small errors of time.
"""

from __future__ import annotations

import math

from kr_nav.localization.yaw_fit import YawFit
from kr_nav.sensing.wheels import SPEED_TIME, Wheels

MEMORY = 0.5  # s
SAMPLING, JUDGING = 0.1, 5  # s between samples, and samples between fits
FEWEST = 15  # samples
SOUND = 0.45  # rad of yaw within which the robot still finds its way up
VAGUEST = 0.1  # rad of σ beyond which a fit says nothing
FINEST = 0.003  # m/s of error in a sample, however exact the sensors
LEAST_GAIN = 0.15  # noise in the wheels' speed lowers it, to 0.2 on a real Husky
LEVER, BIAS = 0.5, 0.5  # m and m/s², at one σ


class ImuCheck:
    def __init__(self) -> None:
        self.yaw, self.sigma = 0.0, math.inf  # rad by which it is turned from its mount
        self.is_facing = self.is_turned = False
        self._before: tuple[complex, float, float] | None = None
        self._sums = [0j] * 4  # the wheels' term, the lever's, the bias's, and what was felt
        self._felt = 0j  # the last, smoothed as the wheels' speeds are
        self._fit, self._unsampled = YawFit([LEVER, BIAS], LEAST_GAIN), 0.0

    def take(self, gained: complex, wheels: Wheels, dt: float) -> None:
        """Call with each stride. `gained` is the integral of the IMU's level acceleration."""
        if self.is_facing or not 0 < dt < MEMORY:
            return
        speed, rate = wheels.speed, wheels.turn_rate
        before, self._before = self._before or (gained, speed, rate), (gained, speed, rate)
        changes = (
            complex(speed - before[1], speed * rate * dt),
            complex(-rate * rate * dt, rate - before[2]),
            dt,
            gained - before[0],
        )
        kept = math.exp(-dt / MEMORY)
        self._sums = [kept * total + change for total, change in zip(self._sums, changes)]
        self._felt += (self._sums[3] - self._felt) * dt / (dt + SPEED_TIME)
        self._unsampled += dt
        if self._unsampled < SAMPLING or wheels.standing:
            return
        self._unsampled = 0.0
        self._fit.add(self._sums[0], self._sums[1:3], self._felt, FINEST**2)
        if self._fit.count >= FEWEST and self._fit.count % JUDGING == 0:
            self._judge()

    def _judge(self) -> None:
        yaw, sigma = self._fit.solve()
        sigma *= math.sqrt(MEMORY / SAMPLING)  # neighbouring samples share their errors
        if sigma < min(VAGUEST, self.sigma if self.is_turned else math.inf):
            self.yaw, self.sigma = yaw, sigma
            self.is_turned = abs(yaw) > SOUND + 3 * sigma
            self.is_facing = abs(yaw) < SOUND - 3 * sigma
