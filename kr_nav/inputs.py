"""One node's picture of its sensors: matched by stamp, judged by arrival."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from kr_nav.geometry import Pose
from kr_nav.lidar_input import LidarInput
from kr_nav.localization.ego_motion import EgoMotion
from kr_nav.localization.goals import Goals
from kr_nav.parameters import Parameters
from kr_nav.sensing.frames import Frames, Lookup
from kr_nav.sensing.gps import Antenna, Gps
from kr_nav.sensing.outliers import Outliers
from kr_nav.sensing.readings import (
    Fix,
    Goal,
    Imu,
    Odometry,
    Reading,
    Sample,
    Unusable,
    require_finite,
)
from kr_nav.sensing.repeats import Repeats
from kr_nav.sensing.stream import REWIND, Stream, Streams
from kr_nav.sensing.sweep import Sliced, Sweep
from kr_nav.sensing.views import has_edges

ABOARD = 1.0  # m from the base
_BACKWARDS = "header.stamp runs backwards; check that only one node publishes this topic"


def _without_tf(parent: str, child: str) -> None:
    return None


class Inputs:
    """Takes readings, never raises, and keeps the latest that could be used."""

    def __init__(self, parameters: Parameters, lookup: Lookup = _without_tf) -> None:
        self.parameters, self._lookup = parameters, lookup
        self.epoch = 0  # counts resets: whoever keeps state in the track frame must drop it when this changes
        self.is_relayed = False  # its clouds come by way of lidar_node
        self.streams, self._rewound = Streams(-math.inf), -math.inf
        self._outliers = Outliers()
        self.reset()

    def reset(self) -> None:
        self.epoch += 1
        self.streams, self.frames = Streams(self.streams.now), Frames(self._lookup)
        self.ego = EgoMotion(self.streams)
        self.goals = Goals(self.streams, self.frames, self.ego.estimator)
        self.lidar = LidarInput(self.ego, self.frames, self.parameters)
        self.sweeps = Repeats()
        self.sweep: Sweep | None = None
        self.is_sweep_stale = False  # it is the one before over again
        self.gps = Gps()
        self.fix: Fix | None = None
        self.antenna: Antenna | None = None  # what that fix says of the ground
        self.sample: Sample | None = None  # its gradient in the track frame
        self.sample_place = 0j  # where that was taken

    def tick(self, now: float) -> None:
        self.streams.tick(now)

    def take(self, reading: Reading | Sliced, now: float) -> bool:
        """Take a reading that arrived at `now`, and say whether it could be used."""
        self.tick(now)
        is_periodic = not isinstance(reading, Fix | Goal | Sample)
        try:
            require_finite("header.stamp", reading.stamp)
            stamp = reading.stamp or now  # some drivers leave it at zero
            if not isinstance(reading, Goal | Sample):
                self._outliers.check(reading, now)
            if is_periodic and stamp < self.streams[reading.topic].stamp:
                self._turn_back(reading.topic, stamp)
            self._route(reading, stamp)
        except Unusable as fault:
            self.streams[reading.topic].fault = str(fault)
            return False
        stream = self.streams[reading.topic]
        if is_periodic and stamp == stream.stamp and reading.stamp:
            # A hung driver repeats its last message, which must not pass for a view of the way ahead.
            stream.fault = "header.stamp has stopped advancing; restart the driver"
            return True
        stream.arrival, stream.fault, stream.stamp, stream.skew = now, "", stamp, now - stamp
        if reading.topic == self.lidar.topic and reading.stamp:
            stream.skew -= self.lidar.lag
        elif self.goals.unplaced is not None and isinstance(reading, Odometry):
            self.take(self.goals.unplaced, now)
        stream.skews.append(stream.skew)
        return True

    def problems(self, topics: Iterable[str], now: float, timeout: float | None = None) -> list[str]:
        """Why each of these topics cannot be relied on, if so."""
        timeout = timeout or self.parameters.input_timeout
        return [f"{topic}: {why}" for topic in topics if (why := self.streams[topic].problem(now, timeout))]

    def poses_at(self, scan_stamp: float) -> tuple[Pose, Pose]:
        """The robot's pose in the track and odometry frames when the scan with this stamp was taken."""
        if self.sweep is not None and self.sweep.stamp == scan_stamp:
            return self.sweep.pose, self.sweep.odometry
        return self.ego.poses_near(self.lidar.time_of(scan_stamp or self.streams.now))

    def _turn_back(self, topic: str, stamp: float) -> None:
        """Deal with a stamp older than the last."""
        streams = self.streams
        is_late = streams[topic].stamp - stamp <= REWIND and streams.now - streams.turned_back > REWIND
        if topic == Odometry.topic:
            # Two publishers on two clocks would turn it back at every other message.
            since, self._rewound = streams.now - self._rewound, self._rewound if is_late else streams.now
            if is_late or (0 <= since < REWIND and streams.is_fresh(topic)):
                if not streams[topic].fault:  # a run of them is one step of the clock
                    self.ego.wheels.steps.note(is_spike=True)
                raise Unusable(_BACKWARDS)
        elif is_late and topic == Imu.topic:
            raise Unusable(_BACKWARDS)
        if not is_late:
            self.ego.restart_clock(topic)

    def _route(self, reading: Reading | Sliced, stamp: float) -> None:
        ego, frames = self.ego, self.frames
        match reading:
            case Imu():
                mount = frames.mount("imu_pose", self.parameters.imu_pose, reading.frame)
                ego.attitude.take(reading, stamp, mount, ego.wheels.standing, ego.wheels.push)
            case Odometry():
                self._take_odometry(reading, stamp)
            case Fix():
                self._take_fix(reading, stamp)
            case Goal():
                self.goals.take(reading, stamp)
            case Sample():
                self._take_sample(reading, stamp)
            case _:
                self._take_sweep(self.lidar.sweep_of(reading, stamp, self.parameters))

    def _take_fix(self, fix: Fix, stamp: float) -> None:
        mount = self.frames.mount("gps_pose", self.parameters.gps_pose, fix.frame, is_vital=False)
        self.antenna = self.gps.take(fix, self.ego.poses_near(stamp)[0], self.ego.tilt(), mount)
        self.fix = fix
        if self.streams.is_fresh(Odometry.topic):
            self.ego.estimator.take_fix(self.antenna, self.streams.now)

    def _take_sample(self, sample: Sample, stamp: float) -> None:
        frames, parts = self.frames, (sample.gradient.real, sample.gradient.imag)
        is_value_alone = all(map(math.isnan, parts))
        require_finite("vector", sample.value, *(() if is_value_alone else parts))
        pose, odometry = self.ego.poses_near(stamp)
        name = sample.frame or frames.base
        frame = pose @ odometry.inverse() @ frames.in_odometry(name, odometry)
        # A value alone is taken where its frame is, if that is a sensor on the robot.
        is_aboard = is_value_alone and abs(frame.position - pose.position) < ABOARD
        is_aboard &= name.lstrip("/") != frames.odometry.lstrip("/")
        self.sample_place = frame.position if is_aboard else pose.position
        self.sample = Sample(stamp, sample.value, sample.gradient * frame.heading)

    def _take_odometry(self, odometry: Odometry, stamp: float) -> None:
        is_first, has_rewound = not self.frames.odometry, not self.ego.track.history
        has_leapt = self.ego.take_odometry(odometry, stamp)
        if has_leapt and has_rewound:  # a looping bag, or a simulator's reset: another time and place
            self.reset()
            self.ego.take_odometry(odometry, stamp)
        self.frames.odometry = odometry.frame or "odom"
        self.frames.base = odometry.child_frame or self.frames.base
        if is_first and self.sweep is not None:  # what was seen until now was placed without a pose
            self.epoch += 1
            self.sweep, self.streams[self.lidar.topic] = None, Stream()
        if has_leapt and self.goals.current is not None:
            self.goals.drop("the pose on odom leapt, and took the goal along; send it again")

    def _take_sweep(self, sweep: Sweep) -> None:
        last, now = self.sweep, self.streams.now
        is_repeat = not self.sweeps.take(sweep.digest, now) and last is not None
        # An empty field never changes, and nor does an exact simulation of a corridor.
        self.is_sweep_stale = (
            is_repeat and bool(sweep.hit.any()) and (self.sweeps.was_live or has_edges(sweep))
        )
        lidar, is_placed = self.lidar, self.streams.is_fresh(Odometry.topic)
        # With no IMU the ground is taken to be level, unless it is known to be a hill.
        is_levelled = bool(self.ego.attitude.history) or self.parameters.objective != "hill"
        if is_placed and not (self.is_sweep_stale and self.sweeps.was_live):
            # Unless it climbs by GPS, it does not move on a hill without an IMU.
            has_level = is_levelled or self.parameters.slope_from != "gps"
            lidar.check.take(sweep, lidar.time, self.parameters.range_noise, has_level)
        # A sweep whose time is still in doubt would teach the pose a false lag.
        is_timed = not (lidar.latency.is_in_doubt and lidar.check.is_on_trial)
        if self.is_sweep_stale and last is not None:  # it shows what stood round the robot then, not now
            sweep = replace(sweep, pose=last.pose, odometry=last.odometry)
        elif is_placed and is_timed:
            sweep = self.ego.estimator.take_sweep(sweep, lidar.time, self.parameters, is_levelled)
        self.sweep = self.lidar.completed(sweep)
