"""The seeded contents of a world: trees, boulders, the forest floor and grass."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.streams import stream
from kr_nav.sim.world.bodies import Bodies, Walls
from kr_nav.sim.world.land import Land

ELBOW_ROOM = 0.3  # m round the robot at a start that is chosen for it
BOULDERS = 14
EVERYWHERE = 50_000  # trees; where the terrain would take more, only what the robot can reach is sown
MOST = 1_000_000  # of anything
LOG_LENGTHS, BRANCH_LENGTHS, BRANCH_THICKNESSES = (1.5, 4.0), (0.5, 1.5), (0.03, 0.08)  # m
STUMP_RADII = (0.1, 0.25)  # m


@dataclass(frozen=True)
class Sower:
    """Keeps all that it adds clear of the start and the top."""

    scenario: Scenario
    land: Land
    start: complex
    top: complex

    def sow(self, bodies: Bodies, listed: int) -> Bodies:
        """The first `listed` trunks stay as the scenario gives them."""
        random = stream(self.scenario.seed, "trees")
        bodies = self._trees(self._boulders(bodies, random), random)
        return self._branches(self._floor(self._leans(bodies, listed)), listed)

    def _boulders(self, bodies: Bodies, random: np.random.Generator) -> Bodies:
        trees, way = self.scenario.trees, self.start - self.top
        count = (
            BOULDERS * bool(trees.density and not trees.stand) if trees.boulders is None else trees.boulders
        )
        places = self.top + 1.2 * way * np.sqrt(random.random(count)) * _bearings(random, count)
        places[:1] = self.top + way / 2
        a = random.uniform(0.6, 1.2, count)
        new = Ellipses.of(places, a, a * random.uniform(0.45, 0.75, count), random.uniform(0, math.pi, count))
        return replace(bodies, boulders=Ellipses.join(bodies.boulders, new[self._is_free(bodies, places, a)]))

    def _trees(self, bodies: Bodies, random: np.random.Generator) -> Bodies:
        trees = self.scenario.trees
        places = self._scatter(0.0 if trees.stand else trees.density, "trees.density", random)
        radii = random.uniform(min(trees.diameters), max(trees.diameters), len(places)) / 2
        new = Ellipses.of(places, radii)[self._is_free(bodies, places, radii)]
        leans = np.append(bodies.leans, np.zeros(len(new)))
        return replace(bodies, trunks=Ellipses.join(bodies.trunks, new), leans=leans)

    def _leans(self, bodies: Bodies, listed: int) -> Bodies:
        random, count = stream(self.scenario.seed, "leans"), len(bodies.trunks) - listed
        leans = np.tan(random.uniform(0, self.scenario.clutter.lean, count)) * _bearings(random, count)
        return replace(bodies, leans=np.append(bodies.leans[:listed], leans))

    def _floor(self, bodies: Bodies) -> Bodies:
        clutter, random = self.scenario.clutter, stream(self.scenario.seed, "clutter")
        places = self._scatter(clutter.density, "clutter.density", random)
        count = len(places)
        heights, radii = (
            random.uniform(min(clutter.heights), max(clutter.heights), count),
            random.uniform(*STUMP_RADII, count),
        )
        halves = random.uniform(*LOG_LENGTHS, count) / 2 * _bearings(random, count)
        logs = Walls.between(np.array([places - halves, places + halves]).T, heights, heights)[1::2]
        stumps = (np.arange(count) % 2 == 0) & self._is_free(bodies, places, radii)
        return replace(
            bodies,
            stumps=Ellipses.join(bodies.stumps, Ellipses.of(places, radii)[stumps]),
            stump_heights=np.append(bodies.stump_heights, heights[stumps]),
            logs=bodies.logs + self._out_of_the_way(logs),
        )

    def _branches(self, bodies: Bodies, listed: int) -> Bodies:
        clutter, random = self.scenario.clutter, stream(self.scenario.seed, "branches")
        trunks = np.arange(listed, len(bodies.trunks))
        owners = np.repeat(trunks, random.poisson(clutter.branches, len(trunks)))
        count = len(owners)
        heights = random.uniform(min(clutter.branch_heights), max(clutter.branch_heights), count)
        roots = bodies.trunks.center[owners] + bodies.leans[owners] * heights
        reach = bodies.trunks.a[owners] + random.uniform(*BRANCH_LENGTHS, count)
        ends = np.array([roots, roots + reach * _bearings(random, count)]).T
        branches = Walls.between(ends, random.uniform(*BRANCH_THICKNESSES, count), heights)
        return replace(bodies, logs=bodies.logs + self._out_of_the_way(branches))

    def _scatter(self, density: float, name: str, random: np.random.Generator) -> Array:
        scenario, low, high = self.scenario, self.land.low, self.land.high
        if density * (high - low).real * (high - low).imag / 1e4 > EVERYWHERE:
            reach = scenario.parameters.max_linear_speed * scenario.time_limit + scenario.lidar.range
            low = complex(max(low.real, self.start.real - reach), max(low.imag, self.start.imag - reach))
            high = complex(min(high.real, self.start.real + reach), min(high.imag, self.start.imag + reach))
        size = high - low
        count = math.ceil(density * size.real * size.imag / 1e4)
        if count > MOST:
            raise InputError(f"{name} asks for {count}, above the limit of {MOST}; lower it, or time_limit")
        return low + size.real * random.random(count) + 1j * size.imag * random.random(count)

    def _is_free(self, bodies: Bodies, places: Array, radii: Array) -> Array:
        free = np.abs(places - self.start) > radii + self.scenario.parameters.robot_radius + ELBOW_ROOM
        free &= np.abs(places - self.top) > radii + self.scenario.trees.clearing
        return free & self.land.holds(places) & (bodies.distance(places) > radii)

    def _out_of_the_way(self, logs: Walls) -> Walls:
        room = self.scenario.parameters.robot_radius + ELBOW_ROOM, self.scenario.trees.clearing
        is_clear = (logs.distance(np.array([self.start, self.top])) > room).all(axis=1)
        return logs[is_clear & self.land.holds(logs.spines(2)).all(axis=1)]


def sow_grass(scenario: Scenario) -> tuple[Array, Array]:
    """Each stalk's place, and how far it sways."""
    random, places, sways = stream(scenario.seed, "grass"), np.zeros(0, complex), np.zeros(0)
    for patch in scenario.grass:
        inner, outer = sorted((0.0, *patch.radii)[-2:])
        count = round(patch.density * math.pi * (outer**2 - inner**2))
        if len(places) + count > MOST:
            raise InputError(f"grass asks for more than {MOST} stalks; lower its density or its radii")
        offsets = np.sqrt(random.uniform(inner**2, outer**2, count)) * _bearings(random, count)
        places = np.append(places, complex(*patch.center) - complex(*scenario.terrain.origin) + offsets)
        sways = np.append(sways, np.full(count, patch.sway))
    return places, sways


def _bearings(random: np.random.Generator, count: int) -> Array:
    return np.exp(1j * random.uniform(0, math.tau, count))
