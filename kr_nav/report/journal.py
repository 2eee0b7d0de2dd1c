"""The pipeline, keeping an account of what it saw and did."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from kr_nav.control.decision import MOVING, Decision, State
from kr_nav.geometry import Pose, slope_of, wrap
from kr_nav.inputs import Inputs
from kr_nav.perception.ellipses import Ellipses
from kr_nav.pipeline import Pipeline
from kr_nav.report.events import Events
from kr_nav.report.georeference import Georeference
from kr_nav.report.thinning import (
    MAPPED,
    Envelope,
    Moment,
    Moments,
    packed_points,
    packed_raster,
    packed_shapes,
)
from kr_nav.sensing.readings import Cloud, Fix, Imu, Odometry, Reading, Scan

HELD = 0.5  # s for which a recorded command stands
GPS_HELD = 2.0  # s
STALL_TIME, STALL_RUN, STALL_TURN = 3.0, 0.03, 0.1  # s, in which it makes fewer m and rad than these
START_UP = 0.5  # s in which topics that have yet to speak are no news
GUARDED = "; the guard sees something in the way"  # ends a reason, and is an event of its own
STREAMS = (Scan.topic, Cloud.topic, Odometry.topic, Imu.topic)
#: Where one pixel of the plot holds several states, the last of these shows.
STATES = (
    State.IDLE,
    State.DRIVING,
    State.ARRIVED,
    State.ESCAPING,
    State.WAITING,
    State.NO_GRADIENT,
    State.BLOCKED,
)


class Row(NamedTuple):
    """One step, and one line of commands.csv. A figure that is not known is NaN."""

    time: float  # s from the start of the bag
    stamp: float
    state: str
    sent: int
    linear: float
    angular: float
    recorded_linear: float
    recorded_angular: float
    k: float
    f0: float
    slope: float
    height: float
    gps_height: float
    clearance: float
    x: float
    y: float
    yaw: float
    direction: float  # rad, of descent
    reason: str
    downhill: float  # rad, of −∇f0 as estimated
    discarded: float  # share of the lidar's returns
    tilt: float  # rad, as the IMU reads it


PLOTTED = ("time", *Row._fields[4:14], "discarded", "tilt")


class Journal(Pipeline):
    """Decides exactly as a `Pipeline` does. `origin` is the time that the report calls 0.

    The core filters slope and fuses height only on a hill, and only if it `can_fuse` an IMU with odometry.
    Otherwise the journal gives the IMU's own tilt and the GPS's own height.
    """

    row: Row  # of the latest step
    began: float  # the first row's time

    def __init__(self, inputs: Inputs, origin: float = 0.0, can_fuse: bool = True) -> None:
        super().__init__(inputs)
        self.origin = origin
        self.events, self.moments, self.envelope = Events(), Moments(), Envelope(len(PLOTTED) + 1)
        self.accepted: Counter[str] = Counter()  # messages on each topic
        self.refused: Counter[str] = Counter()
        self.late: Counter[str] = Counter()
        self.faults: dict[str, str] = {}
        self.georeference = Georeference()  # since the last reset
        self.is_one_frame = True  # no reset has moved the track frame
        self.detected = self.driven = 0
        self.height = math.nan  # the last known
        self.height_source = "fused" if can_fuse and inputs.parameters.objective == "hill" else "gps"
        self.difference: tuple[float, float] | None = None  # the most, from the recorded commands
        self._recorded = (-math.inf, math.nan, math.nan)
        self._discarded = 0.0  # the sum over sweeps
        self._datum: float | None = None
        self._epoch = inputs.epoch
        self._still = (Pose(), math.inf)
        self._route: tuple[complex, ...] = ()

    @property
    def known(self) -> Ellipses:
        """A_c(t), which means nothing without odometry."""
        return self.obstacles.ellipses if self.inputs.frames.odometry else Ellipses.of()

    @property
    def discarded(self) -> float | None:
        """The mean share of the lidar's returns."""
        sweeps = self.accepted[self.inputs.lidar.topic]
        return round(self._discarded / sweeps, 4) if sweeps else None

    def take(self, reading: Reading, now: float) -> bool:
        silence = now - self.inputs.streams[reading.topic].arrival
        if not super().take(reading, now):
            self.refuse(reading.topic, self.inputs.streams[reading.topic].fault)
            return False
        self.accepted[reading.topic] += 1
        if reading.topic in STREAMS and self.inputs.parameters.input_timeout < silence < math.inf:
            self.late[reading.topic] += 1
        if isinstance(reading, Scan | Cloud) and self.inputs.sweep is not None:
            self.detected += len(self.detections.ellipses)
            self._discarded += self.inputs.sweep.discarded
        elif isinstance(reading, Fix):
            self._datum = reading.altitude if self._datum is None else self._datum
            if self.inputs.antenna and self.inputs.frames.odometry:
                self.georeference.take(reading, self.inputs.antenna)
        return True

    def refuse(self, topic: str, why: str) -> None:
        self.refused[topic] += 1
        self.faults.setdefault(topic, why)
        self.events.note("rejected", f"{topic}: {why}")

    def take_command(self, linear: float, angular: float, now: float) -> None:
        """Take a command that the real robot was given."""
        if abs(linear) + abs(angular) < 1e6:
            self._recorded = now, linear, angular

    def step(self, now: float) -> Decision:
        decision = super().step(now)
        self.row = row = self._row(decision, now)
        self._route = decision.route
        step = self.events.step
        if not step:
            self.began = row.time
        self.driven += decision.state in MOVING
        if decision.state in MOVING and math.isfinite(row.recorded_linear):
            linear, angular = self.difference or (0.0, 0.0)
            self.difference = (
                max(linear, abs(row.linear - row.recorded_linear)),
                max(angular, abs(row.angular - row.recorded_angular)),
            )
        self._note_conduct(decision, now)
        self._note_inputs(decision, now)
        self.envelope.add(step, [*(getattr(row, name) for name in PLOTTED), STATES.index(decision.state)])
        if self.events.has_news or step % self.moments.stride == 0:
            self.moments.add(self.moment(step))
        self.events.step += 1
        return decision

    def shown(self) -> list[Moment]:
        """The moments kept, and the last."""
        kept, last = self.moments.kept, self.events.step - 1
        return [*kept, self.moment(last)] if kept and kept[-1].step < last else kept

    def moment(self, step: int) -> Moment:
        """The latest step, as the map shows it."""
        sweep, robot = self.inputs.sweep, self.inputs.ego.track.odometry.position
        pictures = [packed_shapes(ellipses, robot) for ellipses in (self.detections.ellipses, self.known)]
        pose = self.inputs.ego.track.pose
        if sweep is None:
            return Moment(step, self.events.has_news, self.row, (*pictures, *[""] * 5), pose)
        returns, ground = np.append(sweep.points[sweep.hit], sweep.behind), sweep.ground[:, :2] @ [1, 1j]
        for points in returns, sweep.doubtful, ground:
            pictures.append(packed_points(sweep.odometry.to_world(points) - robot))
        pictures.append(packed_raster(self.controller.cover.near(MAPPED), robot))
        pictures.append(packed_points(np.array(self._route, complex) - robot))
        return Moment(step, self.events.has_news, self.row, tuple(pictures), pose)

    def _row(self, decision: Decision, now: float) -> Row:
        inputs, slope, height, gps_height = self.inputs, decision.slope, decision.height, math.nan
        if inputs.fix and self._datum is not None and not inputs.problems([Fix.topic], now, GPS_HELD):
            gps_height = inputs.fix.altitude - self._datum
        felt = math.nan if inputs.problems([Imu.topic], now) else abs(slope_of(*inputs.ego.tilt()))
        if self.height_source == "gps":
            height = gps_height
            if inputs.parameters.objective != "external":
                slope = felt
        self.height = height if math.isfinite(height) else self.height
        when, *recorded = self._recorded
        x = y = yaw = math.nan
        if inputs.frames.odometry:
            x, y, yaw = decision.pose.position.real, decision.pose.position.imag, wrap(decision.pose.yaw)
        return Row(
            now - self.origin,
            now,
            decision.state.value,
            int(decision.send),
            float(decision.linear),
            float(decision.angular),
            recorded[0] if now - when <= HELD else math.nan,
            recorded[1] if now - when <= HELD else math.nan,
            float(decision.k),
            decision.f0,
            slope,
            height,
            gps_height,
            decision.clearance if math.isfinite(decision.clearance) else math.nan,
            x,
            y,
            yaw,
            cmath.phase(decision.direction) if decision.direction else math.nan,
            decision.reason,
            cmath.phase(-decision.gradient) if decision.gradient else math.nan,
            inputs.sweep.discarded if inputs.sweep else math.nan,
            math.atan(felt),
        )

    def _note_conduct(self, decision: Decision, now: float) -> None:
        state, pose, (rest, since) = decision.state, decision.pose, self._still
        self.events.note(state.value, decision.reason.removesuffix(GUARDED))
        if decision.guarded and decision.linear < 0.01:
            self.events.note(
                "guard stop", f"a return {decision.clearance:.2f} m from the robot is in its way"
            )
        has_moved = abs(pose.position - rest.position) > STALL_RUN or abs(pose.yaw - rest.yaw) > STALL_TURN
        if has_moved or state not in MOVING or since > now:
            self._still = pose, now
        elif now - since > STALL_TIME:
            self.events.note("stall", f"told to move, but the odometry has stood still for {STALL_TIME:g} s")

    def _note_inputs(self, decision: Decision, now: float) -> None:
        inputs = self.inputs
        if inputs.epoch != self._epoch:
            self._epoch = inputs.epoch
            self.is_one_frame &= not self.georeference.count
            self.georeference = Georeference()
            self.events.note(
                "reset", "the robot is in another time and place, so the core forgot all it knew"
            )
        for topic in STREAMS:
            if inputs.parameters.input_timeout < now - inputs.streams[topic].arrival < math.inf:
                self.events.note(
                    "stale", f"{topic}: nothing usable for over {inputs.parameters.input_timeout:g} s", topic
                )
        if self.row.time - self.began > START_UP:
            for warning in decision.warnings:
                self.events.note("warning", warning)
