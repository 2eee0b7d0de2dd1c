"""Each cloud as a sweep: the nearest obstacle on each bearing, and a sample of the ground."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot, rotation
from kr_nav.mapping import blind_zone, ground, sampling
from kr_nav.mapping import returns as levelling
from kr_nav.mapping.ground import RINGS, SECTORS, Grid
from kr_nav.mapping.rain import Rain
from kr_nav.mapping.returns import BEARINGS, REACH, SPACING, Returns
from kr_nav.parameters import Parameters
from kr_nav.sensing.evidence import Evidence
from kr_nav.sensing.readings import Cloud, Unusable
from kr_nav.sensing.sweep import UNMOUNTED, Stance, Sweep, are_ignored

FACE = 4  # range noises behind the nearest return on a bearing, within which others are averaged with it
BEHIND, BEHIND_CELL = 0.5, 0.2  # m behind that, beyond which others are kept apart, one to a cell so wide
NEARER = 0.05  # m by which what is recalled must stand before what is seen, to take its place
TALL, TALL_ANGLE, BELOW_EYE = 0.2, 0.35, 0.08  # m or rad of a wall that reaches to so many m below the lidar
NARROW, PLENTY = 0.55, 50  # share of the circle, and cells of ground in it, that show a narrow field of view
USUAL_HEIGHT = 0.5  # m, of a 3-D lidar on a small robot

_WAYS = np.exp(1j * (SPACING * (np.arange(BEARINGS) + 0.5) - math.pi))
_UNDERFOOT = np.outer([0.3, 0.7], _WAYS[::20]).ravel()


class Slicer:
    def __init__(self) -> None:
        self._evidence, self._rain, self._blind_zone = Evidence(), Rain(), blind_zone.BlindZone()
        self._has_seen = np.zeros(SECTORS, dtype=bool)

    def slice(
        self,
        cloud: Cloud,
        mount: Sequence[float],
        stance: Stance,
        twist: tuple[complex, float],
        parameters: Parameters,
        now: float,
    ) -> Sweep:
        """Level, segment the ground, keep what is in the way and believed, and add what is out of sight."""
        returns = levelling.level(cloud, mount, stance, twist, parameters)
        if len(returns.kept) <= returns.on_body.sum() / 100 or not len(returns.kept):
            raise Unusable(
                f"it has no return within {REACH:g} m but on the robot's own body; uncover the lidar,"
                " and check that x, y and z are in metres"
            )
        if abs(mount[2]) < UNMOUNTED:
            returns = _grounded(returns, parameters)
        grid = ground.segment(returns, parameters, self._rain.fewest)
        found = ground.in_the_way(returns, grid, ground.standing(returns, grid, parameters), parameters)
        found, is_sure, specks = self._rain.sift(returns, grid, found)

        ends, hit = _nearest(returns, found, FACE * parameters.range_noise)
        masked = self._masked(returns, grid, mount, parameters)
        sweep = Sweep(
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
            digest=zlib.crc32(cloud.points[:: 1 + len(cloud.points) // 4096].tobytes()),
        )
        sweep = self._rain.report(self._evidence.sift(sweep, parameters, now), specks)

        depths = returns.ranges[found] - np.abs(ends)[returns.bearings[found]]
        is_front = depths < BEHIND
        believed = np.where(
            is_front, sweep.hit[returns.bearings[found]], is_sure & (not parameters.push_through_grass)
        )
        behind = returns.places(found[believed & ~is_front])
        sweep = replace(sweep, behind=returns.origin + behind[sampling.firsts(behind / BEHIND_CELL)])
        return self._with_blind_zone(
            sweep, returns, grid, found[believed & (not sweep.is_blinded)], parameters
        )

    def _with_blind_zone(
        self, sweep: Sweep, returns: Returns, grid: Grid, found: Array, parameters: Parameters
    ) -> Sweep:
        memory, step = self._blind_zone, parameters.step_height
        memory.follow(sweep.pose @ Pose(sweep.origin), sweep.slope)
        memory.forget(returns, grid)
        low = _losable(returns, grid, found[returns.ranges[found] < blind_zone.LEARNT])
        is_rooted, floor = grid.is_rooted.ravel()[grid.cells[low]], grid.floor.ravel()[grid.cells[low]]
        heights = np.where(is_rooted, floor + step + ground.ROUGH, returns.heights[low])
        memory.learn_obstacles(returns.places(low), heights, is_rooted)
        underfoot = parameters.robot_radius * _UNDERFOOT - sweep.origin
        memory.learn_ground(returns, grid, underfoot, step)

        ranges = memory.recall(step)
        recalled = ranges < np.where(sweep.hit, np.abs(sweep.points - sweep.origin) - NEARER, np.inf)
        points = np.where(recalled, sweep.origin + _WAYS * np.minimum(ranges, REACH), sweep.points)
        return replace(
            sweep,
            points=points,
            heights=sweep.heights + dot(points, sweep.slope),
            hit=sweep.hit | recalled,
            known=sweep.known | recalled,
            recalled=recalled,
            sighted=np.where(sweep.hit, sweep.points, np.nan),
            behind=np.append(sweep.behind, sweep.points[recalled & sweep.hit]),
        )

    def _masked(self, returns: Returns, grid: Grid, mount: Sequence[float], parameters: Parameters) -> Array:
        """A cloud does not say where it looked. A gap of under half the circle may be only a crest."""
        is_seen = grid.under[0] < np.inf
        self._has_seen |= is_seen
        is_narrow = self._has_seen.mean() < NARROW and grid.is_ground[1:].sum() > PLENTY
        masked = np.repeat(~self._has_seen & is_narrow, 2) | (returns.on_body > 0) & ~np.repeat(is_seen, 2)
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


def _losable(returns: Returns, grid: Grid, found: Array) -> Array:
    """All but what stands up to the lidar's own height, like a trunk, and so is seen at any range."""
    cells, heights, ranges = grid.cells[found], returns.heights[found], returns.ranges[found]
    is_top = heights - grid.floor.ravel()[cells] > returns.eye - BELOW_EYE
    is_top &= heights - grid.low.ravel()[cells] > np.minimum(TALL, TALL_ANGLE * ranges)
    is_tall = np.zeros((RINGS, SECTORS), dtype=bool)
    is_tall.ravel()[cells[is_top & grid.is_wall.ravel()[cells]]] = True
    return found[~ground.beside(is_tall).ravel()[cells]]
