"""A GPS receiver's error, as its fixes show it: scatter from one to the next, and a slow wander."""

from __future__ import annotations

import math
from collections import deque

MEMORY = 60.0  # s over which a fix's error is forgotten, as the satellites and their echoes move
BASELINE = 1.0  # s over which the wander shows above the scatter, while dead reckoning is still good
KEPT, MOST = 6, 1000  # baselines of fixes, and how many fixes if their clock stands still
TESTED = 5  # differences over the baseline that show a wander of metres
AVERAGED = 100  # fixes
LEAST = 0.01  # m


class _Jerks:
    """The mean square, on each axis, of second differences."""

    def __init__(self) -> None:
        self.mean, self.count = 0.0, 0

    def take(self, errors: deque[tuple[float, complex]], lag: int) -> None:
        if len(errors) > 2 * lag:
            jerk = errors[-1][1] - 2 * errors[-1 - lag][1] + errors[-1 - 2 * lag][1]
            self.count = min(self.count + 1, AVERAGED)
            self.mean += (abs(jerk) ** 2 / 2 - self.mean) / self.count


class Receiver:
    """Both are measured by second differences, which a wrong speed or heading leaves alone."""

    def __init__(self, baseline: float = BASELINE) -> None:
        self._baseline = baseline
        self._errors: deque[tuple[float, complex]] = deque()  # by time, since the track last broke
        self._short, self._long = _Jerks(), _Jerks()  # from fix to fix, and over the baseline
        self._shown = 0.0  # m of wander, as the lidar has lately shown it
        self.stated = 0.0

    @property
    def scatter(self) -> float:
        """One σ on each axis. Until it is measured, all of the stated error may be scatter."""
        unmeasured = self.stated**2 / (1 + self._short.count**2)
        return math.sqrt(LEAST**2 + self._short.mean / 6 + unmeasured)

    @property
    def wander(self) -> float:
        """One σ on each axis: as stated or as seen, whichever is worse."""
        weight = math.sqrt(self._long.count / AVERAGED)  # the first few say little
        return max(self.stated, weight * self.seen, self._shown)

    @property
    def seen(self) -> float:
        """The wander by the fixes alone."""
        return math.sqrt(max(self._long.mean - 2 * self._short.mean, 0.0) * MEMORY / (4 * self._baseline))

    @property
    def is_tested(self) -> bool:
        return self._long.count >= TESTED

    def take(self, time: float, error: complex, is_aligned: bool) -> None:
        """`error` is the fix less the moves by dead reckoning, which are left out until they are aligned."""
        errors, baseline = self._errors, self._baseline
        gap = abs(time - errors[-1][0]) if errors else 0.0
        self._shown *= math.exp(-gap / MEMORY)
        if gap > 2.5 * baseline:
            errors.clear()
        errors.append((time, error))
        while len(errors) > MOST or abs(time - errors[0][0]) > KEPT * baseline:
            errors.popleft()
        self._short.take(errors, 1)
        if is_aligned and time - errors[0][0] > 2 * baseline:
            self._long.take(errors, max(sum(0 < time - then < 1.05 * baseline for then, _ in errors), 1))

    def show(self, wander: float) -> None:
        self._shown = max(self._shown, wander)

    def forget_place(self) -> None:
        self._errors.clear()
