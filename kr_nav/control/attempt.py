"""One try at the minimum, from being enabled to a final state: which manoeuvre leads, and when to give up."""

from __future__ import annotations

import math
from dataclasses import replace

from kr_nav.control.arrival import Arrival
from kr_nav.control.barriers import Barriers
from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Law, Observation
from kr_nav.control.making_room import MakingRoom
from kr_nav.control.turning_back import steep_side, way_back
from kr_nav.control.wayfinder import Wayfinder
from kr_nav.geometry import slope_of
from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Waypoint
from kr_nav.safety.cross_check import UNCONFIRMED, CrossCheck
from kr_nav.safety.guard import Guard
from kr_nav.safety.limits import tilt_fault, tilt_speed
from kr_nav.safety.walking import SLOWEST, Walk
from kr_nav.safety.watchdog import Watchdog


class Attempt:
    def __init__(self, inputs: Inputs, law: Law, wayfinder: Wayfinder, walk: Walk, may_level: bool) -> None:
        self.inputs, self.law, self._wayfinder, self._walk = inputs, law, wayfinder, walk
        self._arrival, self._room = Arrival(law, wayfinder, may_level), MakingRoom()
        self._watchdog, self._barriers = Watchdog(), Barriers()
        self._back: tuple[Waypoint, float] | None = None  # from steep ground, and the leeway for that
        # Turning back has a way-finder of its own, so that the other keeps what it has learnt.
        self._turning_back = Arrival(law, Wayfinder(wayfinder.known), may_level=False)
        wayfinder.begin()
        walk.start_again()

    @property
    def is_turning_back(self) -> bool:
        return self._back is not None

    def wait(self) -> None:
        """Time that is spent waiting is no lack of headway."""
        self._watchdog = Watchdog()

    def steer(
        self, observation: Observation, guard: Guard, cross_check: CrossCheck, retreat: Waypoint | None
    ) -> Motion:
        """`retreat` is a place to go to before the minimum."""
        inputs, pose, parameters = self.inputs, observation.pose, observation.parameters
        travelled, turning = inputs.ego.wheels.travelled, self._walk.slowest_turn
        if complaint := self._watchdog.complaint(
            pose.position, travelled, observation.now, parameters, turning
        ):
            return self._barriers.named_in(Motion(State.BLOCKED, complaint), observation, inputs.sweep)
        if cross_check.stuck:
            return Motion(State.BLOCKED, cross_check.stuck)

        slope, nearest = slope_of(*inputs.ego.tilt()) * pose.heading, guard.nearest()
        gap = math.inf if nearest is None else abs(nearest) - parameters.robot_radius
        self._feel(observation, slope)
        back, leeway = self._back or (retreat, 0.0)
        motion = self._barriers.named_in(self._lead(observation, back, gap), observation, inputs.sweep)

        if complaint := tilt_fault(math.atan(abs(slope)), leeway, parameters):
            return Motion(State.BLOCKED, complaint)
        if motion.state is State.ARRIVED and cross_check.unconfirmed > UNCONFIRMED:
            return Motion(State.BLOCKED, cross_check.slipping)
        if not math.isfinite(motion.linear + motion.angular):
            return Motion(State.BLOCKED, "the law gave a command that is not a number")
        linear = min(motion.linear, tilt_speed(slope / pose.heading, parameters), self._walk.speed_limit(gap))
        if cross_check.unconfirmed > UNCONFIRMED and abs(motion.angular) > SLOWEST:
            linear = 0.0  # in a bend its inner wheels drag, so a base that is short of grip turns first
        most = self._walk.turn_limit(gap, linear)
        return replace(motion, linear=linear, angular=min(max(motion.angular, -most), most))

    def _lead(self, observation: Observation, back: Waypoint | None, gap: float) -> Motion:
        """A shunt that is under way; else the way back or on, where that has room to turn."""
        if self._room.is_under_way:
            return self._room.steer(observation, gap)
        arrival = self._turning_back if self._back else self._arrival
        asked = replace(observation, is_cramped=True) if self._room.is_cramped else observation
        motion = arrival.visit(back, asked) if back else arrival.steer(asked)
        motion = replace(motion, linear=min(motion.linear, self._walk.speed_limit(gap)))
        return self._room.vet(motion, observation, gap, self._wayfinder.known.trail.rows[0])

    def _feel(self, observation: Observation, slope: complex) -> None:
        """Note the ground underfoot. Near the tilt limit mark what lies ahead, and past it turn back."""
        known, place = self._wayfinder.known, observation.pose.position
        tilt, limit = math.atan(abs(slope)), observation.parameters.max_tilt
        known.follow(observation, tilt)
        if self._back is None or self._back[0].is_over:
            if known.met_steep < len(known.trail) and (way := steep_side(known.trail, place, slope, limit)):
                known.meet_steep(place, way)
                self._wayfinder.think_again()
                self._barriers.meet_steep(observation)
            self._back = (
                way_back(known.trail, place, slope, limit, self.inputs.sweep) if tilt > limit else None
            )
