"""Trunks as landmarks: how the robot really moved between two sweeps, whatever its wheels counted."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, unit
from kr_nav.localization.gyrodometry import Gyrodometry
from kr_nav.sensing.sweep import Sweep

FARTHEST, WIDEST = 10.0, 0.9  # m to a landmark, and across it
EDGE = 0.25  # m of step in range that parts a trunk from what is behind it
BLUR = 0.015  # m of doubt in a trunk's centre, besides what its size and the beams' spacing add
GATE, GATE_TURN = 0.25, 0.08  # m and rad by which the wheels may be out between two sweeps
FEWEST, MAJORITY = 3, 0.6  # that must agree, in number and as a share: two could be people out walking
VAGUEST = 0.06  # m of doubt beyond which a match shows nothing
TURN_DOUBT = 0.01  # rad in a measured turn, besides half the turn itself, since stamps are rarely exact
RENEWAL = 0.1  # share of each view in a landmark's place
# The landmarks overrule the wheels only by what their own errors cannot explain.
SLACK, TURN_SLACK = 0.1, 0.05  # m, rad
DRIFT = 0.005  # m for each metre driven
SETTLING = 0.05  # share of each match in the jitter
INTERVAL = 0.08  # s; a faster lidar is matched no oftener


@dataclass(frozen=True)
class Sighting:
    """The move between two sweeps, in the robot frame of the first."""

    reckoned: Pose  # by the wheels and the gyro
    seen: Pose


class Landmarks:
    def __init__(self, track: Gyrodometry) -> None:
        self.track = track
        self.sighting: Sighting | None = None  # the latest, unless too little was in view
        self._known: Array = np.zeros(0, dtype=complex)  # in the robot frame of `_pose`
        self._pose, self._time = Pose(), -math.inf
        self.dispute = 0j  # from where the track has the robot to where they do
        self.jitter = 0.0  # m by which a match has lately differed from the wheels; grass makes it large
        self._turn_dispute = 0.0

    def correct(self, sweep: Sweep, now: float) -> Sweep:
        """Match the sweep to the last, mend the track by it, and return it with the pose mended too."""
        if abs(now - self._time) < INTERVAL:
            return sweep
        reckoned, (seen, blur) = self._pose.inverse() @ sweep.pose, trunks_of(sweep)
        error, self._known = _match(reckoned.to_local(self._known), seen, blur, reckoned.yaw)
        self.sighting = None if error is None else Sighting(reckoned, reckoned @ error)
        if error is not None and (true := self._overrule(sweep.pose, error, abs(reckoned.position))):
            self.track.correct(sweep.pose, true)
            sweep = replace(sweep, pose=true)
        self._pose, self._time = sweep.pose, now
        return sweep

    def _overrule(self, pose: Pose, error: Pose, run: float) -> Pose | None:
        self.jitter += SETTLING * (abs(error.position) - self.jitter)
        dispute = self.dispute + error.position * pose.heading
        size = max(abs(dispute) - DRIFT * run, 0.0)
        self.dispute, shift = unit(dispute) * min(size, SLACK), unit(dispute) * max(size - SLACK, 0.0)
        # A gyro knows turns better than a sweep whose stamp may be late.
        turn = 0.0 if self.track.has_gyro else self._turn_dispute + error.yaw
        self._turn_dispute = min(max(turn, -TURN_SLACK), TURN_SLACK)
        turn -= self._turn_dispute
        return Pose(pose.position + shift, pose.yaw + turn) if shift or turn else None


def trunks_of(sweep: Sweep) -> tuple[Array, Array]:
    """The centres of the narrow things that stand clear of what is behind them, and the doubt in each."""
    rays, hit = sweep.points - sweep.origin, sweep.hit & ~sweep.recalled
    ranges = np.where(hit, np.abs(rays), np.where(sweep.masked | sweep.recalled, 0.0, 1e3))
    steps = ranges[1:] - ranges[:-1]
    edges = (np.abs(steps) > EDGE).nonzero()[0]
    first, last = edges[:-1], edges[1:]
    counts, distance = last - first, ranges[last]
    radii = counts * (sweep.spacing / 2) * distance
    chosen = (steps[first] < 0) & (steps[last] > 0) & (counts > 1) & (radii > 0) & (radii < WIDEST / 2)
    chosen &= distance < FARTHEST
    sums, radii = np.where(hit, rays, 0).cumsum(), radii[chosen]
    faces = (sums[last[chosen]] - sums[first[chosen]]) / counts[chosen]
    distance = np.abs(faces) + 1e-9
    # The returns from a round trunk lie, on average, π/4 radii before its centre.
    centers = sweep.origin + faces * (1 + math.pi / 4 * radii / distance)
    return centers, BLUR + distance * (sweep.spacing / math.sqrt(12)) + radii / 10


def _match(known: Array, seen: Array, blur: Array, turn: float) -> tuple[Pose | None, Array]:
    """Where the robot stands in the frame of `known`, by robust least squares; and the landmarks to keep."""
    if min(len(known), len(seen)) < FEWEST:
        return None, seen
    partners = known[np.abs(known - seen[:, None]).argmin(axis=1)]
    paired = np.abs(partners - seen) < GATE + GATE_TURN * np.abs(seen)
    if np.count_nonzero(paired) < FEWEST:
        return None, seen
    old, new, variances = partners[paired], seen[paired], blur[paired] ** 2
    prior, squares = (TURN_DOUBT + abs(turn) / 2) ** -2, 0 * variances
    for _ in range(3):
        weights = 1 / (variances + squares)
        total = weights.sum()
        old_mean, new_mean = weights.dot(old) / total, weights.dot(new) / total
        moment = complex(np.vdot(weights * (new - new_mean), old - old_mean)) + prior
        error = Pose(complex(old_mean - new_mean * unit(moment)), cmath.phase(moment))
        misses = error.to_local(old) - new
        squares = np.abs(misses) ** 2
    agree = squares < 9 * variances
    is_sharp = 1 / total + abs(new_mean) ** 2 / abs(moment) < VAGUEST**2
    if not is_sharp or np.count_nonzero(agree) < max(FEWEST, MAJORITY * len(agree)):
        return None, seen
    seen[paired] += (1 - RENEWAL) * misses * agree
    return error, seen
