"""When Gazebo may take its next steps, and what its wheels are told. Times are simulated seconds."""

from __future__ import annotations

import math
from collections import deque

from kr_nav.control.controller import PERIOD
from kr_nav.sim.answers import GIVEN_UP, PATIENCE, ROUNDING, Answers
from kr_nav.sim.robot import SCAN_RATE

TIME_STEP = 0.0125  # of the physics; it divides every sensor's period
STEPS = round(PERIOD / TIME_STEP)  # granted at a time
COMMAND_TIMEOUT = 0.25  # without a command, after which the wheels stop
STALLED = 10.0  # s of real time without news from Gazebo, after which a grant is taken to have been lost

Command = tuple[float, float]  # m/s, rad/s
STOP = 0.0, 0.0


class Pace:
    """Gazebo stays paused but for the steps that it is granted.

    It may be one control period ahead of the last command, so that it and the nodes can work at once.
    """

    def __init__(self, sweep: float = 1 / SCAN_RATE) -> None:
        self.now = self.granted = 0.0
        self.answers = Answers(sweep)
        # The world starts before the nodes, and does not wait for them.
        self.answers.perceived = -GIVEN_UP - sweep
        self._granted_at = -math.inf

    def grant(self, real_time: float, is_moving: bool) -> bool:
        """May Gazebo take `STEPS` more? Only a moving robot is sure to be sent commands."""
        waited = real_time - self._granted_at
        self.granted = self.now if waited > STALLED else max(self.granted, self.now)
        if self.answers.are_awaited(self.granted, is_moving):
            wait = PATIENCE
        else:
            # With no answer to wait for, keep to real time.
            wait = 0.0 if is_moving and max(self.answers.lags(self.granted, is_moving)) <= 0 else PERIOD
        if self.now < self.granted - PERIOD - ROUNDING or waited < wait:
            return False
        self.granted, self._granted_at = self.granted + PERIOD, real_time
        return True


class Wheels:
    """The timeout that Gazebo's base lacks, and the scenario's delay."""

    def __init__(self, delay: float) -> None:
        self._delay, self._heard = delay, -math.inf
        self._in_transit: deque[tuple[float, Command]] = deque()
        self._command = STOP

    def take(self, command: Command, now: float) -> None:
        self._in_transit.append((now + self._delay, command if all(map(math.isfinite, command)) else STOP))

    def command(self, now: float) -> Command:
        while self._in_transit and self._in_transit[0][0] <= now + ROUNDING:
            self._heard, self._command = self._in_transit.popleft()
        return self._command if now - self._heard < COMMAND_TIMEOUT - ROUNDING else STOP
