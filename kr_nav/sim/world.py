"""Grow a scenario into one definite world, which both simulators and the scorer share."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.stem_map import read_stems
from kr_nav.geometry import Pose
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.bodies import Bodies, Walls
from kr_nav.sim.land import Land
from kr_nav.sim.robot import Robot
from kr_nav.sim.scenario import Scenario, load_scenario

ELBOW_ROOM = 0.3  # m round the robot at a start that is chosen for it
BOULDERS = 14


@dataclass(frozen=True)
class World:
    scenario: Scenario
    land: Land
    bodies: Bodies
    start: Pose
    goal: complex | None
    crossings: Array  # a row for each walker: the two ends of its beat

    @property
    def robot(self) -> Robot:
        return Robot(self.scenario.parameters.robot_radius)

    @property
    def parameters(self) -> Parameters:
        """What the nodes are told: the scenario's parameters, and how the simulated robot is built."""
        given = self.scenario.parameters
        return replace(
            given,
            autostart=True,
            objective="hill" if self.goal is None else "goal",
            robot_height=given.robot_height or self.robot.drum[1],
            lidar_pose=given.lidar_pose or self.robot.lidar_pose,
            imu_pose=given.imu_pose or self.robot.imu_pose,
        )

    @property
    def stance(self) -> tuple[float, float, float]:
        """The height, roll and pitch at which to set the robot down."""
        slope = self.land.slope(self.start.position) / self.start.heading
        pitch = -math.atan(slope.real)
        return (
            float(self.land.height(self.start.position)) + 0.01,
            math.atan(slope.imag * math.cos(pitch)),
            pitch,
        )

    def span(self, footprints: Array, height: float) -> tuple[Array, Array]:
        """The bottom and top of bodies that stand `height` tall, each on its own row of points."""
        ground = self.land.height(footprints)
        return ground.min(axis=1) - 0.5, ground.max(axis=1) + height

    def target(self, place: complex) -> complex:
        """Where a robot that ended at `place` should have."""
        return self.land.summit(place) if self.goal is None else self.goal


def load_world(path: Path | None, stand: Path | None = None, seed: int | None = None) -> World:
    scenario = load_scenario(path, stand, seed)
    try:
        return build_world(scenario)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None


def build_world(scenario: Scenario) -> World:
    # A stream each, so that changing one part of a scenario leaves the rest as it was.
    streams = np.random.SeedSequence(scenario.seed).spawn(4)
    for_land, for_start, for_trees, for_walkers = map(np.random.default_rng, streams)
    land, origin = Land(scenario.terrain, for_land), complex(*scenario.terrain.origin)
    bodies = _listed(scenario, origin)
    plot = land.low, land.high
    if scenario.trees.stand:
        stand, plot = _stand(scenario, land, origin)
        bodies = replace(bodies, trunks=Ellipses.join(bodies.trunks, stand))
    start = _start(scenario, land, bodies, plot, for_start)
    goal = None if scenario.goal is None else complex(*scenario.goal) - origin
    if goal is not None and not land.holds(goal):
        raise InputError("goal is off the terrain; move it, or widen terrain.radii")
    top = land.middle if goal is None else goal
    bodies = _sow(scenario, land, bodies, start.position, top, for_trees)

    way = top - start.position
    middles = start.position + way * for_walkers.uniform(0.15, 0.85, scenario.walkers)
    across = 1j * np.exp(1j * (np.angle(way) + for_walkers.uniform(-0.4, 0.4, scenario.walkers)))
    ends = for_walkers.uniform(2, 5, (scenario.walkers, 2)) * [-1, 1]
    return World(scenario, land, bodies, start, goal, middles[:, None] + across[:, None] * ends)


def _listed(scenario: Scenario, origin: complex) -> Bodies:
    listed = scenario.obstacles
    shapes = Ellipses.of(
        [complex(*body.center) - origin for body in listed],
        [max(body.radii) for body in listed],
        [min(body.radii) for body in listed],
        [body.angle + (math.pi / 2 if body.radii[0] < body.radii[-1] else 0) for body in listed],
    )
    ends = np.array([wall.ends for wall in scenario.walls], dtype=float).reshape(-1, 4).view(complex) - origin
    along, thickness = ends[:, 1] - ends[:, 0], np.array([wall.thickness for wall in scenario.walls])
    walls = Walls(ends.mean(axis=1), (np.abs(along) + 1j * thickness) / 2, np.angle(along))
    return Bodies(shapes[shapes.a == shapes.b], shapes[shapes.a > shapes.b], walls)


def _stand(scenario: Scenario, land: Land, origin: complex) -> tuple[Ellipses, tuple[complex, complex]]:
    """The surveyed stems that fall on the terrain, and the corners of their plot."""
    trees = scenario.trees
    places, radii = read_stems(Path(trees.stand or ""))
    low, high = complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())
    shift = origin if scenario.terrain.grid else complex(*trees.summit) if trees.summit else (low + high) / 2
    stand = Ellipses.of(places - shift, radii)[land.holds(places - shift)]
    if not len(stand):
        raise InputError(
            f"{trees.stand}: no stem is on the terrain; check the units, terrain.origin and trees.summit"
        )
    # A handful of stems is no plot, and sets no bound to the start.
    is_plot = min((high - low).real, (high - low).imag) > 10
    return stand, (low - shift, high - shift) if is_plot else (land.low, land.high)


def _start(
    scenario: Scenario, land: Land, bodies: Bodies, plot: tuple[complex, complex], random: np.random.Generator
) -> Pose:
    start, radius = scenario.start, scenario.parameters.robot_radius
    heading = random.uniform(-math.pi, math.pi)
    if start.position is not None:
        place = complex(*start.position) - complex(*scenario.terrain.origin)
        if not land.holds(place, 2 * radius):
            raise InputError("start.position is off the terrain; move it nearer the middle")
        if bodies.distance(place) < radius:
            raise InputError("start.position puts the robot inside an obstacle; move it, or leave it unset")
    else:
        half = land.high - land.middle
        foot = min(half.real, half.imag) if scenario.terrain.grid else float(np.mean(scenario.terrain.radii))
        distance = 2 / 3 * foot if start.distance is None else start.distance
        places = land.middle + distance * np.exp(1j * random.uniform(0, math.tau, 500))
        low, high = plot
        places = np.clip(places.real, low.real, high.real) + 1j * np.clip(places.imag, low.imag, high.imag)
        places = places[land.holds(places, 1.0) & (bodies.distance(places) > radius + ELBOW_ROOM)]
        if not len(places):
            raise InputError(
                f"start.distance: no free place {distance:g} m out; change it, or give start.position"
            )
        place = complex(places[0])
    return Pose(place, heading if start.heading is None else start.heading)


def _sow(
    scenario: Scenario, land: Land, bodies: Bodies, start: complex, top: complex, random: np.random.Generator
) -> Bodies:
    """Add the seeded boulders and trees, clear of the start, the top and what stands there already."""
    trees, size = scenario.trees, land.high - land.low
    density = 0.0 if trees.stand else trees.density

    def is_free(places: Array, radii: Array) -> Array:
        free = np.abs(places - start) > radii + scenario.parameters.robot_radius + ELBOW_ROOM
        free &= np.abs(places - top) > radii + trees.clearing
        return free & land.holds(places) & (bodies.distance(places) > radii)

    count = (BOULDERS if density else 0) if trees.boulders is None else trees.boulders
    way = start - top
    places = top + 1.2 * way * np.sqrt(random.random(count)) * np.exp(1j * random.uniform(0, math.tau, count))
    places[:1] = top + way / 2
    a = random.uniform(0.6, 1.2, count)
    boulders = Ellipses.of(
        places, a, a * random.uniform(0.45, 0.75, count), random.uniform(0, math.pi, count)
    )
    bodies = replace(bodies, boulders=Ellipses.join(bodies.boulders, boulders[is_free(places, a)]))

    count = math.ceil(density * size.real * size.imag / 1e4)
    if count > 50_000:
        raise InputError(f"trees.density asks for {count} trees, above the limit of 50000; lower it")
    places = land.low + size.real * random.random(count) + 1j * size.imag * random.random(count)
    radii = random.uniform(min(trees.diameters), max(trees.diameters), count) / 2
    return replace(
        bodies, trunks=Ellipses.join(bodies.trunks, Ellipses.of(places, radii)[is_free(places, radii)])
    )
