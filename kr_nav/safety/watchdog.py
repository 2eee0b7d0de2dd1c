"""Reasons to give up that no law can see for itself."""

from __future__ import annotations

import math

from kr_nav.parameters import Parameters

STILL_TIME = 20.0  # s without getting anywhere
STILL_RADIUS = 0.25  # m
LINGER_RADIUS = 5.0  # m
SPARE = 1.5  # times the longest honest manoeuvre, or detour, that is allowed


class Watchdog:
    def __init__(self) -> None:
        self._still: tuple[complex, float] | None = None  # where and since when
        self._linger: tuple[complex, float] | None = None  # where, and the odometer then

    def complaint(
        self, place: complex, travelled: float, now: float, parameters: Parameters, turning: float = math.inf
    ) -> str:
        """Why the robot should stop trying, or an empty string. It may be held to `turning`, in rad/s."""
        if self._still is None or abs(place - self._still[0]) > STILL_RADIUS:
            self._still = place, now
        turning = min(turning, parameters.max_angular_speed)
        manoeuvres = 3 * math.pi / turning + 4 * STILL_RADIUS / parameters.max_linear_speed
        if now - self._still[1] > max(STILL_TIME, SPARE * manoeuvres):
            return f"no headway for {now - self._still[1]:.0f} s: hemmed in, or the base ignores cmd_vel"

        if self._linger is None or abs(place - self._linger[0]) > LINGER_RADIUS:
            self._linger = place, travelled
        if travelled - self._linger[1] > SPARE * parameters.max_detour:
            return f"it has driven {travelled - self._linger[1]:.0f} m without leaving this place"
        return ""
