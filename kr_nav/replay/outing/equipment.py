"""The robot's base and sensors, as the keys of a scenario that come nearest to them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from kr_nav.geometry import Pose, wrap
from kr_nav.inputs import Inputs
from kr_nav.localization.filter import BIAS
from kr_nav.replay.outing.ground import RTK
from kr_nav.replay.outing.keyframes import Keyframe
from kr_nav.sensing.readings import Cloud, Fix, Imu, Reading, Scan
from kr_nav.sensing.sweep import LEAST_RANGE, MAX_BEAMS, UNMOUNTED, duration_of
from kr_nav.sim.robot import SkidSteer

RATES = 5, 8, 10, 20  # Hz, at which the simulated lidar can sweep
EVERY = 10  # sweeps, of which one is looked at
EVEN = 0.1  # m between two ranges of one surface
NEAR, FEW = 4.0, 20  # m within which returns show the noise, and how many of a scan's are kept
HIGH = math.radians(30)  # above a lidar's horizon, which no ring of a spinning one reaches
LEG, TURNED, FEWEST = 4, 0.5, 3  # keyframes in a leg; rad that make it a turn; and turns that show the base
SLIDES = 0.025  # m that a base slips in a radian's turn, above which it is a skid-steer one


class Equipment:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._latest: dict[str, Reading] = {}
        self._arrivals: list[float] = []  # of the sweeps
        self._beams: Counter[str] = Counter()
        self._clutter: list[float] = []
        self._jerks: list[float] = []  # fourth differences of ranges
        self._most, self._reach, self._is_high = 0, 0.0, False

    def take(self, reading: Reading, now: float) -> None:
        self._latest[reading.topic] = reading
        if isinstance(reading, Scan | Cloud) and self.inputs.sweep is not None:
            if len(self._arrivals) % EVERY == 0:
                self._clutter.append(self.inputs.sweep.clutter)
                if isinstance(reading, Scan):
                    self._take_scan(reading)
                else:
                    self._take_cloud(reading)
            self._arrivals.append(now)

    def _take_scan(self, scan: Scan) -> None:
        """Between two like ranges, a gap is a dropped beam, and those between show the noise."""
        with np.errstate(invalid="ignore"):
            is_return = (scan.ranges > max(scan.range_min, LEAST_RANGE)) & (scan.ranges < scan.range_max)
        ranges = np.where(is_return, scan.ranges, np.nan)
        is_between = np.abs(ranges[2:] - ranges[:-2]) < EVEN
        self._beams.update(between=int(is_between.sum()), dropped=int((is_between & ~is_return[1:-1]).sum()))
        # Far off, and at the edges, a trunk's own curve is larger than the noise.
        is_smooth = (np.abs(ranges[4:] - ranges[:-4]) < EVEN) & (ranges[2:-2] < NEAR)
        jerks = np.abs(np.diff(ranges, 4))[is_smooth]
        self._jerks += jerks[np.isfinite(jerks)][:FEW].tolist()
        self._most, self._reach = max(self._most, len(ranges)), scan.range_max

    def _take_cloud(self, cloud: Cloud) -> None:
        ranges = np.linalg.norm(cloud.points, axis=1)
        points, ranges = cloud.points[ranges > 0], ranges[ranges > 0]
        self._reach = max(self._reach, float(ranges.max(initial=0)))
        self._is_high |= bool((points[:, 2] > math.sin(HIGH) * ranges).any())

    def keys(
        self, keyframes: Sequence[Keyframe], poses: Sequence[Pose], has_odometry: bool
    ) -> dict[str, Any]:
        """`poses` are the keyframes' adjusted ones."""
        imu, bias = self._latest.get(Imu.topic), self.inputs.ego.estimator.kalman.state[BIAS]
        # A mounting error in a seeded direction would only lead the rerun further from the recording.
        noise = {"gyro_bias": _within(bias, -0.2, 0.2), "imu_mount": 0.0}
        if len(self._jerks) > FEW:
            noise["range"] = _within(1.48 * np.median(self._jerks) / math.sqrt(70), 0, 0.2)
        keys: dict[str, Any] = {"lidar": self._lidar(), "gps": self._gps(noise), "noise": noise}
        if isinstance(imu, Imu):
            attitude = self.inputs.ego.attitude
            keys["imu"] = {"orientation": attitude.source == "orientation", "in_g": attitude.is_in_g}
        if has_odometry:
            keys["robot"] = self._base(keyframes, poses, noise)
        return keys

    def _lidar(self) -> dict[str, Any]:
        inputs, sweep = self.inputs, self._latest[self.inputs.lidar.topic]
        assert isinstance(sweep, Scan | Cloud) and inputs.sweep is not None
        period = float(np.median(np.diff(self._arrivals))) if len(self._arrivals) > 1 else 0.1
        rate = min(RATES, key=lambda rate: abs(1 / rate - period))
        reach = _within(math.ceil(min(self._reach, 100)), 2, 100)
        lidar: dict[str, Any] = {"rate": rate, "range": reach}
        pose = list(inputs.frames.mount("lidar_pose", inputs.parameters.lidar_pose, sweep.frame))
        if isinstance(sweep, Scan):
            step = abs(sweep.angle_increment)
            is_circle = step * self._most > math.tau - 0.01 or inputs.parameters.scan_is_cropped
            lidar["beams"] = int(_within(round(math.tau / step) if is_circle else self._most, 8, MAX_BEAMS))
            if not is_circle:
                lidar["field_of_view"] = _within(step * (self._most - 1), 0.1, math.tau)
                first = min(sweep.angle_min, sweep.angle_min + sweep.angle_increment * (self._most - 1))
                lidar["first_angle"] = round(wrap(first), 4)
            lidar["dropped"] = round(self._beams["dropped"] / max(self._beams["between"], 1), 4)
            least, duration = max(sweep.range_min, 0.0), abs(duration_of(sweep))
        else:
            lidar["model"] = "livox" if self._is_high else "rings16"
            least = inputs.sweep.least_range
            duration = float(np.ptp(sweep.times)) if sweep.times is not None and len(sweep.times) else 0.0
        lidar["false_returns"] = _within(np.median(self._clutter), 0, 1)
        lidar |= {
            "min_range": _within(least, 0, min(reach / 2, 5)),
            "duration": _within(duration, 0, 1 / rate),
        }
        if pose[2] > UNMOUNTED:
            lidar["pose"] = [round(float(part), 4) for part in pose]
        return lidar

    def _gps(self, noise: dict[str, float]) -> dict[str, Any]:
        inputs, fix = self.inputs, self._latest.get(Fix.topic)
        if not isinstance(fix, Fix) or inputs.antenna is None:
            return {"receiver": "none"}
        is_rtk = inputs.antenna.height_sigma < RTK
        if not is_rtk:
            noise["gps"] = _within(inputs.antenna.sigma, 0, 50)
        mount = inputs.frames.mount("gps_pose", inputs.parameters.gps_pose, fix.frame, is_vital=False)
        return {
            "receiver": "rtk" if is_rtk else "ordinary",
            "antenna": [_within(x, -7, 7) for x in mount[:3]],
        }

    def _base(
        self, keyframes: Sequence[Keyframe], poses: Sequence[Pose], noise: dict[str, float]
    ) -> dict[str, Any]:
        """By how the robot's turns differ from those that its wheels counted."""
        wheels, truths = [keyframe.odometry for keyframe in keyframes[::LEG]], poses[::LEG]
        legs = zip(*([a.inverse() @ b for a, b in pairwise(way)] for way in (wheels, truths)))
        turns = [(counted, made) for counted, made in legs if abs(made.yaw) > TURNED]
        if len(turns) < FEWEST:
            return {}
        slip = np.median([abs(counted.position - made.position) / abs(made.yaw) for counted, made in turns])
        if slip > SLIDES and self.inputs.parameters.robot_radius >= SkidSteer.radius:
            return {"base": "skid_steer"}
        noise["turn_scale"] = _within(
            np.median([wrap(counted.yaw) / made.yaw for counted, made in turns]), 0.2, 3
        )
        return {}


def _within(value: Any, low: float, high: float) -> float:
    return min(max(round(float(value), 4), low), high)
