"""A cloud's usable points, levelled and corrected for the robot's motion."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import rotation, slope_of
from kr_nav.parameters import Parameters
from kr_nav.sensing.point_fields import MAX_POINTS
from kr_nav.sensing.readings import Cloud, Unusable
from kr_nav.sensing.sweep import LEAST_RANGE, Stance, are_ignored

REACH = 30.0  # m; farther points are left out
BEARINGS = 360
SPACING = math.tau / BEARINGS


@dataclass(frozen=True)
class Returns:
    """Arrays have one item a point, in single precision. x and y are level, and from the lidar."""

    x: Array
    y: Array
    heights: Array
    ranges: Array  # level
    bearings: Array  # whole steps of SPACING from −π
    kept: Array  # its row in the cloud
    on_body: Array  # for each bearing, how many points were left out for lying on the robot
    origin: complex  # of the lidar, in the robot frame
    eye: float  # the lidar's height
    slope: complex  # of the robot's plane

    def places(self, which: Array) -> Array:
        return self.x[which] + 1j * self.y[which].astype(float)

    def without(self, which: Array) -> Returns:
        is_kept = np.ones(len(self.kept), bool)
        is_kept[which] = False
        names = "x", "y", "heights", "ranges", "bearings", "kept"
        return replace(self, **{name: getattr(self, name)[is_kept] for name in names})


@dataclass(frozen=True)
class Twist:
    """How the robot moved during a sweep, in its own frame."""

    velocity: complex = 0j
    turn_rate: float = 0.0
    rocking: complex = 0j  # the change, in a second, of the slope that it stands on
    middle: float = 0.0  # s from the stamp, at which its tilt was taken


def bearings_of(angles: Array) -> Array:
    return np.minimum(((angles + math.pi) * (1 / SPACING)).astype(np.intp), BEARINGS - 1)


def least_by_bearing(bearings: Array, ranges: Array) -> Array:
    """The least of the ranges on each bearing, or inf where there is none."""
    least = np.full(BEARINGS, np.inf)
    np.minimum.at(least, bearings, ranges)
    return least


def check(cloud: Cloud) -> None:
    if cloud.fault:
        raise Unusable(cloud.fault)
    if len(cloud.points) > MAX_POINTS:
        raise Unusable(f"it has {len(cloud.points)} points, above the limit of {MAX_POINTS}; thin the cloud")


def level(
    cloud: Cloud, mount: Sequence[float], stance: Stance, twist: Twist, parameters: Parameters
) -> Returns:
    with np.errstate(over="ignore", invalid="ignore"):
        raw = np.asarray(cloud.points.T, np.float32)
        squares = raw[0] * raw[0] + raw[1] * raw[1] + raw[2] * raw[2]
        kept = np.flatnonzero((squares > LEAST_RANGE**2) & (squares < REACH**2))
    if parameters.ignored_sectors:
        kept = kept[~are_ignored(np.arctan2(raw[1, kept], raw[0, kept]), parameters.ignored_sectors)]
    tilt, mounting = rotation(stance.roll, stance.pitch, 0.0), rotation(*mount[3:])
    slope = slope_of(stance.roll, stance.pitch)
    onto_plane = np.array([[1, 0, 0], [0, 1, 0], [-slope.real, -slope.imag, 1]]) @ tilt
    x0, y0, eye = (onto_plane @ mount[:3]).tolist()
    turned = (onto_plane @ mounting).astype(np.float32)

    near = kept[squares[kept] < (parameters.robot_radius + math.hypot(*mount[:3]) + 1) ** 2]
    on_base = mounting[:2] @ raw[:, near] + np.array(mount[:2])[:, None]
    body = near[on_base[0] ** 2 + on_base[1] ** 2 < parameters.robot_radius**2]
    if len(body):
        kept = np.delete(kept, np.searchsorted(kept, body))
    on_body = np.bincount(bearings_of(np.arctan2(*turned[1::-1] @ raw[:, body])), minlength=BEARINGS)

    x, y, heights = turned @ raw.take(kept, axis=1)
    heights += eye
    if cloud.times is not None:
        times, velocity = cloud.times.take(kept), twist.velocity + 1j * twist.turn_rate * complex(x0, y0)
        heights += (times - twist.middle) * (twist.rocking.real * x + twist.rocking.imag * y)
        turns = twist.turn_rate * times
        slope *= cmath.rect(1.0, twist.turn_rate * twist.middle)  # as the points are, into the stamp's frame
        cos, sin = np.cos(turns), np.sin(turns)
        x, y = x * cos - y * sin + velocity.real * times, x * sin + y * cos + velocity.imag * times
    ranges, bearings = np.sqrt(x * x + y * y) + 1e-6, bearings_of(np.arctan2(y, x))
    return Returns(x, y, heights, ranges, bearings, kept, on_body, complex(x0, y0), eye, slope)
