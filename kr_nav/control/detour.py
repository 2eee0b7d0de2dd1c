"""One way round: f0 is the cost-to-go, found afresh as the map grows, and the law descends φ_k as ever."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kr_nav.control.free_space import FreeSpace
from kr_nav.control.law import Observation
from kr_nav.geometry import dot, unit
from kr_nav.objectives.estimate import Estimate
from kr_nav.routing.cost_to_go import Finding, Steps
from kr_nav.routing.route import Route
from kr_nav.safety import stopping

PERIOD = 0.8  # s from the start of one search to that of the next
NEAREST, FARTHEST = 0.35, 2.5  # m along the route, between which lies the place that it makes for
DITHERING = 8.0  # m within which two turns about are in one place


class Detour:
    def __init__(self, observation: Observation, is_stall: bool) -> None:
        self.start, self.is_stall = observation.pose.position, is_stall
        self.route: Route | None = None
        self.shut_since = math.inf  # the time from which no search has found a way
        self.is_fenced, self.is_wanted = False, True
        self._steps: Steps[Finding] | None = None
        self._began = self._worked = -math.inf
        self._calls, self._turns, self._turned = 0, 0, self.start

    def work(self, observation: Observation, search: Callable[[], Steps[Finding]]) -> None:
        """Call every step, to do the next part of a search."""
        if observation.now > self._worked + PERIOD:
            self.shut_since = math.inf  # nothing was searched for while another manoeuvre led
        self._worked = observation.now
        if self._steps is None and observation.now >= self._began + PERIOD:
            self._steps, self._began = search(), observation.now
        try:
            if self._steps:
                next(self._steps)
        except StopIteration as end:
            (found, self.is_fenced, self.is_wanted), self._steps = end.value, None
            if not (found and self._holds_on(found, observation.pose.position)):
                self.route = found
            self.shut_since = math.inf if self.route else min(self.shut_since, observation.now)
        if self.route:
            self.route.advance(observation.pose.position, FARTHEST)

    def _holds_on(self, found: Route, place: complex) -> bool:
        """Two ways may each look worse from nearer. So each turn about in one place takes twice as many
        searches to call for it as the last."""
        old, new = (route and route.ahead(FARTHEST, FARTHEST)[0] - place for route in (self.route, found))
        if not old or not new or abs(old) < NEAREST or dot(old, new) >= 0:
            self._calls = 0
            return False
        self._turns *= abs(place - self._turned) < DITHERING
        self._calls += 1
        if self._calls < 2**self._turns:
            return True
        self._calls, self._turns, self._turned = 0, self._turns + 1, place
        return False

    def start_again(self) -> None:
        self.route, self._steps, self._began = None, None, -math.inf

    def estimate(self, observation: Observation) -> Estimate:
        """The cost-to-go falls fastest towards the farthest place on the route that is in plain reach."""
        assert self.route is not None
        look = max(FARTHEST, stopping.reach(observation.parameters))
        offsets = self.route.ahead(NEAREST, look) - observation.pose.position
        distances = np.abs(offsets) + 1e-9
        is_clear = FreeSpace(observation, look).runs(offsets / distances) >= np.minimum(distances, look)
        offset = complex(offsets[np.flatnonzero(is_clear).max(initial=0)])
        cost = float(self.route.costs[0])
        return replace(observation.estimate, f0=cost, level=cost, gradient=-unit(offset), to_minimum=offset)
