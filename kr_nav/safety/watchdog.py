"""Reasons to give up that no law can see for itself."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.parameters import Parameters
from kr_nav.sensing.sweep import Sweep

STILL_TIME = 20.0  # s without getting anywhere
STILL_RADIUS = 0.25  # m
SLIP_RUN = 2.0  # m of odometry over which the scan must change
LINGER_RADIUS = 5.0  # m
SPARE = 1.5  # times the longest honest manoeuvre, or detour, that is allowed
SAME, SAME_SHARE = 0.1, 0.85  # m within which a return has not moved, and the share of such in one view
EDGE, EDGES = 0.5, 4  # m of step in range at an edge, and how many a view needs to show motion


class Watchdog:
    def __init__(self) -> None:
        self._still: tuple[complex, float] | None = None  # where and since when
        self._linger: tuple[complex, float] | None = None  # where, and the odometer then
        self._view: tuple[Sweep, float] | None = None
        self._looked = 0.0

    def complaint(
        self, place: complex, travelled: float, sweep: Sweep, now: float, parameters: Parameters
    ) -> str:
        """Why the robot should stop trying, or an empty string."""
        if self._still is None or abs(place - self._still[0]) > STILL_RADIUS:
            self._still = place, now
        manoeuvres = (
            3 * math.pi / parameters.max_angular_speed + 4 * STILL_RADIUS / parameters.max_linear_speed
        )
        if now - self._still[1] > max(STILL_TIME, SPARE * manoeuvres):
            return f"no headway for {now - self._still[1]:.0f} s: hemmed in, or the base ignores cmd_vel"

        if self._linger is None or abs(place - self._linger[0]) > LINGER_RADIUS:
            self._linger = place, travelled
        if travelled - self._linger[1] > SPARE * parameters.max_detour:
            return f"it has driven {travelled - self._linger[1]:.0f} m without leaving this place"

        # The view must stay the same all the way, or evenly planted rows would pass for standing still.
        if self._view is None or travelled - self._looked > SLIP_RUN / 16:
            self._looked = travelled
            if self._view is None or not _is_same_view(self._view[0], sweep):
                self._view = sweep, travelled
            elif travelled - self._view[1] > SLIP_RUN:
                return "the wheels turn but the scan does not change: stuck on something unseen"
        return ""


def _is_same_view(before: Sweep, after: Sweep) -> bool:
    """Do the beams end in the same places? A bare corridor never changes, so the view must have edges."""
    if len(before.points) != len(after.points):
        return False
    either = before.hit | after.hit
    same = before.hit & after.hit & (np.abs(before.points - after.points) < SAME)
    return bool(same.sum() > SAME_SHARE * either.sum() and (same & _edges(before)).sum() >= EDGES)


def _edges(sweep: Sweep) -> Array:
    """The beams that end on a surface facing the lidar, beside one that goes well past it."""
    ranges = np.abs(sweep.points - sweep.origin)
    steps = np.array([np.roll(ranges, 1), np.roll(ranges, -1)]) - ranges
    # A wall that runs out of the lidar's range makes an edge that travels with the robot.
    is_near = ranges < 0.8 * ranges.max()
    is_known = np.roll(sweep.known, 1) & np.roll(sweep.known, -1)
    return is_near & is_known & (steps.max(axis=0) > EDGE) & (np.abs(steps).min(axis=0) < SAME)
