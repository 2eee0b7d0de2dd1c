"""Each cloud as a sweep: the nearest obstacle on each bearing, and a sample of the ground."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot, rotation
from kr_nav.mapping import ground, sampling
from kr_nav.mapping import returns as levelling
from kr_nav.mapping.ceiling import lowest_rays
from kr_nav.mapping.cloud_map import CloudMap
from kr_nav.mapping.least_range import LeastRange
from kr_nav.mapping.lidar_height import WRONG, LidarHeight
from kr_nav.mapping.outlook import PLENTY, is_lit
from kr_nav.mapping.rain import Rain
from kr_nav.mapping.recall import recalled
from kr_nav.mapping.returns import BEARINGS, REACH, SPACING, Returns, Twist
from kr_nav.mapping.view import View
from kr_nav.mapping.window import rim
from kr_nav.parameters import Parameters
from kr_nav.sensing.evidence import Evidence
from kr_nav.sensing.readings import Cloud, Unusable
from kr_nav.sensing.sweep import BEHIND_CELL, UNMOUNTED, Cover, Stance, Sweep, are_ignored

FACE = 4  # range noises behind the nearest return on a bearing, within which others are averaged with it
BEHIND = 0.5  # m behind that, beyond which others are kept apart
USUAL_HEIGHT = 0.5  # m, of a 3-D lidar on a small robot

_WAYS = np.exp(1j * (SPACING * (np.arange(BEARINGS) + 0.5) - math.pi))


class Slicer:
    def __init__(self) -> None:
        self._evidence, self._rain, self._least = Evidence(), Rain(), LeastRange()
        self._height = LidarHeight()
        self.map: CloudMap | None = None  # its size depends on the lidar's height

    def slice(
        self,
        cloud: Cloud,
        mount: Sequence[float],
        stance: Stance,
        twist: Twist,
        parameters: Parameters,
        now: float,
    ) -> Sweep:
        """Level, segment the ground, map what is in the way, and add what the map bars out of sight."""
        mount = self._measured(cloud, mount, stance, parameters)
        returns = _levelled(cloud, mount, stance, twist, parameters)
        least = self._least.of(math.sqrt((returns.ranges**2 + (returns.heights - returns.eye) ** 2).min()))
        returns = self._rain.sift(returns)
        self.map = near = self.map or CloudMap(returns.eye)
        lidar = stance.pose @ Pose(returns.origin)
        view = near.place(returns, ground.segment(returns, parameters), lidar, parameters.step_height)
        grid = view.grid
        found = ground.in_the_way(returns, grid, ground.standing(returns, grid, parameters), parameters)
        masked = _masked(view, near.outlook.is_outside, mount, parameters)
        sweep = _sweep_of(cloud, stance, mount, view, found, masked, parameters.range_noise)
        sweep = replace(sweep, least_range=least, lift=self._height.lift)
        sweep = self._rain.report(self._evidence.sift(sweep, parameters, now))
        heeded, behind = _believed(sweep, returns, found, parameters)
        near.learn(view, found[:0] if sweep.is_blinded else heeded, stance.pose.position, least, parameters)
        return _as_mapped(sweep, behind, near, view)

    def _measured(
        self, cloud: Cloud, mount: Sequence[float], stance: Stance, parameters: Parameters
    ) -> Sequence[float]:
        """The mount, at the height that the ground shows."""
        height, before = self._height, self._height.lift
        height.take(cloud, mount, stance.pose.position, parameters.robot_radius)
        if height.is_at_start and abs(height.lift - before) > WRONG / 2:
            self.map = None  # the ground that it took on trust was judged from the wrong height
        return (*mount[:2], mount[2] + height.lift, *mount[3:])


def _levelled(
    cloud: Cloud, mount: Sequence[float], stance: Stance, twist: Twist, parameters: Parameters
) -> Returns:
    returns = levelling.level(cloud, mount, stance, twist, parameters)
    if len(returns.kept) <= returns.on_body.sum() / 100 or not len(returns.kept):
        raise Unusable(
            f"it has no return within {REACH:g} m but on the robot's own body; uncover the lidar,"
            " and check that x, y and z are in metres"
        )
    return _grounded(returns, parameters) if abs(mount[2]) < UNMOUNTED else returns


def _sweep_of(
    cloud: Cloud,
    stance: Stance,
    mount: Sequence[float],
    view: View,
    found: Array,
    masked: Array,
    noise: float,
) -> Sweep:
    """The nearest on each bearing of the returns that were `found` to be in the way."""
    returns, grid = view.returns, view.grid
    ends, hit = _nearest(returns, found, FACE * noise)
    return Sweep(
        stamp=cloud.stamp,
        pose=stance.pose,
        odometry=stance.odometry,
        slope=returns.slope,
        origin=returns.origin,
        lidar_height=mount[2],
        spacing=SPACING,
        points=returns.origin + ends,
        heights=np.full(BEARINGS, returns.eye),
        hit=hit & ~masked,
        known=(hit | np.repeat(grid.under[0] < ground.RISE, 2)) & ~masked,
        masked=masked,
        too_close=np.zeros(BEARINGS, dtype=bool),
        ground=sampling.surface(returns, grid),
        mount=np.array(mount, dtype=float),
        on_body=masked & (returns.on_body > 0),
        digest=zlib.crc32(cloud.points[:: 1 + len(cloud.points) // 4096].tobytes()),
        lowest_rays=lowest_rays(grid, returns.eye),
        eye=returns.eye,
    )


def _believed(sweep: Sweep, returns: Returns, found: Array, parameters: Parameters) -> tuple[Array, Array]:
    """Those of the `found` returns that the sifted sweep bears out; and the places of any behind its hits."""
    bearings = returns.bearings[found]
    is_front = returns.ranges[found] < np.abs(sweep.points - sweep.origin)[bearings] + BEHIND
    is_heeded = np.where(is_front, sweep.hit[bearings], not parameters.push_through_grass)
    behind = returns.origin + returns.places(found[is_heeded & ~is_front])
    return found[is_heeded], behind[sampling.firsts(behind / BEHIND_CELL)]


def _as_mapped(sweep: Sweep, behind: Array, near: CloudMap, view: View) -> Sweep:
    """With a hit wherever the map bars the way, and nowhere else. The guard heeds the other returns still."""
    pose, window, footing = sweep.pose, near.window, near.footing
    is_new = sweep.hit & ~near.confirms(pose.to_world(sweep.points), view.lidar.position)
    seen = replace(sweep, hit=sweep.hit & ~is_new, known=sweep.known & ~is_new)
    barred = {
        Cover.OBSTACLE: near.standing.hidden(view.lidar.position, sweep.least_range),
        Cover.DROP: window.middles(np.flatnonzero(rim(footing.is_drop))),
        Cover.STEEP: window.middles(np.flatnonzero(rim(footing.is_steep))),
    }
    mapped = recalled(seen, barred)
    behind = behind[near.confirms(pose.to_world(behind), view.lidar.position)]
    edge = np.flatnonzero(rim(footing.is_unseen))
    unseen = pose.to_local(window.middles(edge))
    return replace(
        mapped,
        heights=sweep.heights + dot(mapped.points, sweep.slope),
        masked=sweep.masked | np.repeat(near.darkened(view), 2) & ~mapped.hit,
        sighted=np.where(sweep.hit, sweep.points, np.nan),
        behind=np.append(behind, seen.points[mapped.recalled & seen.hit]),
        suspect=np.append(sweep.suspect, sweep.points[is_new]),
        unproven=np.append(sweep.unproven, sweep.points[is_new]),
        unseen=unseen,
        missed=unseen[footing.was_near.take(edge)],
        cover=near.cover(),
        tilts=footing.tilts[::2, ::2],
        cover_corner=pose.to_local(window.corner),
        cover_axis=pose.heading.conjugate(),
    )


def _masked(view: View, is_outside: Array, mount: Sequence[float], parameters: Parameters) -> Array:
    masked = np.repeat(is_outside, 2) | (view.returns.on_body > 0) & ~np.repeat(is_lit(view.grid), 2)
    if parameters.ignored_sectors:
        x, y, _ = rotation(*mount[3:]).T[:, :2] @ np.array([_WAYS.real, _WAYS.imag])
        masked |= are_ignored(np.arctan2(y, x), parameters.ignored_sectors)
    return masked


def _grounded(returns: Returns, parameters: Parameters) -> Returns:
    """With the robot's plane put where the nearest ground is, for want of the lidar's height."""
    grid = ground.segment(replace(returns, eye=USUAL_HEIGHT), parameters)
    is_low = grid.is_rooted[1:] & ~grid.is_wall[1:] & (grid.low[1:] < returns.eye + parameters.step_height)
    nearest = grid.low[1:][is_low & (is_low.cumsum(axis=0) == 1)]
    if len(nearest) < PLENTY / 2:
        raise Unusable("the lidar's height is unknown, and it sees too little ground to tell; set lidar_pose")
    lift = -float(np.median(nearest))
    # A cloud that comes in the base's frame has lost where its rays began.
    eye = returns.eye + lift if returns.eye + lift > parameters.step_height else USUAL_HEIGHT
    return replace(returns, heights=returns.heights + lift, eye=eye)


def _nearest(returns: Returns, found: Array, depth: float) -> tuple[Array, Array]:
    """Where each bearing ends, from the lidar, and whether on something. The mean of a face is not drawn
    forward by noise, as its nearest return is."""
    bearings, ranges = returns.bearings[found], returns.ranges[found]
    nearest = np.full(BEARINGS, np.inf, np.float32)
    np.minimum.at(nearest, bearings, ranges)
    face = found[ranges < nearest[bearings] + depth]
    counts, x, y = (
        np.bincount(returns.bearings[face], w, BEARINGS) for w in (None, returns.x[face], returns.y[face])
    )
    return np.where(counts, (x + 1j * y) / np.maximum(counts, 1), REACH * _WAYS), counts > 0
