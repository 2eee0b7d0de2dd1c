"""Judge a run from a simulator's truth."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, Quaternion, up_of, yaw_of
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.physics.walkers import RADIUS as WALKER_RADIUS
from kr_nav.sim.scoring.wording import metres, way
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import Walls

ONE_CONTACT = 0.5  # s; touches nearer together than this are one
NEAR_THE_TOP = 0.3  # m below the summit of uneven ground that counts as success
AT_HOME = 0.5  # m from the start that count as success on the way back
TIPPED = math.radians(60)  # of tilt, from which neither robot rights itself
#: For each mishap, the kind of its incident and what the robot did.
_MISHAPS = {
    "in a ditch": ("fall", "fell into a ditch"),
    "tipped over": ("fall", "tipped over"),
    "off the terrain": ("off terrain", "left the terrain"),
}


class Incident(NamedTuple):
    """Something that only the truth shows."""

    time: float
    place: complex
    kind: str
    text: str


@dataclass(frozen=True)
class WayHome:
    success: bool
    state: str
    reason: str
    distance_to_start_m: float
    path_length_m: float
    duration_s: float

    def summary(self) -> str:
        return (
            f"{self.state}: {self.reason}\n{self.distance_to_start_m:.2f} m from the start after"
            f" {self.path_length_m:.1f} m and {self.duration_s:.0f} s more"
        )


@dataclass(frozen=True)
class Result:
    """The contents of result.json. If the robot went home, the success, the contacts and the clearance are
    of both legs, and the other figures of the way out."""

    # `arrived`, with no contact or mishap, near enough the summit or the nearest place that the robot fits.
    success: bool
    state: str
    reason: str
    distance_to_summit_m: float
    contacts: int
    min_clearance_m: float | None  # None in a world with nothing in it
    path_length_m: float
    duration_s: float
    seed: int
    end: tuple[float, float]  # in the scenario's coordinates
    below_summit_m: float
    verdict: str = ""  # whether it succeeded, and why not
    unseen_m: float = 0.0  # of the path, on ground that `terrain.unseen` marks
    home: WayHome | None = None

    def summary(self, aim: str = "summit") -> str:
        clearance = "" if self.min_clearance_m is None else f", least clearance {self.min_clearance_m:.2f} m"
        is_below = aim == "summit" and self.below_summit_m >= 0.05
        below = f" and {self.below_summit_m:.2f} m below it" if is_below else ""
        unseen = f"\n{self.unseen_m:.1f} m of the path lay on ground that was never seen, and is a guess"
        return (
            f"{self.verdict}\n{self.state}: {self.reason}\n"
            f"{self.distance_to_summit_m:.2f} m from the {aim}{below} after {self.path_length_m:.1f} m and"
            f" {self.duration_s:.0f} s; {self.contacts} contacts{clearance}{unseen if self.unseen_m else ''}"
        ).lstrip() + (f"\n{self.home.summary()}" if self.home else "")

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2, allow_nan=False)


class Score:
    def __init__(self, world: World) -> None:
        self.world = world
        self.time = 0.0
        self.places = [world.start.position]
        self.contacts = 0
        self.most_tilt = 0.0  # rad
        self.mishap = ""  # that ended the run
        self.incidents: list[Incident] = []
        self.way_out: Result | None = None  # once it has turned for home
        self._top = 0j  # where that should have ended
        self._unseen = 0.0  # m
        self._was_unseen = False
        self._touched = -math.inf
        self._nearest_walker = math.inf

    def observe(
        self,
        time: float,
        place: complex,
        touching: bool,
        walkers: Array | None = None,
        orientation: Quaternion = (0.0, 0.0, 0.0, 1.0),
    ) -> None:
        self.time = time
        self.places.append(place)
        self._observe_ground(place)
        if touching:
            if time - self._touched > ONE_CONTACT:
                self.contacts += 1
                self._note("contact", f"touched {self._nearest_body(place, walkers)}")
            self._touched = time
        if walkers is not None and len(walkers):
            self._nearest_walker = min(self._nearest_walker, np.abs(walkers - place).min() - WALKER_RADIUS)
        self.most_tilt = max(self.most_tilt, math.acos(min(max(up_of(orientation)[2], -1.0), 1.0)))
        if not self.mishap and (mishap := self._mishap(place, orientation)):
            self.mishap = mishap
            self._note(*_MISHAPS[mishap])

    def _note(self, kind: str, text: str) -> None:
        self.incidents.append(Incident(self.time, self.places[-1], kind, text))

    def _observe_ground(self, place: complex) -> None:
        is_unseen = bool(self.world.land.is_unseen(place))
        if is_unseen:
            self._unseen += abs(place - self.places[-2])
            if not self._was_unseen:
                self._note("unseen", "entered ground that was never seen, and is a guess")
        self._was_unseen = is_unseen

    def _nearest_body(self, place: complex, walkers: Array | None) -> str:
        bodies = self.world.bodies.near(place, 1.0)
        kinds: dict[str, Ellipses | Walls] = {
            "a trunk": bodies.trunks,
            "a rock": bodies.boulders,
            "a wall": bodies.walls,
            "a stump": bodies.stumps,
            "a log or a branch": bodies.low_logs,
        }
        gaps = {
            name: shapes.distance(np.array([place])).min() for name, shapes in kinds.items() if len(shapes)
        }
        if walkers is not None and len(walkers):
            gaps["a person"] = np.abs(walkers - place).min() - WALKER_RADIUS
        return min(gaps, key=gaps.__getitem__, default="something")

    def _mishap(self, place: complex, orientation: Quaternion) -> str:
        world = self.world
        if len(ditches := world.bodies.ditches):
            wheels = Pose(place, yaw_of(orientation)).to_world(np.array([0, *world.robot.wheels]))
            if ditches.distance(wheels).min() < 0:
                return "in a ditch"
        if self.most_tilt > TIPPED:
            return "tipped over"
        return "" if world.land.holds(place) else "off the terrain"

    def follow(self, status: Mapping[str, float | str]) -> None:
        """Take the values of each status, which tell when the robot turns for home."""
        if self.way_out is None and status.get("leg") == "home":
            state, _, reason = str(status["way_out"] or "driving: it was called home").partition(": ")
            self._top, self.way_out = self.target, self._of_leg(state, reason)

    def is_over(self) -> bool:
        """Each leg has the whole time limit."""
        began = self.way_out.duration_s if self.way_out else 0.0
        return self.time - began >= self.world.scenario.time_limit or bool(self.mishap)

    def result(self, state: str, reason: str) -> Result:
        whole, out = self._of_leg(state, reason), self.way_out
        if out is None:
            return whole
        miss = abs(self.places[-1] - self.places[0])
        is_home = (
            state == "arrived" and miss <= AT_HOME and whole.contacts == out.contacts and not self.mishap
        )
        length, duration = whole.path_length_m - out.path_length_m, whole.duration_s - out.duration_s
        home = WayHome(is_home, state, whole.reason, round(miss, 3), round(length, 3), round(duration, 3))
        ending = "touched something, and ended" if whole.contacts > out.contacts else self._ending(state)
        verdict = (
            f"{out.verdict}; then it {'came home' if is_home else ending}, {metres(miss)} from its start"
        )
        return replace(
            out,
            success=out.success and is_home,
            contacts=whole.contacts,
            min_clearance_m=whole.min_clearance_m,
            verdict=f"failed on the way home: {verdict}" if out.success and not is_home else verdict,
            home=home,
        )

    def _of_leg(self, state: str, reason: str) -> Result:
        world, path, end = self.world, np.array(self.places), self.places[-1]
        target, below = self._aim()
        clearance = min(world.bodies.distance(path).min(), self._nearest_walker) - world.robot.radius
        if self.is_over():
            reason = f"{self.mishap or 'out of time'} while {state}: {reason}"
        on_the_map = end + complex(*world.scenario.terrain.origin)
        is_unharmed = not self.contacts and not self.mishap
        success = state == "arrived" and is_unharmed and self.is_there()
        return Result(
            success=success,
            state=state,
            reason=reason,
            distance_to_summit_m=round(abs(end - target), 3),
            contacts=int(self.contacts),
            min_clearance_m=round(float(clearance), 3) if math.isfinite(clearance) else None,
            path_length_m=round(float(np.abs(np.diff(path)).sum()), 3),
            duration_s=round(self.time, 3),
            seed=world.scenario.seed,
            end=(round(on_the_map.real, 3), round(on_the_map.imag, 3)),
            below_summit_m=round(max(below, 0.0), 3),
            verdict=self._verdict(state, success),
            unseen_m=round(self._unseen, 3),
        )

    @property
    def target(self) -> complex:
        """Where the way out should have ended."""
        return self._top if self.way_out else self._aim()[0]

    def _verdict(self, state: str, success: bool) -> str:
        aim, (target, below) = self.world.aim, self._aim()
        offset = target - self.places[-1]
        if success:
            return f"arrived successfully, {metres(abs(offset))} from the {aim}"
        if self.is_there():
            is_on_it = abs(offset) <= self.world.scenario.tolerance
            where = f"at the {aim}" if is_on_it else f"{metres(abs(offset))} from the {aim}"
        elif aim == "summit" and below >= 0.05:
            where = f"{metres(below)} below the summit, which lies {way(offset)}"
        else:
            where = f"away from the {aim}, which lies {way(offset)}"
        deeds = [f"{self._ending(state)} {where}"]
        if touches := [incident for incident in self.incidents if incident.kind == "contact"]:
            more = f" ({len(touches)} contacts in all)" if len(touches) > 1 else ""
            deeds.insert(0, f"{touches[0].text} at {touches[0].time:.0f} s{more}")
        return f"failed: {', and '.join(deeds)}"

    def _ending(self, state: str) -> str:
        if self.mishap:
            return _MISHAPS[self.mishap][1] if self.mishap in _MISHAPS else f"went {self.mishap},"
        endings = {"arrived": "stopped", "blocked": "was blocked", "no_gradient": "found nothing to follow"}
        return endings.get(state, "ran out of time" if self.is_over() else f"was still {state}")

    def _aim(self) -> tuple[complex, float]:
        """Where it should have ended, and how far below the summit it is."""
        world, end = self.world, self.places[-1]
        top = world.top(end)
        below = float(world.land.hill(top) - world.land.hill(end))
        return top if world.aim == "summit" else world.target(end), below

    def is_there(self) -> bool:
        """An uneven top may be broad or sharp, so it is judged by height, unless something stands on it."""
        world, scenario = self.world, self.world.scenario
        if scenario.source and scenario.source.kind == "noise":
            return False
        end, (target, below) = self.places[-1], self._aim()
        miss = min(abs(end - target), np.abs(resting_places(world, target) - end).min(initial=math.inf))
        if world.aim != "summit" or world.land.is_dome:
            return bool(miss <= scenario.tolerance)
        is_taken = world.bodies.distance(target) < world.robot.radius
        return bool(below <= NEAR_THE_TOP or (is_taken and miss <= scenario.tolerance))


def resting_places(world: World, target: complex) -> Array:
    """The places nearest the target, to within 5 cm, at which the robot fits."""
    ring = np.exp(2j * np.pi * np.arange(180) / 180)
    for distance in np.arange(0, 10, 0.05):
        places = target + distance * ring
        fits = world.bodies.distance(places) >= world.robot.radius
        if fits.any():
            return places[fits]
    return ring[:0]
