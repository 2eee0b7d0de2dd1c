"""What every objective gives the law."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from kr_nav.geometry import unit
from kr_nav.routing.wishes import Survey


@dataclass(eq=False)
class Waypoint:
    """A place that stands in for f0's minimum for a while. The controller says when, and how, that ends."""

    place: complex | None  # in the track frame; None for any that the survey wants
    purpose: str  # for the status
    is_the_way: bool = False  # the minimum lies that way, so the geofence ends the run if it bars it
    is_routed: bool = False  # the way to it is taken from the map, and not only at a stall
    is_final: bool = False  # whatever bars it ends the run
    is_over: bool = False
    is_barred: bool = False  # no way to it was found
    is_fenced: bool = False  # the geofence may be why


@dataclass(frozen=True)
class Estimate:
    """f0 as the robot knows it where it stands. Vectors are in the track frame."""

    f0: float
    gradient: complex
    level: float  # f0 up to a constant, by a measure fine enough to compare places along the track
    to_minimum: complex
    is_placed: bool = False  # the minimum is known to lie there, however far that is
    facing: complex = 0j  # the unit vector that it is to end along; 0 for any
    farthest: float = 0.0  # m to the minimum, should f0 be flatter in some direction than it has looked
    waypoint: Waypoint | None = None  # where to go before believing `to_minimum`
    no_gradient: str = ""  # why there is no minimum to be found
    unreached: str = ""  # why this minimum is not the one wanted, and the robot is blocked
    remark: str = ""  # on an arrival here
    settling: float = 1.5  # s at rest before it is believed, since braking reads as tilt and sensors lag
    confirm: Callable[[], bool] | None = None  # asked at rest on the minimum, until the map bears that out
    doubtful: bool = False  # the gradient could be the IMU's mounting error
    survey: Survey | None = None  # of what the ground adds to the cost of a way
    searched: float = math.nan  # m from a top within which nothing higher can lie
    height: float = math.nan  # m above the start, on a hill
    mount_error: complex = complex(math.nan, math.nan)  # the slope that the IMU reads on level ground

    @property
    def downhill(self) -> complex:
        return -unit(self.gradient)


class Objective(Protocol):
    topic: str  # that it cannot do without

    def estimate(self, dt: float) -> Estimate | str:
        """Or why there is none for now."""

    def begin(self) -> None:
        """Start an attempt: keep what was measured, and forget what was tried."""
