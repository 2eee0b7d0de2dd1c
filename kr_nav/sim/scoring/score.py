"""Judge a run from a simulator's truth."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, Quaternion, up_of, yaw_of
from kr_nav.sim.physics.walkers import RADIUS as WALKER_RADIUS
from kr_nav.sim.world import World

ONE_CONTACT = 0.5  # s; touches nearer together than this are one
NEAR_THE_TOP = 0.3  # m below the summit of uneven ground that counts as success
TIPPED = math.radians(60)  # of tilt, from which neither robot rights itself


@dataclass(frozen=True)
class Result:
    """The contents of result.json."""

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

    def summary(self, aim: str = "summit") -> str:
        clearance = "" if self.min_clearance_m is None else f", least clearance {self.min_clearance_m:.2f} m"
        below = f" and {self.below_summit_m:.2f} m below it" * (
            aim == "summit" and self.below_summit_m >= 0.05
        )
        return (
            f"{self.state}: {self.reason}\n"
            f"{self.distance_to_summit_m:.2f} m from the {aim}{below} after {self.path_length_m:.1f} m and"
            f" {self.duration_s:.0f} s; {self.contacts} contacts{clearance}"
        )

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
        if touching:
            self.contacts += time - self._touched > ONE_CONTACT
            self._touched = time
        if walkers is not None and len(walkers):
            self._nearest_walker = min(self._nearest_walker, np.abs(walkers - place).min() - WALKER_RADIUS)
        self.most_tilt = max(self.most_tilt, math.acos(min(max(up_of(orientation)[2], -1.0), 1.0)))
        self.mishap = self.mishap or self._mishap(place, orientation)

    def _mishap(self, place: complex, orientation: Quaternion) -> str:
        world = self.world
        if len(ditches := world.bodies.ditches):
            wheels = Pose(place, yaw_of(orientation)).to_world(np.array([0, *world.robot.wheels]))
            if ditches.distance(wheels).min() < 0:
                return "in a ditch"
        if self.most_tilt > TIPPED:
            return "tipped over"
        return "" if world.land.holds(place) else "off the terrain"

    def is_over(self) -> bool:
        return self.time >= self.world.scenario.time_limit or bool(self.mishap)

    def result(self, state: str, reason: str) -> Result:
        world, path, end = self.world, np.array(self.places), self.places[-1]
        target, below = self._aim()
        clearance = min(world.bodies.distance(path).min(), self._nearest_walker) - world.robot.radius
        if self.is_over():
            reason = f"{self.mishap or 'out of time'} while {state}: {reason}"
        on_the_map = end + complex(*world.scenario.terrain.origin)
        is_unharmed = not self.contacts and not self.mishap
        return Result(
            success=state == "arrived" and is_unharmed and self.is_there(),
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
        )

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
