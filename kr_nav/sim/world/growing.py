"""Grow a scenario into one definite world, which both simulators and the scorer share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.files.omissions import Omissions
from kr_nav.files.stem_map import read_stems
from kr_nav.geometry import Pose
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.robot import Robot, robot_of
from kr_nav.sim.scenario import Line, Scenario, load_scenario
from kr_nav.sim.streams import stream
from kr_nav.sim.world.bodies import WALL_HEIGHT, Bodies, Walls
from kr_nav.sim.world.land import Land
from kr_nav.sim.world.sowing import Sower, sow_grass
from kr_nav.sim.world.starts import Starts


@dataclass(frozen=True)
class World:
    scenario: Scenario
    land: Land
    bodies: Bodies
    start: Pose
    goal: complex | None
    source: complex | None
    crossings: Array  # a row for each walker: the two ends of its beat
    stalks: Array  # of grass
    sways: Array  # m, of each stalk
    notes: tuple[str, ...]  # on what was made of its files

    @cached_property
    def robot(self) -> Robot:
        return robot_of(self.scenario)

    @cached_property
    def summit(self) -> complex:
        """The one that the start belongs to."""
        return self.land.summit(self.start.position)

    @property
    def aim(self) -> str:
        """What the robot seeks, as a word."""
        return "goal" if self.goal is not None else "source" if self.source is not None else "summit"

    @property
    def parameters(self) -> Parameters:
        """What the nodes are told: the scenario's parameters, and how the simulated robot is built."""
        given, robot, is_3d = self.scenario.parameters, self.robot, self.scenario.lidar.is_3d
        return replace(
            given,
            autostart=True,
            objective={"summit": "hill", "goal": "goal", "source": "external"}[self.aim],
            lidar_input="points" if is_3d else "scan",
            # Only a 3-D lidar sees the branches that the mast could strike.
            robot_height=given.robot_height or (robot.height if is_3d else robot.drum[1]),
            lidar_pose=given.lidar_pose or robot.lidar_pose,
            imu_pose=given.imu_pose or robot.imu_pose,
            gps_pose=given.gps_pose or robot.gps_pose,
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

    def target(self, place: complex) -> complex:
        """Where a robot that ended at `place` should have."""
        sought = self.source if self.goal is None else self.goal
        return self.top(place) if sought is None else sought

    def top(self, place: complex) -> complex:
        """The start's summit, or that of `place` if it is higher."""
        if place == self.start.position:
            return self.summit
        return max(self.summit, self.land.summit(place), key=lambda top: float(self.land.hill(top)))


def load_world(
    path: Path | None,
    stand: Path | None = None,
    seed: int | None = None,
    terrain: Path | None = None,
    diameter_unit: str | None = None,
) -> World:
    scenario = load_scenario(path, stand, seed, terrain, diameter_unit)
    try:
        return build_world(scenario)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None


def build_world(scenario: Scenario) -> World:
    radius = max(scenario.parameters.robot_radius, robot_of(scenario).radius)
    parameters = replace(scenario.parameters, robot_radius=radius)
    land = Land(scenario.terrain, stream(scenario.seed, "land"))
    scenario = replace(scenario, terrain=land.terrain, lidar=scenario.lidar.filled(), parameters=parameters)
    origin, notes = complex(*land.terrain.origin), list(land.surface.survey.notes if land.surface else ())
    bodies = _listed(scenario, origin)
    plot, listed = (land.low, land.high), len(bodies.trunks)
    if scenario.trees.stand:
        stand, plot = _stand(scenario, land, origin, notes)
        leans = np.append(bodies.leans, np.zeros(len(stand)))
        bodies = replace(bodies, trunks=Ellipses.join(bodies.trunks, stand), leans=leans)

    goal = _on_land("goal", scenario.goal, land)
    source = _on_land("source.position", scenario.source.position if scenario.source else None, land)
    if scenario.source and source is None:
        source = land.middle
    sought = source if goal is None else goal
    on_flank = sought is None and _starts_on_a_flank(scenario, land)
    start = Starts(scenario, land, bodies, plot).choose(land.middle if source is None else source, on_flank)
    top = land.middle if sought is None else sought
    if on_flank or (sought is None and land.terrain.hummocks):
        top = land.summit(start.position)
    if on_flank and not land.is_inland(top) and not parameters.fence_radius:
        notes.append(
            "The ground rises to the terrain's edge; parameters.fence_radius would keep the robot on it."
        )
    bodies = Sower(scenario, land, start.position, top).sow(bodies, listed)
    crossings = _crossings(scenario, start.position, top)
    return World(scenario, land, bodies, start, goal, source, crossings, *sow_grass(scenario), tuple(notes))


def _starts_on_a_flank(scenario: Scenario, land: Land) -> bool:
    if land.surface is None:
        return False
    return not land.surface.is_bare if scenario.start.on_flank is None else scenario.start.on_flank


def _on_land(name: str, position: Sequence[float] | None, land: Land) -> complex | None:
    place = None if position is None else complex(*position) - complex(*land.terrain.origin)
    if place is not None and not land.holds(place):
        raise InputError(f"{name} is off the terrain; move it, or widen terrain.radii")
    return place


def _crossings(scenario: Scenario, start: complex, top: complex) -> Array:
    random, way, count = stream(scenario.seed, "walkers"), top - start, scenario.walkers
    middles = start + way * random.uniform(0.15, 0.85, count)
    across = 1j * np.exp(1j * (np.angle(way) + random.uniform(-0.4, 0.4, count)))
    return middles[:, None] + across[:, None] * (random.uniform(2, 5, (count, 2)) * [-1, 1])


def _listed(scenario: Scenario, origin: complex) -> Bodies:
    listed = scenario.obstacles
    shapes = Ellipses.of(
        [complex(*body.center) - origin for body in listed],
        [max(body.radii) for body in listed],
        [min(body.radii) for body in listed],
        [body.angle + (math.pi / 2 if body.radii[0] < body.radii[-1] else 0) for body in listed],
    )
    heights = np.array([body.height or 0.0 for body in listed])
    is_trunk = (shapes.a == shapes.b) & (heights == 0)

    def lay(lines: Sequence[Line], widths: list[float], tops: list[float] | float) -> Walls:
        ends = np.array([line.ends for line in lines], dtype=float).reshape(-1, 4).view(complex)
        return Walls.between(ends - origin, widths, tops)

    walls, logs, ditches = scenario.walls, scenario.logs, scenario.ditches
    return Bodies(
        trunks=shapes[is_trunk],
        boulders=shapes[shapes.a > shapes.b],
        walls=lay(walls, [wall.thickness for wall in walls], WALL_HEIGHT),
        leans=np.array([complex(*body.lean) for body in listed], dtype=complex)[is_trunk],
        stumps=shapes[heights > 0],
        stump_heights=heights[heights > 0],
        logs=lay(logs, [log.thickness or log.height for log in logs], [log.height for log in logs]),
        ditches=lay(ditches, [ditch.width for ditch in ditches], [-ditch.depth for ditch in ditches]),
    )


def _stand(
    scenario: Scenario, land: Land, origin: complex, notes: list[str]
) -> tuple[Ellipses, tuple[complex, complex]]:
    """The surveyed stems that fall on the terrain, and the corners of their plot."""
    trees = scenario.trees
    survey = replace(land.surface.survey, origin=origin) if land.surface else None
    places, radii = read_stems(Path(trees.stand or ""), trees.diameter_unit, notes.append, survey)
    low, high = complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())
    shift = origin if scenario.terrain.grid else complex(*trees.summit) if trees.summit else (low + high) / 2
    stand = Ellipses.of(places - shift, radii)[land.holds(places - shift)]
    if not len(stand):
        raise InputError(
            f"{trees.stand}: no stem is on the terrain; check the units, terrain.origin and trees.summit"
        )
    omissions = Omissions()
    omissions.add("off the terrain", count=len(places) - len(stand), thing="stem")
    notes += [f"{trees.stand}: {note}." for note in omissions.notes]
    # A handful of stems is no plot, and sets no bound to the start.
    is_plot = min((high - low).real, (high - low).imag) > 10
    return stand, (low - shift, high - shift) if is_plot else (land.low, land.high)
