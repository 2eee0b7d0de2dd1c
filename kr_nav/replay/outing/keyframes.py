"""What is kept of a bag to map it: a sweep for every short step or turn."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot
from kr_nav.inputs import ABOARD, Inputs
from kr_nav.mapping import window
from kr_nav.mapping.ground_surfaces import surfaces_of
from kr_nav.mapping.sampling import firsts
from kr_nav.mapping.view import View
from kr_nav.perception.detector import Detector
from kr_nav.perception.ellipses import Ellipses
from kr_nav.pipeline import Pipeline
from kr_nav.replay.outing.neighbours import pairs, tree_of
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.readings import Cloud, Fix, Reading, Scan
from kr_nav.sensing.sweep import Cover, Stance, Sweep, level

STRIDE, TURN = 0.25, 0.25  # m and rad between keyframes
FIRSTS = 4  # sweeps that are all kept, since the whole map hangs on the start
FEW, PAUSE = 30, 0.4  # keyframes under which one is kept every so many seconds, for a short bag's sake
FAR = 50.0  # m within which trunks are fitted, where nothing else shows how the robot moved
GROUND_CELL = 1.0  # m between the returns of one sweep that are kept as ground
BARK, BOLE = 0.3, (0.2, 2.0)  # m from a circle, and m above the ground, of the returns that may be of a stem
SAMPLE = 40  # of those that are kept, for each circle


@dataclass(frozen=True)
class Keyframe:
    """Places are in the level robot frame, and heights are above the base."""

    time: float
    pose: Pose  # in the track frame
    odometry: Pose
    slope: complex  # as the IMU reads it
    rise: float  # m since the last keyframe, by that slope
    lever: complex  # the sum of the steps since then, each in the robot frame
    circles: Ellipses  # that the robot fitted
    origin: complex  # of the lidar
    eye: float  # its height
    spacing: float  # rad between its beams
    ends: Array  # of the beams that met something, or nothing in all their range
    heights: Array  # of those ends; NaN for a cloud, whose hits are known not to be ground
    hit: Array
    ground: Array  # rows of x, y and height, of the returns that may be ground
    bark: Array  # rows of x, y and height above the ground, of a cloud's returns near the circles
    drops: Array  # cells that a 3-D lidar's map bars as such
    gps: tuple[Fix, Antenna] | None  # the latest, if it is new; the antenna's place is in the track frame


class Logbook:
    """A reset begins another time and place, so only the longest stretch between resets is kept."""

    def __init__(self, pipeline: Pipeline, has_odometry: bool) -> None:
        self.pipeline, self.has_odometry = pipeline, has_odometry
        self.stretches = 0
        self._longest: list[Keyframe] = []
        self._kept: list[Keyframe] = []
        self._epoch = -1
        self._latest: Sweep | None = None
        self._rise, self._lever = 0.0, 0j
        self._fix: Fix | None = None
        self._far = Detector(Inputs(replace(pipeline.inputs.parameters, detection_range=FAR)))

    @property
    def keyframes(self) -> list[Keyframe]:
        return max(self._longest, self._kept, key=len)

    def take(self, reading: Reading, now: float) -> None:
        """Call after each sweep that the pipeline has used."""
        inputs, sweep = self.pipeline.inputs, self.pipeline.inputs.sweep
        if sweep is None or inputs.is_sweep_stale:
            return
        if isinstance(reading, Scan) and not self.has_odometry:
            sweep = self._unsifted(reading)
        if self._epoch != inputs.epoch:
            self._epoch, self._longest, self._kept, self._latest = inputs.epoch, self.keyframes, [], None
            self.stretches += 1
        last, self._latest = self._latest or sweep, sweep
        step = sweep.pose.position - last.pose.position
        self._rise += dot(last.slope * last.pose.heading + sweep.slope * sweep.pose.heading, step) / 2
        self._lever += step * (last.pose.heading + sweep.pose.heading).conjugate() / 2
        if self._is_due(sweep, now) and not sweep.is_skewed:
            self._keep(sweep, now)

    def finish(self, now: float) -> None:
        """Keep the last sweep too, so that the track ends where the robot did."""
        if self._latest is not None and (not self._kept or self._kept[-1].pose != self._latest.pose):
            self._keep(self._latest, now)

    def _unsifted(self, scan: Scan) -> Sweep:
        """With no odometry the core takes the robot to stand, and so whatever goes by for a false return."""
        inputs = self.pipeline.inputs
        mount = inputs.frames.mount("lidar_pose", inputs.parameters.lidar_pose, scan.frame)
        sweep = level(scan, mount, Stance(Pose(), Pose(), *inputs.ego.tilt()), inputs.parameters)
        is_aboard = np.abs(sweep.points - sweep.origin) < ABOARD
        return replace(sweep, hit=sweep.hit & ~is_aboard, known=sweep.known & ~is_aboard)

    def _is_due(self, sweep: Sweep, now: float) -> bool:
        if len(self._kept) < FIRSTS or not self.has_odometry:
            return True
        if len(self._kept) < FEW and now - self._kept[-1].time >= PAUSE:
            return True
        move = self._kept[-1].pose.inverse() @ sweep.pose
        return abs(move.position) >= STRIDE or abs(move.yaw) >= TURN

    def _keep(self, sweep: Sweep, now: float) -> None:
        inputs = self.pipeline.inputs
        found = (self.pipeline.detections if self.has_odometry else self._far.detect(sweep)).ellipses
        gps = (
            (inputs.fix, inputs.antenna)
            if inputs.fix and inputs.antenna and inputs.fix is not self._fix
            else None
        )
        is_cloud, beams = inputs.lidar.topic == Cloud.topic, sweep.known & ~sweep.recalled
        heights = np.full(len(beams), np.nan) if is_cloud else sweep.above_ground()[1]
        circles = found[(found.a == found.b) & (found.weight > 0)].moved(sweep.odometry.inverse())
        near = inputs.lidar.slicer.map if inputs.lidar.slicer else None
        keyframe = Keyframe(
            now,
            sweep.pose,
            sweep.odometry,
            sweep.slope,
            self._rise,
            self._lever,
            circles,
            sweep.origin,
            sweep.above_ground()[0],
            sweep.spacing,
            sweep.points[beams].astype(np.complex64),
            heights[beams].astype(np.float32),
            sweep.hit[beams],
            _thinned(sweep.ground if is_cloud else _broad_surfaces(sweep, heights)),
            _bark(near.view if near else None, circles),
            _drops(sweep),
            gps,
        )
        self._kept.append(keyframe)
        self._rise, self._lever, self._fix = 0.0, 0j, inputs.fix


def _broad_surfaces(sweep: Sweep, heights: Array) -> Array:
    beams = surfaces_of(sweep)[0]
    return np.array([sweep.points[beams].real, sweep.points[beams].imag, heights[beams]]).T


def _thinned(rows: Array) -> Array:
    return rows[firsts(rows[:, :2] @ [1, 1j] / GROUND_CELL)].astype(np.float32)


def _bark(view: View | None, circles: Ellipses) -> Array:
    if view is None or not len(circles):
        return np.zeros((0, 3), np.float32)
    heights = view.returns.heights - view.grid.floor.take(view.grid.cells)
    order = np.random.default_rng(0).permutation(np.flatnonzero((heights > BOLE[0]) & (heights < BOLE[1])))
    places = view.returns.origin + view.returns.places(order)
    near = tree_of(places).query_ball_point(pairs(circles.center), circles.a + BARK, return_sorted=True)
    kept = np.array([index for own in near for index in own[:SAMPLE]], int)
    return np.column_stack([pairs(places[kept]), heights[order[kept]]]).astype(np.float32)


def _drops(sweep: Sweep) -> Array:
    rows, columns = 2 * np.argwhere(sweep.cover[::2, ::2] == Cover.DROP).T
    cells = rows + 0.5 + 1j * (columns + 0.5)
    return (sweep.cover_corner + sweep.cover_axis * window.CELL * cells).astype(np.complex64)
