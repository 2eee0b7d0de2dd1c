"""The lidar's mount and clock are claims. Its own motion from sweep to sweep, beside the wheels', tests them.

A turn shows whether it is mirrored, and a run which way it faces. Any change of speed shows when it looked.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kr_nav.geometry import Pose, dot, unit
from kr_nav.localization.features import Features, features_of
from kr_nav.localization.floor import Floor
from kr_nav.localization.registration import FEWEST
from kr_nav.localization.scan_matching import Match, is_explained, match
from kr_nav.localization.track import Track
from kr_nav.localization.yaw_fit import YawFit
from kr_nav.sensing.latency import Latency
from kr_nav.sensing.sweep import Sweep

RUN, TURN = 0.12, 0.15  # m and rad between two sweeps that are worth comparing
FARTHEST, STALE = 5.0, 3.0  # times those, and s, beyond which two are too far apart
NEAREST = 24  # features that are compared
FIRST = 0.4  # m that the robot creeps, at most, while something in view might settle a doubt
ENOUGH = 2.0  # m of compared runs that end the test of the yaw
SLIGHT = 0.035  # rad: the least turn that shows a mirror
VOTES = 2  # turns that show a mirror, and spans that show lateness, since one sweep may be spoilt
ASKEW, SLIDING = 0.12, 0.4  # rad by which a robot may truly move askew, and more across a slope of 1
SOUND, SHARP = 0.5, 0.08  # rad of yaw that must be ruled out before it drives freely; and σ of one it names
PATIENCE = 1.2  # s after which it names the angle, sharp or not
WOBBLE = 0.04  # rad of error in the direction of any one run
GRIP = 0.5  # share of the wheels' run below which the robot may be sliding back, and not driving
LEVER = 0.3  # m by which the lidar's place on the base may be out
SLIDE = 0.3  # m that the base may slide down a slope of 1 in a radian's turn
SHUFFLE, WALK = 0.04, 0.2  # m that it slides any way besides, and more on such a slope
#: Seconds of motion that show sweeps to be late, longer than a driver's own delay; and that show a clock.
LATE, CLOCK = 0.6, 0.15


@dataclass
class _View:
    sweep: Sweep
    noise: float
    face_reach: float
    time: float
    poses: list[tuple[Pose, float]]  # the odometry's, with the gyro's yaw: by the stamp, and by the arrival

    @cached_property
    def features(self) -> Features:
        """About the lidar, in the base's own plane, since levelling rests on the mounts."""
        found, slope = features_of(self.sweep, self.noise, self.face_reach), self.sweep.slope
        found = found[np.arange(min(len(found), NEAREST))]
        places, uphill = found.places - self.sweep.origin, unit(slope)
        return replace(found, places=places + uphill * dot(places, uphill) * (math.hypot(1, abs(slope)) - 1))


class LidarCheck:
    def __init__(self, track: Track, latency: Latency) -> None:
        self._track, self._latency, self._floor = track, latency, Floor()
        self._view: _View | None = None
        self._handedness = 0  # turns that went the wheels' way, less those that went the other
        self._lateness = 0.0  # s of motion that bore out the stamps, less those that bore out the arrivals
        self._run = self._compared = 0.0  # m: since the latest doubt arose, and in runs that were compared
        self._across = 0.0  # m: the slope across each of those runs, times its length
        self._fits = [YawFit([LEVER, SLIDE], GRIP) for _ in range(2)]  # as mounted, and if it is mirrored
        self._suspected: float | None = None  # s for which it has seemed to be turned
        self._time, self._yaw = 0.0, (0.0, math.inf)
        self._was_in_doubt = self._sees = False
        self.is_facing = False  # it faces as its mount says
        self.is_turned = False  # it does not
        self.is_contradicted = False  # the nearest thing in view did not move as the wheels said

    @property
    def is_mirrored(self) -> bool:
        return self._handedness <= -VOTES

    @property
    def may_be_mirrored(self) -> bool:
        return self._handedness <= 0

    @property
    def is_settled(self) -> bool:
        return self.is_facing and not self._latency.is_in_doubt

    @property
    def is_on_trial(self) -> bool:
        """A doubt is open, and the next few decimetres may settle it."""
        return not self.is_settled and self._sees and (self._run < FIRST or self._suspected is not None)

    @property
    def could_tell(self) -> bool:
        """Enough is in view to match one sweep to another."""
        return self._view is not None and len(self._view.features) >= FEWEST

    @property
    def is_untested(self) -> bool:
        """The robot has gone on, since nothing in view could settle it."""
        return not self.is_settled and self._run >= FIRST and self._suspected is None

    def yaw(self) -> tuple[float, float]:
        """The angle by which the lidar is turned from its mount, once any mirror is undone; and its σ."""
        return self._yaw

    def take(self, sweep: Sweep, time: float, noise: float, is_levelled: bool) -> None:
        """`time` is the sweep's on the odometry's clock, by the offset that is believed."""
        latency, last = self._latency, self._view
        elapsed, self._time = min(abs(time - self._time), PATIENCE / 4), time
        if self._suspected is not None:  # what it misplaces may hem it in before the angle is sharp
            self._suspected += elapsed
            self.is_turned |= self._suspected > PATIENCE
        is_in_doubt, wants_runs = latency.is_in_doubt, self._compared < ENOUGH or not self.is_facing
        if is_in_doubt != self._was_in_doubt:
            self._was_in_doubt, self._lateness, last = is_in_doubt, 0.0, None
            self._run *= not is_in_doubt
        if not self._track.history or not (is_in_doubt or wants_runs or abs(self._handedness) < VOTES):
            return
        offsets = (latency.known, latency.lead) if is_in_doubt else (latency.offset,)
        poses = [self._track.reckoned_at(time + latency.offset - offset) for offset in offsets]
        view = _View(sweep, noise, self._floor.reach(sweep, is_levelled), time, poses)
        self._sees = bool(sweep.hit.any())
        if last is None:
            self._view = view
            return
        # Not by the track, whose scale a turned lidar soon spoils.
        moves = [
            Pose(old[0].to_local(new[0].position), new[1] - old[1]) for old, new in zip(last.poses, poses)
        ]
        run, turn = max(abs(move.position) for move in moves), max(abs(move.yaw) for move in moves)
        is_telling = turn >= TURN or (run >= RUN and (wants_runs or is_in_doubt))
        is_near = max(run / RUN, turn / TURN) < FARTHEST
        is_at_rest = max(run / RUN, turn / TURN / 10) < 1e-3  # thin things take some sweeps to be believed
        if is_telling or is_at_rest or not is_near or abs(time - last.time) > STALE:
            self._view, self._run = view, self._run + abs(moves[-1].position)
            if is_near and max(run / RUN, turn / TURN) > 0.5:
                seen = match(last.features, view.features, run, 2 * turn + TURN / 2)
                self._compare(last, view, moves, seen)

    def _compare(self, last: _View, view: _View, moves: list[Pose], seen: Match | None) -> None:
        origin, of_base = complex(*view.sweep.mount[:2]), moves
        moves = [Pose(move.to_world(origin) - origin, move.yaw) for move in moves]  # of the lidar itself
        which = self._when(moves, seen, abs(view.time - last.time)) if seen and len(moves) > 1 else 0
        move, run = moves[which], abs(moves[which].position)
        if run > RUN / 2:
            slack = run / 3 + view.noise
            self.is_contradicted = not is_explained(last.sweep, view.sweep, of_base[which], slack)
        if seen is None:
            return
        # Where the gyro and the wheels disagree on a turn, the fault is one of theirs.
        by_wheels = (view.poses[which][0].yaw - last.poses[which][0].yaw) * math.copysign(1.0, move.yaw)
        is_clear = min(abs(move.yaw), by_wheels) > SLIGHT and 0.5 < abs(seen.motion.yaw / move.yaw) < 2
        if is_clear and abs(self._handedness) < VOTES:
            self._handedness += 1 if seen.motion.yaw * move.yaw > 0 else -1
            if self.is_mirrored:  # what seemed to be its yaw was the mirror's doing
                self.is_turned, self._suspected = False, None
        is_skewed = last.sweep.is_skewed or view.sweep.is_skewed
        if seen.variance is not None and not is_skewed and self._stands_still(view):
            self._face(move, seen.motion.position, seen.variance, view.sweep.slope)

    def _stands_still(self, view: _View) -> bool:
        """Off a floor, a cloud's faces may be those of a bank or a pit, which shift as the robot tilts."""
        is_cloud, trunks = len(view.sweep.sighted) > 0, np.count_nonzero(view.features.normals == 0)
        return bool(not is_cloud or self._floor.is_underfoot or trunks >= FEWEST)

    def _when(self, moves: list[Pose], seen: Match, span: float) -> int:
        """Which of the two moves the lidar made. Only their sizes are compared, which no mount changes."""
        run, turn = abs(seen.motion.position), abs(seen.motion.yaw)
        per_metre = 0.0 if seen.variance is None else 1 / RUN
        by_stamp, by_arrival = (
            abs(abs(move.yaw) - turn) / TURN + abs(abs(move.position) - run) * per_metre for move in moves
        )
        if by_stamp < by_arrival / 2 - 0.1:
            self._lateness += min(span, LATE / VOTES)
        elif by_arrival < by_stamp / 2 - 0.1:
            self._lateness = min(self._lateness, 0.0) - min(span, 0.9 * CLOCK)
        if not -CLOCK < self._lateness < LATE:
            self._latency.settle(is_late=self._lateness > 0)
        return int(by_arrival < by_stamp)

    def _face(self, move: Pose, way: complex, variance: float, slope: complex) -> None:
        """The lidar went `way`. A turn also swings it, if it is misplaced, and slides the base downhill."""
        run = abs(move.position)
        variance += (WOBBLE * run) ** 2 + ((SHUFFLE + WALK * abs(slope)) * move.yaw) ** 2
        for fit, measured in zip(self._fits, (way, way.conjugate())):
            fit.add(move.position, [move.heading - 1, slope * abs(move.yaw)], measured, variance)
        self._compared, self._across = self._compared + run, self._across + run * slope.imag
        fit, compared = self._fits[self.is_mirrored], max(self._compared, RUN)
        (yaw, sigma), (by_the_rest, doubt) = fit.solve(), fit.cross_check()
        self._yaw = (yaw, sigma) if sigma < math.inf or not self.is_turned else self._yaw
        allowed = ASKEW + SLIDING * abs(self._across) / compared
        if self.is_turned:
            return
        # Over less than a run, a skid-steer base's walk as it turns could pass for any yaw.
        if abs(yaw) > allowed + 3 * sigma and abs(by_the_rest) > allowed + doubt and self._compared >= RUN:
            self._suspected = self._suspected or 0.0
            self.is_turned, self.is_facing = sigma < SHARP or self._run > FIRST - RUN, False
        else:
            self._suspected = None
            self.is_facing |= abs(yaw) < allowed and abs(yaw) + 3 * sigma < SOUND
