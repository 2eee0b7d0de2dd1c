"""The commands, the wheels, the gyro and the lidar each say how the robot moves. Name the odd one out.

No witness is convicted on the commands' word alone while the base has been disobeying them, since a
joystick, an emergency stop or a recording may be in charge.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from kr_nav.inputs import Inputs
from kr_nav.sensing.latency import LONGEST
from kr_nav.sensing.readings import Imu, Odometry
from kr_nav.sensing.repeats import Repeats
from kr_nav.sensing.sweep import Sweep
from kr_nav.sensing.views import is_same_view

#: Seconds of motion for which each may stand still. The wheels get the base's reaction time besides.
SCAN_PATIENCE, WHEEL_PATIENCE, IMU_PATIENCE = 0.5, 0.6, 1.5
SPEED, TURN_RATE = 0.03, 0.1  # m/s and rad/s that are motion
FIRM = 0.2  # share of a top speed, at which any base moves
MOVED, TURNED = 0.1, 0.15  # m and rad that no noise or latency explains
SLIP_RUN, GRIP = 1.0, 0.15  # m counted by the wheels, and the share of it that the robot must make
UNCONFIRMED = 0.5  # m of that count beyond which an arrival is not believed
TRIAL_TURN = 0.6  # rad for one comparison of gyro and wheels
SKID = -0.5, 5.0  # the gyro's turn over the wheels', beyond which no skid explains it

_FROZEN = "its values have stopped changing though the robot moves; restart its driver"


@dataclass
class Stillness:
    """What the others have seen since one witness last changed."""

    changes: int
    time: float = 0.0  # s of motion
    move: complex = 0j  # m
    turn: float = 0.0  # rad


class CrossCheck:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.stuck = ""  # why the robot cannot go on, though its sensors are sound
        self.unconfirmed = 0.0  # m that the wheels have counted since the lidar last saw the robot move
        self._faults: dict[str, str] = {}  # by topic; each stands until that input changes
        self._still: dict[str, Stillness] = {}
        self._pose, self._swept = inputs.ego.track.pose, inputs.ego.estimator.swept_pose
        self._view: Sweep | None = None  # from where the lidar last saw it move
        self._seen, self._looked, self._is_obeying = 0j, 0.0, False
        self._is_held = True  # by landmarks, all the way since that view
        self._counts = self._count()
        self._trial = 0.0, 0.0, 0.0  # rad turned by the wheels, the gyro and the commands
        self._reversal = ""

    @property
    def faults(self) -> list[str]:
        """Each input that cannot be believed, and why."""
        faults = [f"{topic}: {why}" for topic, why in self._faults.items()] + [self._reversal]
        if self.inputs.ego.wheels.steps.has_rival:
            faults.append("odom: it leaps to and fro between two tracks, so two nodes publish it; keep one")
        return [fault for fault in faults if fault]

    @property
    def slipping(self) -> str:
        topic = self.inputs.lidar.topic
        return f"odom: the wheels turn, but {topic} shows no headway: no grip, or stuck on something unseen"

    def pardon(self) -> None:
        """The user has enabled the robot anew, and may have freed it. What is still wrong will show again."""
        self.stuck, self.unconfirmed, self._looked = "", 0.0, 0.0
        self.inputs.ego.estimator.gps.is_spinning = False
        self._faults.pop(Odometry.topic, None)
        self._still.pop(Odometry.topic, None)

    def update(self, linear: float, angular: float, dt: float) -> None:
        """Call every step, with the command that stood during it."""
        wheels, estimator, counts = self.inputs.ego.wheels, self.inputs.ego.estimator, self._count()
        run, turn, gyro_turn = (now - before for now, before in zip(counts, self._counts))
        move = self._pose.inverse() @ estimator.track.pose
        seen = self._swept.to_local(estimator.swept_pose.position) * estimator.has_landmarks
        self._counts, self._pose, self._swept = counts, estimator.track.pose, estimator.swept_pose
        rolled = dt * (abs(wheels.speed) > SPEED or abs(wheels.turn_rate) > TURN_RATE)

        self._check_turns(turn, gyro_turn, angular * dt)
        self._check_grip(run, seen)
        if estimator.gps.is_spinning:
            self.stuck = "odom: the wheels turn, but gps/fix shows no headway: no grip, or stuck on something"
        self._check_imu(rolled)
        self._check_scan(rolled)
        still = self._stillness(Odometry.topic, wheels.repeats)
        if linear or angular:
            still.move += move.position - run
            still.turn += gyro_turn if estimator.reckoning.has_gyro else move.yaw * wheels.repeats.is_held
        self._check_wheels(still, linear, angular, dt)

    def _count(self) -> tuple[float, float, float]:
        ego = self.inputs.ego
        return ego.wheels.advanced, ego.estimator.reckoning.turned, ego.estimator.reckoning.gyro_turned

    def _stillness(self, topic: str, repeats: Repeats) -> Stillness:
        if topic not in self._still or self._still[topic].changes != repeats.changes:
            self._still[topic] = Stillness(repeats.changes)
            self._faults.pop(topic, None)
        return self._still[topic]

    def _is_heard(self, topic: str) -> bool:
        """Silence is another fault, with its own message."""
        return not self.inputs.problems([topic], self.inputs.streams.now)

    def _check_scan(self, rolled: float) -> None:
        inputs, topic = self.inputs, self.inputs.lidar.topic
        still = self._stillness(topic, inputs.sweeps)
        still.time += rolled * (inputs.is_sweep_stale and self._is_heard(topic))
        latency = inputs.lidar.latency  # a late lidar shows the robot at rest for that much longer
        patience = SCAN_PATIENCE + (LONGEST if latency.is_in_doubt else latency.delay)
        if still.time > patience and topic not in self._faults:
            if inputs.ego.attitude.repeats.is_held and self._is_heard(Imu.topic):  # two against one
                self.stuck = f"odom: the wheels turn, but neither {topic} nor imu changes; is it stuck?"
            else:
                self._faults[topic] = _FROZEN

    def _check_imu(self, rolled: float) -> None:
        ego = self.inputs.ego
        attitude, still = ego.attitude, self._stillness(Imu.topic, ego.attitude.tilts)
        if not attitude.tilts.is_held or not self._is_heard(Imu.topic) or attitude.is_level:
            return
        rolled *= self.unconfirmed < UNCONFIRMED / 2  # wheels that spin do not tilt it
        still.time, still.turn = still.time + rolled, still.turn + ego.wheels.turn_rate * rolled
        # A coarse orientation may rest while the robot drives straight, but a live gyro never does.
        has_turned = abs(still.turn) > 2 * TURNED and (attitude.tilts.changes or attitude.repeats.is_held)
        has_died = attitude.is_raw and attitude.repeats.was_live and attitude.repeats.is_held
        if still.time > IMU_PATIENCE and (has_turned or has_died):
            self._faults[Imu.topic] = _FROZEN

    def _check_wheels(self, still: Stillness, linear: float, angular: float, dt: float) -> None:
        wheels, parameters = self.inputs.ego.wheels, self.inputs.parameters
        top, top_turn = parameters.max_linear_speed, parameters.max_angular_speed
        if not wheels.repeats.is_held and not still.time:
            self._is_obeying = wheels.repeats.changes > 0 and (
                abs(wheels.speed - linear) < top / 2 and abs(wheels.turn_rate - angular) < top_turn / 2
            )
        if not self._is_heard(Odometry.topic):
            return
        if abs(linear) > FIRM * top or abs(angular) > FIRM * top_turn:
            still.time += dt
        is_seen = abs(still.move) > MOVED or abs(still.turn) > TURNED
        is_late = still.time > WHEEL_PATIENCE + parameters.reaction_time
        if (is_seen and wheels.repeats.is_held) or (is_late and self._is_obeying and not self._looks_still()):
            self._faults[Odometry.topic] = _FROZEN

    def _looks_still(self) -> bool:
        return self.inputs.ego.estimator.has_landmarks and abs(self._still[Odometry.topic].move) < MOVED / 2

    def _check_grip(self, run: float, seen: complex) -> None:
        """The landmarks show how far the robot went. Without enough of them, the view shows if it did."""
        sweep = self.inputs.sweep
        self.unconfirmed, self._seen = max(self.unconfirmed + run, 0.0), self._seen + seen
        self._is_held &= self.inputs.ego.estimator.has_landmarks or not run
        # Often, or evenly planted rows would pass for standing still.
        if sweep is None or self.unconfirmed - self._looked < SLIP_RUN / 8:
            return
        self._looked = self.unconfirmed
        has_moved = abs(self._seen) > GRIP * SLIP_RUN
        if not self._is_held:  # landmarks that come and go have seen only part of the way
            has_moved |= not (self._view and is_same_view(self._view, sweep))
        if has_moved or self.inputs.is_sweep_stale:
            self._view, self._seen, self.unconfirmed, self._looked = sweep, 0j, 0.0, 0.0
            self._is_held = True
        elif self.unconfirmed > SLIP_RUN:
            self.stuck = self.slipping

    def _check_turns(self, turn: float, gyro_turn: float, commanded: float) -> None:
        if abs(self.inputs.ego.wheels.turn_rate) < TURN_RATE or not turn:
            return
        side, (wheels, gyro, wanted) = math.copysign(1.0, turn), self._trial
        wheels, gyro, wanted = self._trial = (
            wheels + abs(turn),
            gyro + side * gyro_turn,
            wanted + side * commanded,
        )
        if wheels < TRIAL_TURN and abs(gyro) < 3 * TRIAL_TURN:
            return
        self._trial, ratio = (0.0, 0.0, 0.0), gyro / wheels
        if SKID[0] < ratio < SKID[1]:
            self._reversal = ""
        elif abs(wanted - gyro) < abs(wanted - wheels) and abs(wanted - gyro) < abs(wanted) / 2:
            self._reversal = (
                f"odom: it turns {1 / ratio:.2g} times as far as the gyro and the commands do;"
                " mend its heading, then call kr_nav/reset"
            )
        else:
            self._reversal = (
                f"imu: angular_velocity turns {ratio:.2g} times as far as odom does;"
                " publish it in rad/s, check imu_pose, then call kr_nav/reset"
            )
