"""An outing has two legs: out by the user's objective, and home."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from kr_nav.control.battery import Battery
from kr_nav.control.decision import Motion, State
from kr_nav.inputs import Inputs
from kr_nav.localization.home import Home
from kr_nav.objectives.estimate import Estimate, Objective
from kr_nav.objectives.external import External
from kr_nav.objectives.goal import Target
from kr_nav.objectives.hill import Hill
from kr_nav.objectives.hill_by_gps import HillByGps
from kr_nav.objectives.homeward import Homeward
from kr_nav.objectives.locator import Locator
from kr_nav.routing.trail import Trail

OBJECTIVES: dict[str, Callable[[Inputs, Locator], Objective]] = {
    "hill": lambda inputs, _: (HillByGps if inputs.parameters.slope_from == "gps" else Hill)(inputs),
    "goal": Target,
    "external": lambda inputs, _: External(inputs),
}
TOP = "top_x", "top_y", "top_height", "top_latitude", "top_longitude", "top_altitude"


class Outing:
    outward: Objective
    _homeward: Homeward | None

    def __init__(self, inputs: Inputs, locator: Locator, battery: Battery) -> None:
        self.inputs, self._locator, self.battery = inputs, locator, battery
        self.forget()
        self.recall = ""  # why it is going home, or has gone
        self.ending: Motion | None = None  # of the way out
        self._top: dict[str, float | str] = dict.fromkeys(TOP, math.nan)
        self._searched = math.nan

    @property
    def objective(self) -> Objective:
        return self._homeward or self.outward

    def forget(self) -> None:
        """The track frame has begun again. A robot that was called home must not set out once more."""
        self.outward = OBJECTIVES[self.inputs.parameters.objective](self.inputs, self._locator)
        self._homeward = None

    def set_out(self) -> None:
        self._homeward, self.recall = None, ""

    def begin(self) -> None:
        """Make an attempt at the present leg."""
        self.ending = self.ending if self.recall else None
        self.objective.begin()

    def turn_home(self, why: str, home: Home, trail: Trail) -> None:
        terrain = self.outward.terrain if isinstance(self.outward, Hill) else None
        self._homeward, self.recall = Homeward(self.inputs, home, trail, terrain), why

    def call(self, outcome: Motion | None) -> str:
        """Why it should turn home now, if it should. `outcome` is how the way out has ended."""
        if self.recall:
            return ""
        if self.battery.is_low:
            return f"as the battery is down to {self.battery.charge:.0%}"
        when = self.inputs.parameters.return_home
        if outcome and outcome.state is State.ARRIVED and when != "never":
            return "having arrived"
        return f"after {outcome.state.value}" if outcome and when == "always" else ""

    def end(self, outcome: Motion, estimate: Estimate, fix: dict[str, str]) -> Motion:
        """Note how a leg has ended. `fix` has the status's latitude, longitude and altitude."""
        if self.recall:
            if outcome.state is State.ARRIVED:
                return replace(outcome, reason=f"home, {self.recall}; {outcome.reason}")
            return replace(outcome, reason=f"on the way home, {outcome.reason}")
        self.ending = outcome
        if outcome.state is State.ARRIVED:
            place = self.inputs.ego.estimator.pose.position
            self._top = dict(zip(TOP, (place.real, place.imag, estimate.height, *fix.values())))
            self._searched = estimate.searched
        return outcome

    def figures(self, estimate: Estimate | None) -> dict[str, float | str]:
        searched = estimate.searched if estimate else math.nan
        return {
            "searched": self._searched if self.recall else searched,
            "leg": "home" if self.recall else "out",
            "way_out": f"{self.ending.state.value}: {self.ending.reason}" if self.ending else "",
            **self._top,
            "charge": self.battery.charge,
            "goals": self.inputs.goals.count,
        }

    def warnings(self) -> list[str]:
        goals, objective, found = self.inputs.goals, self.inputs.parameters.objective, self.battery.warnings()
        if objective != "goal" and goals.given:
            found.append(f"{goals.topic}: a goal is ignored while objective is {objective}; set that to goal")
        elif goals.given and not goals.current:
            found.append(f"{goals.topic}: {self.inputs.streams[goals.topic].fault}")
        return found
