"""The one rule by which both simulators wait for the nodes, so that load makes a run slower, not wrong."""

from __future__ import annotations

import math

from kr_nav.control.controller import PERIOD
from kr_nav.sim.robot import SCAN_RATE

PATIENCE = 0.7  # s of real time for a late answer; controller_node takes /clock to have stopped soon after
GIVEN_UP = 0.5  # s of simulated silence, after which a node is no longer waited for
ROUNDING = 1e-6  # s


class Answers:
    def __init__(self, sweep: float = 1 / SCAN_RATE) -> None:
        self._sweep = sweep  # s from one of the lidar's to the next
        self.commanded = self.perceived = -math.inf  # the stamps of the last command and the last A_c(t)

    def lags(self, time: float, is_moving: bool) -> list[float]:
        """By how much each is overdue at a simulated time. Only a moving robot is sure to send commands."""
        due = time - ROUNDING
        of_perception = due - self.perceived - self._sweep
        return [of_perception, due - self.commanded - PERIOD] if is_moving else [of_perception]

    def are_awaited(self, time: float, is_moving: bool) -> bool:
        return any(0 < lag < GIVEN_UP or lag == math.inf for lag in self.lags(time, is_moving))
