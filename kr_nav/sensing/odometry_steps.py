"""Tell the odometry's motion from its steps: GPS being fused in, a restart, or a second publisher."""

from __future__ import annotations

SLACK = 0.04  # m by which a wheel's count may be out between two messages
JITTER = 0.05  # s by which a stamp may be late
HARDEST = 10.0  # m/s² that a base could accelerate, or skid
SMOOTHING = 0.15  # s over which its speed is averaged
LATELY = 3.0  # s for which a step is remembered
# A second publisher makes spikes: steps that the next message takes back. Few of GPS's steps are.
UNDONE = 0.2  # share of a spike that is left afterwards
SPIKE, RIVALRY = 4, 12  # what a spike counts for, where a step that stays counts −1; the sum that convicts


class OdometrySteps:
    """Moves are forward + i·left, in metres."""

    def __init__(self) -> None:
        self._speed = self._last_speed = 0.0  # m/s: smoothed, and as the pose last moved
        self._unmoved = 0.0  # s since then
        self._step = 0j  # in the last move
        self._surprise = 0j  # of the last move, step or not
        self._ages = [LATELY, LATELY]  # s since the last two steps
        self._rivalry = 0

    @property
    def is_fused(self) -> bool:
        """Is something correcting this odometry, step by step?"""
        return self._ages[0] < LATELY

    @property
    def is_quiet(self) -> bool:
        return self._ages[1] >= LATELY

    @property
    def has_rival(self) -> bool:
        return self._rivalry >= RIVALRY and not self.is_quiet

    def step_in(self, move: complex, dt: float, claimed: float) -> complex:
        """The part of a move that the robot cannot have made. `claimed` is the speed in the message."""
        self._ages = [age + dt for age in self._ages]
        self._unmoved += dt
        if not move:
            return 0j
        # A pose that was held while the robot drove on catches up all at once.
        span, held, self._unmoved = self._unmoved, self._last_speed * (self._unmoved - dt), 0.0
        surprise = min(move - self._speed * dt, move - claimed * dt, key=abs)
        surprise -= min(max(surprise.real, min(held, 0.0)), max(held, 0.0))
        slack = SLACK + HARDEST * dt**2 / 2 + abs(self._speed) * JITTER + abs(held) / 2
        before, self._surprise = self._surprise, surprise
        if self._step and abs(surprise - before) < SLACK:  # the same step twice running is a speed
            self._speed, self._step = move.real / (span + 1e-3), 0j
            return -before
        self._step = surprise if abs(surprise) > slack else 0j
        self._speed += min(max(move.real - self._speed * span, -slack), slack) / (span + SMOOTHING)
        self._last_speed = min(self._speed, (move - self._step).real / (span + 1e-9), key=abs)
        if self._step:
            self.note(
                is_spike=abs(surprise + before) < UNDONE * abs(surprise) + slack * dt / (dt + SMOOTHING)
            )
        return self._step

    def note(self, is_spike: bool) -> None:
        """Count a step. A message stamped before the last one is a spike in time."""
        rivalry = self._rivalry * (not self.is_quiet) + (SPIKE if is_spike else -1)
        self._rivalry, self._ages = min(max(rivalry, 0), 2 * RIVALRY), [self._ages[1], 0.0]
