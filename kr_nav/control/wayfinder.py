"""When f0 is the objective's own, and when it is the cost-to-go."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.decision import Motion, State
from kr_nav.control.detour import Detour
from kr_nav.control.law import Law, Observation
from kr_nav.control.navigator import fenced
from kr_nav.control.recollection import CRUMB, Recollection
from kr_nav.mapping.steepness import SUSPECTED
from kr_nav.objectives.estimate import Waypoint
from kr_nav.routing import wishes
from kr_nav.routing.cost_to_go import Finding, Steps, Wish, cheapest_way
from kr_nav.routing.route import Route
from kr_nav.safety.geofence import AT_FENCE

IN_SIGHT = 4.0  # m within which the minimum is a place, and an obstacle on it is known
GAIN, BEYOND = 0.3, 1.0  # m down f0 by which it must be better off than at a stall; and that it makes for
CLEAR = 2.0  # m down f0 that must hold no wall, for that to lead on; so far past a stall, it is forgotten
LOOKING = 0.25  # s between looks along the straight way
PATIENCE = 5.0  # s for which it waits with no way, as dust clears and people move
AT_END = 0.3  # m of a route that are as good as none
WANDERING = 3.0  # times max_detour that it may drive in all, dead ends included
ASIDE = 2.0  # m over the straight way, from which a route is an escape
SQUEEZE = 1.2  # m for which it does without room to turn, once that has shut the way
NO_WAY = "the map holds no way: each way round closes on itself"


@dataclass
class Obstruction:
    """What it has learnt since it stalled, which holds until it is well past."""

    level: float  # of f0 at the best stall
    steepness: float
    since: int  # the crumb of the trail
    least: float = math.inf  # of f0 since, so that no place where it has been is wanted again
    refused: list[complex] = field(default_factory=list)  # gaps that the map has open, and the law does not
    is_retried: bool = False
    met_band: complex | None = None  # where steep ground first turned it from the slope


class Wayfinder:
    def __init__(self, known: Recollection) -> None:
        self.known = known
        self._squeezed = complex(math.inf)  # where it last gave up its room to turn
        self.begin()

    def begin(self, errand: Waypoint | None = None) -> None:
        self._errand, self._looked = errand, -math.inf
        self._detour: Detour | None = None
        self._obstruction: Obstruction | None = None
        self._best = complex(math.inf)

    @property
    def route(self) -> Route | None:
        return self._detour.route if self._detour else None

    def steer(self, law: Law, observation: Observation, errand: Waypoint | None = None) -> Motion:
        """The estimate is that of the errand, if it has a place."""
        if errand is not self._errand:
            self.begin(errand)
        tight = replace(observation, room=0.0) if observation.room else observation
        if abs(observation.pose.position - self._squeezed) < SQUEEZE:
            observation = tight
        self._choose(law, tight)
        if self._detour is None:
            if not (motion := law.steer(observation)).is_stalled:
                return motion
            self._set_out(tight, is_stall=True)
        return self._go(law, observation, tight)

    def is_at_best(self, observation: Observation) -> bool:
        """Has it stalled hereabouts, with f0 foretold to be lower nowhere?"""
        return abs(observation.pose.position - self._best) < BEYOND

    def think_again(self) -> None:
        """It has learnt something that cannot wait for the next look or search."""
        self._looked = -math.inf
        if self._detour:
            self._detour.start_again()

    def _choose(self, law: Law, observation: Observation) -> None:
        """Take up the cost-to-go at a dead end, and leave it once f0 leads on."""
        estimate, detour, past = observation.estimate, self._detour, self._obstruction
        if self._errand and self._errand.is_routed:
            if detour is None:
                self._set_out(observation, is_stall=False)
            return
        if observation.now < self._looked + LOOKING or not law.is_routed:
            return
        self._looked = observation.now
        gained = (past.level - estimate.level) / past.steepness if past else math.inf
        ahead = estimate.to_minimum
        if not estimate.is_placed and abs(ahead) > CLEAR:
            ahead = CLEAR * estimate.downhill
        is_steep = self._is_steep_ahead(observation, min(abs(ahead), CLEAR))
        is_steep &= not (self._errand and self._errand.is_final)
        is_heeded = detour is not None or estimate.is_placed
        is_barred = is_steep or (
            is_heeded and self.known.bars(observation, ahead) and self._covered(observation) < 0
        )
        if detour is None and is_barred:
            self._set_out(observation, is_stall=is_steep)
        elif detour and not is_barred and (gained > GAIN or not detour.is_stall):
            self._detour = None
        if gained > CLEAR and not self._detour:
            self._obstruction = None

    def _is_steep_ahead(self, observation: Observation, distance: float) -> bool:
        ahead = observation.pose.position + distance * observation.estimate.downhill
        return bool(self.known.steepness.suspicions(np.array([ahead]))[0])

    def _set_out(self, observation: Observation, is_stall: bool) -> None:
        estimate, self._detour = observation.estimate, Detour(observation, is_stall)
        steepness = abs(estimate.gradient) + 1e-9
        past = self._obstruction = self._obstruction or Obstruction(
            math.inf, steepness, len(self.known.trail) - 1
        )
        if estimate.level < past.level:
            past.level, past.steepness = estimate.level, steepness

    def _go(self, law: Law, observation: Observation, tight: Observation) -> Motion:
        """The way is found among the gaps that the robot fits, with no room to turn."""
        detour, past, place = self._detour, self._obstruction, observation.pose.position
        assert detour is not None and past is not None
        past.least = min(past.least, observation.estimate.level)
        is_led_by_slope = not (self._errand or observation.estimate.is_placed)
        if is_led_by_slope and past.met_band is None and self.known.met_steep >= past.since:
            past.met_band = place
        detour.work(observation, partial(self._search, tight))
        self._best = self._best if detour.is_wanted or self._errand else place
        if complaint := self._too_far(observation):
            return Motion(State.BLOCKED, complaint)
        if observation.now - detour.shut_since > PATIENCE:
            if past.refused and not past.is_retried:
                past.refused, past.is_retried, detour.shut_since = [], True, math.inf
            else:
                return fenced(observation) if detour.is_fenced else Motion(State.BLOCKED, NO_WAY)
        route = detour.route
        if route is None or route.length < AT_END:
            is_open = not (detour.is_stall or self._is_steep_ahead(observation, CLEAR))
            is_free = (is_open and detour.shut_since == math.inf) or route is not None
            if is_free and not (motion := law.steer(tight)).is_stalled:
                return motion
            if route is not None:
                detour.shut_since = min(detour.shut_since, observation.now)
                return Motion(State.BLOCKED, NO_WAY)
            return Motion(State.ESCAPING, "looking for a way on the map")
        estimate = detour.estimate(observation)
        motion = law.steer(replace(observation, estimate=estimate))
        if motion.is_stalled and observation.room:
            self._squeezed = place
        elif motion.is_stalled:
            past.refused.append(place + estimate.downhill * (observation.inflation + 0.01))
            detour.start_again()
        is_aside = route.length > abs(route.places[-1] - place) + ASIDE
        if motion.state is State.DRIVING and (detour.is_stall or (is_aside and not self._is_routed)):
            return replace(motion, state=State.ESCAPING, reason="going round by the map")
        return motion

    @property
    def _is_routed(self) -> bool:
        return self._errand is not None and self._errand.is_routed

    def _too_far(self, observation: Observation) -> str:
        detour, past, most = self._detour, self._obstruction, observation.parameters.max_detour
        assert detour is not None and past is not None
        place, route = observation.pose.position, detour.route
        driven = CRUMB * (len(self.known.trail) - past.since)
        extra = route.length - abs(route.places[-1] - place) if route else 0.0
        aside = abs(place - detour.start) * detour.is_stall
        is_far = not self._is_routed and max(driven / WANDERING, extra, aside) > most
        return f"no way round within max_detour, {most:g} m" if is_far else ""

    def _search(self, observation: Observation) -> Steps[Finding]:
        past, route = self._obstruction, self.route
        assert past is not None
        last: Array = route.places if route else np.zeros(0, complex)
        around = self.known.surroundings(observation, past.since, np.array(past.refused, complex), last)
        return cheapest_way(replace(around, met_band=past.met_band), self._wish(observation, past))

    def _wish(self, observation: Observation, past: Obstruction) -> Wish:
        estimate, fence, place = observation.estimate, observation.fence, observation.pose.position
        if self._errand and self._errand.place is None:
            return partial(wishes.surveyed, estimate.survey)
        if not estimate.is_placed and abs(estimate.to_minimum) > IN_SIGHT:
            level, lost = past.least - BEYOND * past.steepness, estimate.level - past.least
            depth = 2 * SUSPECTED * (self.known.met_steep >= past.since)
            return partial(wishes.further_down, self.known.forecast(), level, depth, estimate.survey, lost)
        out = estimate.to_minimum - fence.center
        if fence.radius and abs(out) > fence.radius - AT_FENCE:
            out *= (fence.radius - AT_FENCE) / abs(out)
        goal = place + fence.center + out
        views = self.known.views(goal, past.since)
        return partial(wishes.place, goal, self._covered(observation), views, estimate.survey)

    def _covered(self, observation: Observation) -> float:
        """How deep the minimum lies inside an inflated shape; negative if it is in none."""
        goal, shapes = observation.pose.position + observation.estimate.to_minimum, self.known.shapes
        shapes = shapes[shapes.within(2 * observation.inflation, goal)]
        return observation.inflation - float(shapes.distance(goal).min(initial=math.inf))
