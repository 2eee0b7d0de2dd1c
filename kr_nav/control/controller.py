"""The controller node's work: check the inputs, estimate f0, steer, and pass the guard."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from kr_nav.control.attempt import Attempt
from kr_nav.control.barriers import steep_ground, unseen_ground
from kr_nav.control.battery import Battery
from kr_nav.control.confines import Confines
from kr_nav.control.decision import FINAL, MOVING, Decision, Motion, State
from kr_nav.control.law import Law, Observation, Obstacles
from kr_nav.control.making_room import room_to_turn
from kr_nav.control.navigator import Navigator
from kr_nav.control.outing import Outing
from kr_nav.control.paper_law import PaperLaw
from kr_nav.control.recollection import Recollection
from kr_nav.control.wayfinder import Wayfinder
from kr_nav.geometry import slope_of
from kr_nav.inputs import Inputs
from kr_nav.mapping.cover import CoverMap, Raster
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.hill import Hill
from kr_nav.objectives.locator import Locator
from kr_nav.perception.ellipses import Ellipses, Shapes
from kr_nav.safety.cross_check import CrossCheck
from kr_nav.safety.geofence import LOST, NO_HOME, GeofenceKeeper
from kr_nav.safety.guard import Guard
from kr_nav.safety.limits import downhill_share, limited
from kr_nav.safety.readiness import hindrances, warnings
from kr_nav.safety.walking import Walk
from kr_nav.sensing.readings import Goal

PERIOD = 0.05  # s between steps
UNDER = 0.9  # share of the guard's limit aimed for, which keeps ordinary braking within the base's limit
ZEROS = 1.0  # s for which zero is sent after stopping
LAWS: dict[str, Callable[[], Law]] = {"kr_nav": Navigator, "paper": PaperLaw}


class Controller:
    cover: CoverMap
    wayfinder: Wayfinder
    _attempt: Attempt
    _cross_check: CrossCheck
    _goal: Goal | None
    _outcome: Motion | None  # how the attempt ended

    def __init__(self, inputs: Inputs, make_law: Callable[[], Law] | None = None) -> None:
        self.inputs, self._locator = inputs, Locator(inputs)
        self.outing = Outing(inputs, self._locator, Battery(inputs.parameters.return_below))
        self.confines = Confines(inputs, self._locator)
        self.enabled = inputs.parameters.autostart
        self._make_law = make_law or LAWS[inputs.parameters.law]
        self._command = (0.0, 0.0)
        # The speeds that may not have reached the wheels yet.
        self._sent = deque([0.0], maxlen=max(round(inputs.parameters.reaction_time / PERIOD), 1))
        self._state = State.IDLE
        self._zeros = 0.0  # s of them still to send
        self._now = -math.inf
        self._elapsed = 0.0  # s of steps, which no step of the clock disturbs
        self._geofence = GeofenceKeeper(self.inputs)
        self._guard, self._walk = Guard(inputs), Walk(inputs)
        self._forget()

    def enable(self, on: bool) -> None:
        """Enabling a robot that has finished makes it try afresh from where it stands."""
        if on and self._outcome and self._outcome.state is State.ARRIVED:
            self.outing.set_out()
        if on and (not self.enabled or self._outcome):
            self._cross_check.pardon()
            self._begin()
        self.enabled = on

    def return_home(self, why: str = "as it was told") -> str:
        """It drives, even if it was stopped. Returns why it cannot, if so."""
        if (home := self._geofence.home) is None:
            return NO_HOME
        self.enabled = True
        self.outing.turn_home(why, home, self.wayfinder.known.trail)
        self._cross_check.pardon()
        self._begin()
        return ""

    def reset(self) -> None:
        """The user's order to forget everything. Nothing else moves the geofence."""
        self._geofence = GeofenceKeeper(self.inputs)
        self.inputs.reset()
        self.outing = Outing(self.inputs, self._locator, self.outing.battery)

    def map_near(self, reach: float) -> Raster | None:
        """The cover, with the boundary's margin barred."""
        edge = self.confines.shapes()
        return self.cover.near(reach, edge.center, float(edge.a.max(initial=0.0)))

    def take_obstacles(self, shapes: Shapes, now: float) -> None:
        """Take A_c(t) from the awareness node."""
        self._keep_time(now)
        (pose, odometry), reach = self.inputs.poses_at(shapes.stamp), self._attempt.law.reach
        known = Ellipses.join(shapes.ellipses.moved(pose @ odometry.inverse()), self.confines.shapes())
        self.wayfinder.known.shapes = known
        unseen = unseen_ground(self.inputs.sweep, reach, self.inputs.ego.estimator.is_held)
        near = Ellipses.join(known[known.within(reach, pose.position)], unseen)
        if not self._attempt.is_turning_back:  # when its way leads over such ground
            radius = self.inputs.parameters.robot_radius
            near = Ellipses.join(near, steep_ground(self.cover.steepness, pose.position, radius, reach))
        self._obstacles, self._obstacles_arrival = Obstacles.of(near, reach), now

    def step(self, now: float, hold: str = "") -> Decision:
        """Call every `PERIOD`. `hold` is a reason to wait that only the caller can know."""
        self._keep_time(now)
        dt = min(max(now - self._now, 0.0), 2 * PERIOD)
        self._now, self._elapsed = now, self._elapsed + dt
        self._take_orders(dt)
        self._guard.refresh()
        self._map()
        self._cross_check.update(*self._command, dt)
        estimate, faults = self._estimate(dt)
        motion = self._choose(estimate, hold or faults, dt)
        if motion.state is State.WAITING:
            self._attempt.wait()
        guarded = self._obey(motion, dt)
        self._sent.append(max(self._command[0], 0.0))
        return self._report(motion, estimate, guarded)

    def _estimate(self, dt: float) -> tuple[Estimate | None, str]:
        """f0, if its inputs can be believed; and whatever is wrong with any input."""
        objective, lies = self.outing.objective, self._cross_check.faults
        of_objective, others = hindrances(
            self.inputs, self._guard.problems(), objective.topic, self._obstacles_arrival, self._now
        )
        estimate = None if of_objective or lies else objective.estimate(dt)
        if isinstance(estimate, str):
            of_objective, estimate = [estimate], None
        return estimate, "; ".join(dict.fromkeys(lies + others + of_objective))

    def _choose(self, estimate: Estimate | None, hold: str, dt: float) -> Motion:
        """Why it stands, or else how it steers."""
        if not self.enabled:
            return Motion(State.IDLE, "call kr_nav/enable to start")
        if self._geofence.is_lost:
            return Motion(State.BLOCKED, LOST)
        if self.outing.recall and not self._geofence.home:
            return Motion(State.BLOCKED, NO_HOME)
        if self._outcome:
            return self._outcome
        if estimate is None or hold:
            return Motion(State.WAITING, hold)
        motion = self.confines.halt(estimate, dt) or self._steer(estimate)
        return self._finish(motion, estimate) if motion.state in FINAL else motion

    def _map(self) -> None:
        inputs = self.inputs
        if inputs.sweep is not None and inputs.frames.odometry:
            self.cover.take(inputs.sweep, inputs.ego.estimator.floor.is_underfoot)

    def _take_orders(self, dt: float) -> None:
        """From a new goal, the battery, or `return_home`."""
        inputs, goal = self.inputs, self.inputs.goals.current
        is_new = goal is not self._goal and inputs.parameters.objective == "goal"
        if is_new and (goal or not self.outing.recall):
            if self._outcome:  # and not at every goal, or one that moves would hide a fault for ever
                self._cross_check.pardon()
            self.outing.set_out()
            self._begin()
        self.outing.battery.wait(dt)
        if self.enabled and inputs.frames.odometry:
            self._geofence.keep()
            if (why := self.outing.call(None)) and self.return_home(why):
                self.outing.recall = why  # with no home to go to, it stands

    def _finish(self, outcome: Motion, estimate: Estimate) -> Motion:
        """A robot that is to go home passes through no final state on the way."""
        self._outcome = outcome = self.outing.end(outcome, estimate, self._fix())
        if (why := self.outing.call(outcome)) and not self.return_home(why):
            return Motion(State.DRIVING, f"turning for home, {why}")
        return outcome

    def _fix(self) -> dict[str, str]:
        return self.inputs.gps.whereabouts(not self._locator.outage)

    def _steer(self, estimate: Estimate) -> Motion:
        self._walk.follow(self._elapsed, self._command[0])
        observation = Observation(
            self.inputs.parameters,
            self._elapsed,
            self.inputs.ego.track.pose,
            estimate,
            self._obstacles,
            self._guard.thinned,
            self._geofence.fence(),
            *self._command,
            self._guard.lean,
            self._guard.overhang,
            self._walk.farthest,
            room_to_turn(self._walk.farthest, estimate),
            self._walk.slide,
        )
        return self._attempt.steer(observation, self._guard, self._cross_check, self.confines.retreat)

    def _obey(self, motion: Motion, dt: float) -> bool:
        """Turn the motion into the command, and say whether the guard cut it."""
        moving, changed, self._state = motion.state in MOVING, motion.state != self._state, motion.state
        self._zeros = ZEROS if moving or changed else self._zeros - dt
        if not moving:
            self._command = (0.0, 0.0)
            return False
        parameters = self.inputs.parameters
        limit = self._guard.speed_limit(self._sent, self._command[1])
        aim = UNDER * limit * downhill_share(slope_of(*self.inputs.ego.tilt()))
        linear, angular = limited((min(motion.linear, aim), motion.angular), self._command, dt, parameters)
        self._command = (
            min(linear, limit) if linear >= 0 else max(linear, -self._guard.reverse_limit()),
            angular,
        )
        return limit < motion.linear

    def _report(self, motion: Motion, estimate: Estimate | None, guarded: bool) -> Decision:
        inputs, track = self.inputs, self.inputs.ego.track
        turn = track.odometry.heading / track.pose.heading
        error = estimate.mount_error if estimate else complex(math.nan, math.nan)
        route = self.wayfinder.route if motion.state in MOVING else None
        if guarded and self._command[0] < 0.01:
            motion = replace(motion, reason=f"{motion.reason}; the guard sees something in the way")
        return Decision(
            motion.state,
            motion.reason,
            *self._command,
            send=self._zeros > 0,
            guarded=guarded,
            k=motion.k,
            f0=estimate.f0 if estimate else math.nan,
            slope=abs(estimate.gradient) if estimate else math.nan,
            height=estimate.height if estimate else math.nan,
            clearance=self._guard.clearance(),
            pose=track.odometry,
            direction=motion.direction * turn,
            gradient=estimate.gradient * turn if estimate else 0j,
            imu_error=(math.atan(error.imag), -math.atan(error.real)),
            warnings=(*warnings(inputs, self._now), *self.outing.warnings()),
            figures={
                **self._guard.figures(),
                **self._fix(),
                "position_from": "landmarks" if inputs.ego.estimator.has_landmarks else "wheels alone",
                "position_doubt": inputs.ego.estimator.doubt,
                **self.outing.figures(estimate),
            },
            route=tuple((track.odometry @ track.pose.inverse()).to_world(route.places).tolist())
            if route
            else (),
        )

    def _keep_time(self, now: float) -> None:
        self.inputs.tick(now)
        if self._epoch != self.inputs.epoch:
            self._forget()

    def _forget(self) -> None:
        """Drop all that was learnt, since the track frame has begun again."""
        self._epoch = self.inputs.epoch
        self.outing.forget()
        self._obstacles, self._obstacles_arrival = Obstacles.of(Ellipses.of()), -math.inf
        self._cross_check, self.cover = CrossCheck(self.inputs), CoverMap(self.inputs.parameters)
        self.wayfinder = Wayfinder(Recollection(self.cover.steepness, self.cover.far_walls))
        self._begin()

    def _begin(self) -> None:
        may_level = isinstance(self.outing.objective, Hill) and self.inputs.parameters.auto_level
        self._attempt = Attempt(self.inputs, self._make_law(), self.wayfinder, self._walk, may_level)
        self.outing.begin()
        self.confines.begin()
        self._outcome, self._goal = None, self.inputs.goals.current
