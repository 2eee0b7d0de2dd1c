"""From a raw scan to level beams in the robot frame."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from typing import ClassVar

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot, rotation, slope_of
from kr_nav.parameters import Parameters
from kr_nav.sensing.readings import Cloud, Scan, Unusable, require_finite

MAX_BEAMS = 20_000
LEAST_RANGE = 0.01  # m; drivers send 0 or 0.001 for no return, whatever their range_min
FARTHEST = 1000.0  # m
UNMOUNTED = 0.02  # m; a lidar that is said to be lower than this has not been given its height
BEHIND_CELL = 0.2  # m between the points of `Sweep.behind`
USUAL_HEIGHT = 0.3  # m, of a 2-D lidar
NO_TILT = -1  # in `Sweep.tilts`, where too little ground was seen


class Cover(IntEnum):
    """What is known of a piece of ground. Each from `STEEP` on bars the way."""

    UNSEEN = 0
    DRIVABLE = 1
    STEEP = 2
    DROP = 3
    OBSTACLE = 4


def _no_table() -> Array:
    return np.zeros((0, 0))


def _nowhere() -> Array:
    return np.zeros(0, dtype=complex)


@dataclass(frozen=True)
class Sweep:
    """One scan or cloud, in the robot frame as it stood at the stamp.

    Arrays have one item a beam, down to `too_close` and in `recalled` and `bars`. A cloud has 360 beams.
    """

    stamp: float
    pose: Pose  # of the robot, in the track frame
    odometry: Pose  # of the robot, in the odometry frame
    slope: complex  # of the ground under the robot
    origin: complex  # of the lidar
    lidar_height: float  # m above the base
    spacing: float  # rad between beams
    points: Array  # where each beam ends
    heights: Array  # m above the base, of the same
    hit: Array  # it ends on something that is believed
    known: Array  # it ends on something, or met nothing in all its range
    masked: Array  # the robot's own body blocks it, or the lidar failed to measure it
    too_close: Array  # something is nearer than the lidar can measure
    #: Returns that a 3-D lidar shows to be ground, thinned: rows of x, y and height above the base.
    ground: Array = field(default_factory=lambda: np.zeros((0, 3)))
    mount: Array = field(default_factory=lambda: np.zeros(6))  # of the lidar, as used
    lift: float = 0.0  # m by which the ground has shown that to be higher than was given
    #: Which of the masked beams end within `robot_radius`.
    on_body: Array = field(default_factory=lambda: np.zeros(1, dtype=bool))
    digest: int = 0  # of the raw ranges or points: the same again from a driver that has frozen
    least_range: float = 0.0  # m from the lidar within which no return is no proof of open space
    #: The hit is not seen now, but is what the map bars: a drop, or something too near or too low to see.
    recalled: Array = field(default_factory=lambda: np.zeros(1, dtype=bool))
    #: The `Cover` of each hit, if any is recalled.
    bars: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    unseen: Array = field(default_factory=_nowhere)  # the edge of the ground that a 3-D lidar has not seen
    missed: Array = field(default_factory=_nowhere)  # the part of that which has come too near to be seen
    #: For a cloud, the `Cover` of the map's fine cells; and their corner and the way that their rows run.
    cover: Array = field(default_factory=_no_table)
    cover_corner: complex = 0j
    cover_axis: complex = 1 + 0j
    tilts: Array = field(default_factory=_no_table)  # whole degrees, of every second row and column of those
    #: For a cloud, the slopes of the lowest rays by range and sector; and the height from which they start.
    lowest_rays: Array = field(default_factory=_no_table)
    eye: float = 0.0
    #: For a cloud, where each beam ends on something that is seen now, recalled or not; else NaN.
    sighted: Array = field(default_factory=_nowhere)
    behind: Array = field(default_factory=_nowhere)  # obstacles that a 3-D lidar sees over or under the hits
    doubtful: Array = field(default_factory=_nowhere)  # where the returns lie that were discarded
    unproven: Array = field(default_factory=_nowhere)  # those of them that may be real, and slow the robot
    suspect: Array = field(default_factory=_nowhere)  # those with some evidence, which the guard heeds
    discarded: float = 0.0  # share of the returns, lately
    clutter: float = 0.0  # share of the beams, lately, with a near return that was gone at once
    is_blinded: bool = False  # that is too many to see through
    is_skewed: bool = False  # the robot turned during it, and the order of its beams is not yet known

    def ground_points(self) -> tuple[Array, Array]:
        """`ground` as places and their heights."""
        return self.ground[:, 0] + 1j * self.ground[:, 1], self.ground[:, 2]

    def above_ground(self) -> tuple[float, Array]:
        """The lidar's height, or a usual one if it has been given none; and `heights` to suit."""
        mount = self.lidar_height if self.lidar_height > UNMOUNTED else USUAL_HEIGHT
        return mount, self.heights + (mount - self.lidar_height)


@dataclass(frozen=True, slots=True)
class Sliced:
    """What lidar_node made of a cloud: its sweep, or the reason for refusing it."""

    topic: ClassVar[str] = Cloud.topic
    stamp: float
    sweep: Sweep | None
    lag: float  # s from the stamp to the last point
    fault: str = ""


@dataclass(frozen=True)
class Stance:
    """How the robot stood for a sweep."""

    pose: Pose
    odometry: Pose
    roll: float = 0.0
    pitch: float = 0.0


def duration_of(scan: Scan) -> float:
    """Seconds from the first beam to the last; 0 where the driver's figure makes no sense."""
    duration = scan.time_increment * (len(scan.ranges) - 1)
    return duration if abs(duration) < 0.5 else 0.0


def uncropped(scan: Scan) -> Scan:
    """The whole turn, from 0 or from −π, with no return where the driver left beams out."""
    step = scan.angle_increment
    if not (math.tau / MAX_BEAMS < step < 1 and -math.pi <= scan.angle_min < math.tau and len(scan.ranges)):
        return scan
    missing = max(round(math.tau / step) - len(scan.ranges), 0)
    before = min(round((scan.angle_min + math.pi * (scan.angle_min < 0)) / step), missing)
    ranges = np.pad(scan.ranges, (before, missing - before), constant_values=np.nan)
    return replace(scan, ranges=ranges, angle_min=scan.angle_min - before * step)


def check(scan: Scan) -> None:
    beams = len(scan.ranges)
    if beams > MAX_BEAMS:
        raise Unusable(f"ranges has {beams} beams, above the limit of {MAX_BEAMS}; thin the scan")
    if beams < 2:
        raise Unusable(
            f"ranges has a length of {beams} and angle_increment is {scan.angle_increment:g};"
            " check that the lidar spins and its driver is healthy"
        )
    require_finite("angle_min", scan.angle_min)
    if not 1e-7 < abs(scan.angle_increment) * (beams - 1) < 1.5 * math.tau:
        raise Unusable(
            f"angle_increment is {scan.angle_increment:g}; have the driver give it in radians a beam"
        )
    if not scan.range_max > LEAST_RANGE:
        raise Unusable(f"range_max is {scan.range_max:g}; set the lidar's true range in its driver")
    if not scan.range_min < min(scan.range_max, FARTHEST):
        raise Unusable(f"range_min is {scan.range_min:g}; set it below range_max in the driver")


def level(scan: Scan, mount: Sequence[float], stance: Stance, parameters: Parameters) -> Sweep:
    """Sort the beams into hits, misses and unknowns, and carry their ends into the level robot frame."""
    with np.errstate(invalid="ignore"):  # a signalling NaN
        ranges = np.asarray(scan.ranges, dtype=float)
    nearest, farthest = max(scan.range_min, LEAST_RANGE), min(scan.range_max, FARTHEST)
    too_close = ranges == -np.inf
    known = ranges >= nearest
    hit = known & (ranges < farthest)
    if parameters.zero_is_clear:
        known = known | ~(np.abs(ranges) >= LEAST_RANGE)
    # A driver that says +inf for open space means by 0 or NaN that it could not see.
    failed = ~(known | too_close) & (ranges == np.inf).any()
    ranges = np.where(hit, ranges, farthest)

    rays, is_ignored = _beams(
        scan.angle_min, scan.angle_increment, len(ranges), tuple(mount[3:]), parameters.ignored_sectors
    )
    tilt, on_base = rotation(stance.roll, stance.pitch, 0.0), rays * ranges + np.array(mount[:3])[:, None]
    x, y, heights = tilt.dot(on_base)
    points, origin = x + 1j * y, complex(*tilt[:2].dot(mount[:3]))
    if too_close.any():
        points[too_close] = _on_rim(origin, points[too_close], parameters.robot_radius)

    on_body = hit & ~is_ignored & (on_base[0] ** 2 + on_base[1] ** 2 < parameters.robot_radius**2)
    masked = is_ignored | failed | on_body
    seen = ~masked
    return Sweep(
        stamp=scan.stamp,
        pose=stance.pose,
        odometry=stance.odometry,
        slope=slope_of(stance.roll, stance.pitch),
        origin=origin,
        lidar_height=mount[2],
        spacing=abs(scan.angle_increment),
        points=points,
        heights=heights,
        hit=hit & seen,
        known=known & seen,
        masked=masked,
        too_close=too_close & seen,
        mount=np.array(mount, dtype=float),
        on_body=on_body,
        digest=zlib.crc32(scan.ranges.tobytes()),
        recalled=np.zeros(len(ranges), dtype=bool),
    )


@lru_cache(maxsize=1)
def _beams(
    first: float, step: float, count: int, mounting: tuple[float, ...], sectors: tuple[float, ...]
) -> tuple[Array, Array]:
    """Their directions on the base, as columns, and which are ignored. Most drivers never change them."""
    angles = first + step * np.arange(count)
    return rotation(*mounting)[:, :2] @ [np.cos(angles), np.sin(angles)], are_ignored(angles, sectors)


def are_ignored(angles: Array, sectors: Sequence[float]) -> Array:
    ignored = np.zeros(len(angles), dtype=bool)
    for start, end in zip(sectors[::2], sectors[1::2]):
        ignored |= (angles - start) % math.tau <= (end - start) % math.tau
    return ignored


def _on_rim(origin: complex, ends: Array, radius: float) -> Array:
    """Where beams leave the robot's disc. At range_min, a lidar set back or leaning back would put what it
    sees ahead behind the robot's centre."""
    ways = np.exp(1j * np.angle(ends - origin))
    along = dot(origin, ways)
    runs = np.sqrt(np.maximum(along**2 + radius**2 - abs(origin) ** 2, 0.0)) - along
    return origin + ways * np.maximum(runs, LEAST_RANGE)
