"""Each scan or cloud, matched to the robot's motion, levelled, and sifted of false returns."""

from __future__ import annotations

import cmath
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kr_nav.geometry import slope_of
from kr_nav.localization.ego_motion import EgoMotion
from kr_nav.localization.lidar_check import LidarCheck
from kr_nav.localization.sweep_timing import SweepTiming
from kr_nav.mapping import returns
from kr_nav.mapping.least_range import LeastRange, ScanMap
from kr_nav.parameters import Parameters
from kr_nav.sensing import sweep as sweeps
from kr_nav.sensing.blank_scans import BlankScans
from kr_nav.sensing.evidence import Evidence
from kr_nav.sensing.frames import Frames
from kr_nav.sensing.latency import LONGEST, Latency
from kr_nav.sensing.readings import Cloud, Imu, Odometry, Scan, Unusable
from kr_nav.sensing.stream import MOST_LEAD
from kr_nav.sensing.sweep import Sliced, Stance, Sweep

if TYPE_CHECKING:
    from kr_nav.mapping.slicer import Slicer


def _new_slicer() -> Slicer:
    from kr_nav.mapping.slicer import Slicer  # it needs scipy, whose memory the node of a 2-D lidar is spared

    return Slicer()


class LidarInput:
    def __init__(self, ego: EgoMotion, frames: Frames, parameters: Parameters) -> None:
        self.ego, self.frames = ego, frames
        self.topic = parameters.lidar_input  # the one that it reads
        self.lag = 0.0  # s from the latest sweep's stamp to its last beam
        self.time = 0.0  # of that sweep, on the odometry's clock
        self.timing = SweepTiming(ego, parameters)
        self.latency = Latency()
        self.check = LidarCheck(ego.track, self.latency)
        self._blanks, self.evidence = BlankScans(), Evidence()
        self.range_min = 0.0  # that the latest scan stated
        self._least = LeastRange()
        self._is_placed = False
        self.forget()

    def forget(self) -> None:
        """Begin the fine map afresh."""
        self.slicer = _new_slicer() if self.topic == Cloud.topic else None
        self._scan_map: ScanMap | None = None

    def sweep_of(self, reading: Scan | Cloud | Sliced, stamp: float, parameters: Parameters) -> Sweep:
        if reading.topic != self.topic:
            raise Unusable(f"lidar_input is {self.topic}; set it to {reading.topic} to use this")
        match reading:
            case Scan():
                return self.evidence.sift(self._of_scan(reading, stamp, parameters), parameters, stamp)
            case Cloud():
                return self._of_cloud(reading, stamp, parameters)
            case Sliced():
                if reading.sweep is None:
                    raise Unusable(reading.fault)
                self.lag = reading.lag
                stance = self._stance(stamp, 0.0)[1]
                return replace(reading.sweep, pose=stance.pose, odometry=stance.odometry)

    def completed(self, sweep: Sweep) -> Sweep:
        """A scan's sweep, with what has passed inside the least range. A cloud's has that already."""
        if self.topic == Cloud.topic or not self.ego.track.history:
            return sweep
        self._scan_map = self._scan_map or ScanMap(sweep.least_range)
        return self._scan_map.take(sweep)

    def time_of(self, stamp: float) -> float:
        """When a sweep with this stamp was taken, on the odometry's clock."""
        return stamp - self.latency.offset - self.ego.estimator.lag

    def _of_scan(self, scan: Scan, stamp: float, parameters: Parameters) -> Sweep:
        duration, streams = sweeps.duration_of(scan), self.ego.streams
        if parameters.scan_is_cropped:
            scan = sweeps.uncropped(scan)
        sweeps.check(scan)
        skew = streams[Odometry.topic].skew  # more than latency, if this computer's clock is not the robot's
        self.lag = self.timing.lag(streams.now - stamp - skew * (abs(skew) > MOST_LEAD), duration)
        time, stance = self._stance(stamp, self.lag - abs(duration) / 2)
        mount = self.frames.mount("lidar_pose", parameters.lidar_pose, scan.frame)
        sweep = sweeps.level(scan, mount, stance, parameters)
        self._blanks.check(sweep, scan.range_max)
        nearest = np.abs(sweep.points[sweep.hit] - sweep.origin).min(initial=np.inf)
        self.range_min = scan.range_min
        sweep = replace(sweep, least_range=self._least.of(nearest, scan.range_min))
        if not duration:
            return sweep
        # A foreign clock is set by when the scans arrive, which leaves nothing to learn about the stamp.
        is_ours = not self.latency.offset and not self.latency.is_in_doubt
        return self.timing.correct(sweep, time, duration, is_ours)

    def _of_cloud(self, cloud: Cloud, stamp: float, parameters: Parameters) -> Sweep:
        returns.check(cloud)
        if self._is_placed != bool(self.ego.track.history):  # what it recalls was seen without a pose
            self._is_placed = bool(self.ego.track.history)
            self.forget()
        times = cloud.times if cloud.times is not None and len(cloud.times) else None
        first, self.lag = (0.0, 0.0) if times is None else (float(times.min()), float(times.max()))
        time, stance = self._stance(stamp, middle := (first + self.lag) / 2)
        twist = returns.Twist()
        if (duration := self.lag - first) > 0:
            before, after = (self.ego.track.at(time + moment)[0] for moment in (first, self.lag))
            motion = before.inverse() @ after
            was, became = (slope_of(*self.ego.tilt(time + moment)) for moment in (first, self.lag))
            half = cmath.rect(1.0, motion.yaw / 2)  # a turn alone changes the tilt, and not the ground
            rocking = (became * half - was / half) / duration
            twist = returns.Twist(motion.position / duration, motion.yaw / duration, rocking, middle)
        mount = self.frames.mount("lidar_pose", parameters.lidar_pose, cloud.frame)
        assert self.slicer is not None
        return self.slicer.slice(cloud, mount, stance, twist, parameters, stamp)

    def _stance(self, stamp: float, middle: float) -> tuple[float, Stance]:
        """The stamp on the odometry's clock; the pose then, and the tilt `middle` seconds later."""
        ego, streams = self.ego, self.ego.streams
        streams.match(self.topic, streams.now - stamp - self.lag)
        self.latency.follow(streams[self.topic])
        if self.latency.delay > LONGEST:
            raise Unusable(
                f"it comes {self.latency.delay:.1f} s late, and the robot drives on {LONGEST:g} s at most;"
                " lighten the computer's load, or shorten the driver's queue"
            )
        if not streams[Imu.topic].is_matched:
            streams.match_imu()
        time = self.time = self.time_of(stamp)
        return time, Stance(*ego.track.at(time), *ego.tilt(time + middle))
