"""When each beam of a scan was measured, so that the robot's motion can be taken out of it.

LaserScan says that `ranges` is in the order of measuring, and stamped at its first beam. The drivers of
RPLIDAR, LD19 and LDS lidars reverse it, and some stamp the end, and nothing in the message tells. So each
way is tried while the robot turns: the right one keeps the world still.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from kr_nav.arrays import Array
from kr_nav.localization.ego_motion import EgoMotion
from kr_nav.parameters import Parameters
from kr_nav.sensing.history import SPAN
from kr_nav.sensing.sweep import Sweep

EARLY = 0.75  # share of a sweep; a scan that comes sooner after its stamp cannot have begun then
KNOTS = np.linspace(0.0, 1.0, 5)  # shares of a sweep at which the robot's pose is looked up
BRISK = 0.04  # rad turned in one sweep, which is enough to tell the ways apart
REST, KEPT, MOVED = 0.25, 2.0, 0.7  # s between trials; s and m after which the view to compare is replaced
SAME, SLACK = 0.04, 0.012  # m besides a beam's width, and rad of dead reckoning, within which returns agree
FEWEST, MOST = 20, 400  # returns: fewer count as so many, and more are thinned
LIKELY, SURE = 0.25, 2.0  # views' worth of returns by which a way must lead to be used, and to end the trials


@dataclass(frozen=True)
class Way:
    order: str  # `none` takes every beam to be measured at the stamp, as in a simulator
    stamp: str = "start"


WAYS = (Way("none"), *(Way(order, stamp) for order in ("forward", "backward") for stamp in ("start", "end")))


class SweepTiming:
    """Until the order is given or found, nothing is corrected: a wrong guess would double the error."""

    def __init__(self, ego: EgoMotion, parameters: Parameters) -> None:
        self._ego, self._given = ego, Way(parameters.scan_order, parameters.scan_stamp)
        self._ages: deque[float] = deque(maxlen=9)
        self._votes = {
            way: 0.0
            for way in WAYS
            if self._given.order in ("auto", way.order)
            and (self._given.stamp in ("auto", way.stamp) or way.order == "none")
        }
        self._view: tuple[float, float, list[Array]] | None = None  # time, turn, and the points by each way
        self._tried = -math.inf
        self.order = "none" if self._given.order == "auto" else self._given.order
        self._stamp = "" if self._given.stamp == "auto" else self._given.stamp
        self._is_sure, self._is_known = len(self._votes) == 1, self._given.order != "auto"

    @property
    def stamp(self) -> str:
        return self._stamp or ("end" if self._ages and median(self._ages) < EARLY else "start")

    def found(self) -> dict[str, str]:
        """The parameters that would spare it the search, as far as it has got."""
        order = {"scan_order": self.order} if self.order != "none" else {}
        return {**order, "scan_stamp": self.stamp} if self._ages else {}

    def lag(self, age: float, duration: float) -> float:
        """Seconds from the stamp to the last beam, of a scan that came `age` seconds after its stamp."""
        if duration:
            self._ages.append(age / abs(duration))
        return abs(duration) if self.stamp == "start" else 0.0

    def correct(self, sweep: Sweep, time: float, duration: float, may_learn_stamp: bool) -> Sweep:
        """With its points as from where the robot stood at its stamp, `time` on the odometry's clock."""
        if duration < 0:  # the driver says that it is reversed
            return replace(sweep, points=self._moved(sweep, time, -duration, Way("backward", self.stamp)))
        if not self._is_sure and not 0 <= time - self._tried < REST:
            self._try(sweep, time, duration, may_learn_stamp)
        points = self._moved(sweep, time, duration, Way(self.order, self.stamp))
        return replace(
            sweep, points=points, is_skewed=not self._is_known and self._turn(time, duration) > BRISK
        )

    def _turn(self, time: float, duration: float) -> float:
        track = self._ego.track
        return abs(track.at(time + duration / 2)[0].yaw - track.at(time - duration / 2)[0].yaw)

    def _moved(
        self, sweep: Sweep, time: float, duration: float, way: Way, beams: Array | slice = slice(None)
    ) -> Array:
        points = sweep.points[beams]
        if way.order == "none":
            return points
        back, start = sweep.pose.inverse(), time - duration * (way.stamp == "end")
        poses = [back @ self._ego.track.at(start + duration * knot)[0] for knot in KNOTS.tolist()]
        shares = np.linspace(0.0, 1.0, len(sweep.points))[:: 1 if way.order == "forward" else -1][beams]
        turns = np.exp(1j * np.interp(shares, KNOTS, [pose.yaw for pose in poses]))
        return np.interp(shares, KNOTS, [pose.position for pose in poses]) + points * turns

    def _try(self, sweep: Sweep, time: float, duration: float, may_learn_stamp: bool) -> None:
        """Give each way the share of the returns that it puts where it put those of an earlier view."""
        self._tried, track, beams = time, self._ego.track, np.flatnonzero(sweep.hit)
        turn = self._turn(time, duration)
        # By dead reckoning alone, since the corrections meanwhile came from the very scans that are in doubt.
        view = self._view if self._view and 0 <= time - self._view[0] < SPAN else None
        back = sweep.pose.inverse() @ track.at(view[0] if view else time)[0]
        is_telling = view is not None and abs(back.position) < 2 * MOVED and max(turn, view[1]) > BRISK
        is_stale = view is None or time - view[0] > KEPT or abs(back.position) > MOVED
        if not len(beams) or not (is_telling or is_stale):
            return
        stride = 1 + len(beams) // MOST
        seen = [self._moved(sweep, time, duration, way, beams[::stride]) for way in self._votes]
        if view and is_telling:
            for way, points, earlier in zip(self._votes, seen, view[2]):
                agreed = _agreement(points, back.to_world(earlier), stride * sweep.spacing)
                self._votes[way] += agreed / max(len(points), FEWEST)
            self._decide(may_learn_stamp)
        if is_stale:
            self._view = time, turn, seen

    def _decide(self, may_learn_stamp: bool) -> None:
        votes = self._votes
        best = max(votes, key=votes.__getitem__)

        def lead(rivals: list[Way]) -> float:
            return votes[best] - max((votes[way] for way in rivals), default=-math.inf)

        of_order = lead([way for way in votes if way.order != best.order])
        of_stamp = lead([way for way in votes if way.order == best.order and way != best])
        if of_order > LIKELY:
            self.order, self._is_known = best.order, True
            if of_stamp > LIKELY and may_learn_stamp and best.order != "none":
                self._stamp = best.stamp
        self._is_sure = min(of_order, of_stamp) > SURE


def _agreement(points: Array, earlier: Array, spacing: float) -> int:
    """How many of the points lie on earlier ones, with the two turned a little to suit."""
    earlier = earlier[np.argsort(np.angle(earlier))]
    turned = points * np.exp(1j * SLACK * np.array([[-1], [0], [1]]))
    after = np.searchsorted(np.angle(earlier), np.angle(turned))
    apart = np.minimum(np.abs(earlier[after % len(earlier)] - turned), np.abs(earlier[after - 1] - turned))
    return int((apart < SAME + spacing / 2 * np.abs(points)).sum(axis=1).max())
