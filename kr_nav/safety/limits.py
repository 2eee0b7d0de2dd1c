"""The limits of the base: tilt, speed and acceleration."""

from __future__ import annotations

import math

from kr_nav.geometry import unit
from kr_nav.parameters import Parameters

WARY = 0.8  # share of max_tilt from which the robot slows, so that a stop at the limit cannot tip it
SLOWEST = 0.25  # m/s that it keeps at the limit, or half its top speed if that is less
GRIP, LEAST_GRIP = 0.8, 0.25  # the fall at which none is left to brake with; the least share counted on
ACROSS = 2.0  # times that along a contour, where braking does not pitch it down the slope
RESERVE = math.radians(0.5)  # short of max_tilt, from which ground counts as steep


def gentle_tilt(max_tilt: float) -> float:
    """The most that is clear of the limit, whatever the IMU's noise."""
    return max_tilt - min(RESERVE, max_tilt / 10)


def tilt_fault(tilt: float, leeway: float, parameters: Parameters) -> str:
    """Why the robot must stop at this tilt, if so. `leeway` is allowed for turning back."""
    if tilt <= parameters.max_tilt + leeway:
        return ""
    return f"the tilt, {math.degrees(tilt):.1f}°, is over max_tilt, {math.degrees(parameters.max_tilt):.1f}°"


def tilt_speed(slope: complex, parameters: Parameters) -> float:
    """`slope` is in the robot frame."""
    top, tilt = parameters.max_linear_speed, math.atan(abs(slope))
    slowest = min(SLOWEST, top / 2) * (1 + (ACROSS - 1) * unit(slope).imag ** 2)
    return max(top * min((1 - tilt / parameters.max_tilt) / (1 - WARY), downhill_share(slope)), slowest)


def downhill_share(slope: complex) -> float:
    """Of its speed on the level, from which it stops in the same distance. Going down, the grip that holds
    the robot on the slope is not there to brake it."""
    return math.sqrt(min(max(1 + slope.real / GRIP, LEAST_GRIP), 1.0))


def limited(
    wanted: tuple[float, float], last: tuple[float, float], dt: float, p: Parameters
) -> tuple[float, float]:
    """The command nearest `wanted` that the limits on acceleration and speed allow."""

    def nearest(want: float, was: float, change: float, low: float, high: float) -> float:
        return float(min(max(min(max(want, was - change), was + change), low), high))

    return (
        nearest(
            wanted[0], last[0], p.max_linear_acceleration * dt, 0.0 - p.max_reverse_speed, p.max_linear_speed
        ),
        nearest(
            wanted[1], last[1], p.max_angular_acceleration * dt, -p.max_angular_speed, p.max_angular_speed
        ),
    )
