"""Each scan, matched to the robot's motion and levelled."""

from __future__ import annotations

from kr_nav.geometry import Pose
from kr_nav.parameters import Parameters
from kr_nav.sensing import sweep as sweeps
from kr_nav.sensing.blank_scans import BlankScans
from kr_nav.sensing.ego_motion import EgoMotion
from kr_nav.sensing.frames import Frames
from kr_nav.sensing.readings import Cloud, Imu, Scan, Unusable


class LidarInput:
    def __init__(self, ego: EgoMotion, frames: Frames, parameters: Parameters) -> None:
        self.ego, self.frames, self._blanks = ego, frames, BlankScans()
        self.topic = Scan.topic  # the one that it reads
        self.lag = 0.0  # s from the latest sweep's stamp to its last beam

    def sweep_of(self, scan: Scan | Cloud, stamp: float, parameters: Parameters) -> sweeps.Sweep:
        if not isinstance(scan, Scan):
            raise Unusable("clouds are not read yet")
        sweeps.check(scan)
        ego, streams, duration = self.ego, self.ego.streams, sweeps.duration_of(scan)
        streams.match(Scan.topic, streams.now - stamp - duration)
        if not streams[Imu.topic].is_matched:
            streams.match_imu()
        time = stamp - streams[Scan.topic].offset
        pose, odometry = ego.track.at(time)
        motion = pose.inverse() @ ego.track.at(time + duration)[0] if duration else Pose()
        stance = sweeps.Stance(pose, odometry, *ego.tilt(time + duration / 2), motion)
        mount = self.frames.mount("lidar_pose", parameters.lidar_pose, scan.frame)
        sweep = sweeps.level(scan, mount, stance, parameters)
        self._blanks.check(sweep, scan.range_max)
        self.lag = duration
        return sweep
