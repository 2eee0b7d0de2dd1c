"""The robot's pose and tilt at any recent time, from the odometry and the IMU on one clock."""

from __future__ import annotations

from kr_nav.geometry import Pose, slope_of
from kr_nav.localization.estimator import Estimator
from kr_nav.localization.imu_check import ImuCheck
from kr_nav.localization.track import Track
from kr_nav.sensing.attitude import Attitude
from kr_nav.sensing.history import History
from kr_nav.sensing.latency import LONGEST
from kr_nav.sensing.readings import Imu, Odometry
from kr_nav.sensing.stream import MOST_LEAD, REWIND, Streams
from kr_nav.sensing.wheels import Wheels

OLDEST = LONGEST + 0.5  # s before the newest odometry at which a sweep that is still used may have begun


class EgoMotion:
    """Times are on the odometry's clock."""

    def __init__(self, streams: Streams) -> None:
        self.streams, self.wheels, self.attitude = streams, Wheels(), Attitude()
        self.track = Track(self.wheels)
        self.estimator = Estimator(self.wheels, self.track)
        self.imu_check = ImuCheck()
        self._gyro: float | None = None  # the angle that it had counted at the last odometry
        self._gyro_offset: float | None = None

    def restart_clock(self, topic: str) -> None:
        """Its stamps begin again, and the robot is where it was."""
        if topic == Imu.topic:
            self.attitude.history = History()
        elif topic == Odometry.topic:
            self.track.history = History()
        self._gyro_offset = None
        self.streams.restart(topic)

    def take_odometry(self, odometry: Odometry, stamp: float) -> bool:
        """Says whether the pose leapt."""
        track, is_first, tilt = self.track, not self.wheels.is_heard, self.tilt(stamp)
        since = track.history.times[-1] if track.history else None
        stride = self.wheels.take(odometry, stamp, since, tilt[1])
        before, self._gyro = self._gyro, self._gyro_at(stamp)
        if is_first:  # the track frame begins as the odometry's
            track.correct(self.wheels.odometry)
        if stride.has_leapt:
            track.history = History()
        turn = None if before is None or self._gyro is None else self._gyro - before
        self.estimator.take_stride(stride, turn, slope_of(*tilt), stamp)
        if self.streams.is_fresh(Imu.topic) and not stride.has_leapt:
            self.imu_check.take(self.attitude.gained, self.wheels, stride.dt)
        return stride.has_leapt

    def poses_near(self, time: float) -> tuple[Pose, Pose]:
        """In the track and odometry frames; the newest, if the time must be from another clock."""
        is_ours = -OLDEST < time - self.streams[Odometry.topic].stamp < MOST_LEAD
        return self.track.at(time) if is_ours else (self.track.pose, self.track.odometry)

    def tilt(self, time: float | None = None) -> tuple[float, float]:
        """Roll and pitch, by default at the time of the newest odometry; level where there is no IMU."""
        history, imu = self.attitude.history, self.streams[Imu.topic]
        if not history or self.streams.now - imu.arrival > REWIND:
            return 0.0, 0.0
        time = self.streams[Odometry.topic].stamp if time is None else time
        time = min(time + imu.offset, history.times[-1])
        # Without odometry, or before the clocks are matched, the newest is the best there is.
        roll, pitch, _ = history.at(time) if time > history.times[-1] - OLDEST else history.rows[-1]
        return roll, pitch

    def _gyro_at(self, stamp: float) -> float | None:
        """The angle that the gyro had counted, or None where it would not follow on from the last."""
        stream, history = self.streams[Imu.topic], self.attitude.history
        before, self._gyro_offset = self._gyro_offset, stream.offset if stream.is_matched else None
        if (
            before != stream.offset
            or self.attitude.turn_rate is None
            or not history
            or self.attitude.repeats.is_held
        ):
            return None
        time = stamp + stream.offset
        return history.at(time)[2] if history.times[0] <= time < history.times[-1] + MOST_LEAD else None
