"""Where the robot starts."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.geometry import Pose
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.streams import stream
from kr_nav.sim.world.bodies import Bodies
from kr_nav.sim.world.land import Land
from kr_nav.sim.world.sowing import ELBOW_ROOM

FLANK = math.tan(math.radians(3)), math.tan(math.radians(22))  # slopes that a robot can feel and climb
RINGS = (12.0, 30.0), (30.0, 80.0)  # m from the summit; the second is for a broad top
RISE = 1.5  # m, at least, to the summit
SUMMITS = 12  # that are tried


class Starts:
    """`plot` is the two corners between which a start is chosen."""

    def __init__(self, scenario: Scenario, land: Land, bodies: Bodies, plot: tuple[complex, complex]) -> None:
        self.scenario, self.land, self.bodies, self.plot = scenario, land, bodies, plot
        self.random = stream(scenario.seed, "start")

    def choose(self, middle: complex, on_flank: bool) -> Pose:
        start, heading = self.scenario.start, self.random.uniform(-math.pi, math.pi)
        if start.position is not None:
            place = self._given(complex(*start.position) - complex(*self.land.terrain.origin))
        else:
            flank = self._on_a_flank() if on_flank else None
            place = self._round(middle) if flank is None else flank
        return Pose(place, heading if start.heading is None else start.heading)

    def _given(self, place: complex) -> complex:
        land, radius = self.land, self.scenario.parameters.robot_radius
        if not land.holds(place, 2 * radius):
            low, high = (corner + complex(*land.terrain.origin) for corner in (land.low, land.high))
            raise InputError(
                "start.position is off the terrain; move it nearer the middle of"
                f" [{low.real:.0f}, {low.imag:.0f}] to [{high.real:.0f}, {high.imag:.0f}]"
            )
        if self.bodies.distance(place) < radius:
            raise InputError("start.position puts the robot inside an obstacle; move it, or leave it unset")
        return place

    def _round(self, middle: complex) -> complex:
        terrain, half, given = (
            self.land.terrain,
            self.land.high - self.land.middle,
            self.scenario.start.distance,
        )
        foot = min(half.real, half.imag) if terrain.grid else float(np.mean(terrain.radii))
        distance = 2 / 3 * foot if given is None else given
        places = self._free(middle + distance * np.exp(1j * self.random.uniform(0, math.tau, 500)))
        if not len(places):
            raise InputError(
                f"start.distance: no free place {distance:g} m out; change it, or give start.position"
            )
        return complex(places[0])

    def _on_a_flank(self) -> complex | None:
        """Below a true summit if there is one, else below the highest ground; None where all is flat."""
        (low, high), land, at_the_edge = self.plot, self.land, None
        x, y = self.random.random((2, 10 * SUMMITS))
        tried: set[complex] = set()
        for seed in self._free(low + x * (high - low).real + 1j * y * (high - low).imag).tolist():
            if len(tried) < SUMMITS and self._is_flank(seed) and (top := land.summit(seed)) not in tried:
                tried.add(top)
                is_inland = land.is_inland(top)
                if (is_inland or at_the_edge is None) and (place := self._below(top)) is not None:
                    if is_inland:
                        return place
                    at_the_edge = place
        return at_the_edge

    def _below(self, top: complex) -> complex | None:
        land, given = self.land, self.scenario.start.distance
        for near, far in RINGS if given is None else [(given, given)]:
            offsets = self.random.uniform(near, far, 100) * np.exp(1j * self.random.uniform(0, math.tau, 100))
            places = self._free(top + offsets)
            places = places[land.hill(places) < land.hill(top) - RISE * (given is None)]
            # Those with the gentlest straight way up come first.
            ways = land.hill(np.linspace(places, top, 20))
            places = places[np.argsort(np.abs(np.diff(ways, axis=0)).max(axis=0) / np.abs(places - top))]
            for place in [place for place in places.tolist() if self._is_flank(place)][:3]:
                if land.summit(place) == top:
                    return complex(place)
        return None

    def _is_flank(self, place: complex) -> bool:
        return FLANK[0] < abs(self.land.slope(place)) < FLANK[1]

    def _free(self, places: Array) -> Array:
        (low, high), room = self.plot, self.scenario.parameters.robot_radius + ELBOW_ROOM
        places = np.clip(places.real, low.real, high.real) + 1j * np.clip(places.imag, low.imag, high.imag)
        return places[self.land.holds(places, 1.0) & (self.bodies.distance(places) > room)]
