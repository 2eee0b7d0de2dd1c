"""Whether the battery calls the robot home."""

from __future__ import annotations

import math

LASTING = 2.0  # s for which no reading may contradict a low one, since the charge dips under load
PERCENT = 1.5  # a `percentage` over this is out of 100, as a TurtleBot3 gives it, and not out of 1


class Battery:
    topic = "battery_state"

    def __init__(self, least: float) -> None:
        self.charge = math.nan  # as a share
        self._least, self._full, self._low_for = least, 1.0, 0.0

    def take(self, percentage: float, charge: float, capacity: float) -> None:
        """The fields of a BatteryState."""
        if 0 <= percentage <= 100 * PERCENT:
            is_running_out = self._full > 1 and self.charge < 2 * PERCENT / 100
            self._full = 100.0 if percentage > PERCENT or is_running_out else 1.0
            self.charge = percentage / self._full
        elif charge >= 0 and capacity > 0:
            self.charge = charge / capacity

    def wait(self, dt: float) -> None:
        self._low_for = self._low_for + dt if self.charge < self._least else 0.0

    @property
    def is_low(self) -> bool:
        return self._low_for > LASTING

    def warnings(self) -> list[str]:
        is_unknown = self._least and math.isnan(self.charge)
        return (
            [f"{self.topic}: no percentage received yet, so return_below does nothing"] if is_unknown else []
        )
