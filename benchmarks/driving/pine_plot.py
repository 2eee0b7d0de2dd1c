"""Crossings of a laser-scanned pine plot, with the 16-ring lidar's beams cast against that cloud."""

from __future__ import annotations

import argparse
import math
import tempfile
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from benchmarks.harness import data, ledger, running, trials
from benchmarks.harness.shortest import MARGIN
from benchmarks.worlds.cases import xy
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Lidar, Scenario, Start, Terrain, Trees, Wall
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

SIDE, CELL, APRON = 10.0, 0.5, 10  # m of the plot and of its ground's cells; cells of bare ground round it
GRAIN = 0.02  # m from each point to the edge of the square that it fills: about half their spacing
PIXEL, COLUMNS = math.radians(0.4), 900  # of the depth image that beams are looked up in
STEM_POINTS, STEM_REACH = 40, 0.2  # from 1.1 to 1.6 m up, that make a stem; m from its middle that are of it
MIDDLE = ((APRON - 0.5) * CELL + SIDE / 2) * (1 + 1j)
YARD, TALL = 9 + 5.3j, 0.6  # m from there to a corner of the walls, along and across the way; m of headroom
LITTER = 0.2  # m up to which what lies against a stem is no part of it
#: Each case's step_height and runs. Weeds cover the plot, and a lidar cannot tell that they would give way.
STEPS = {"default": (Parameters().step_height, 8), "over_weeds": (0.3, 20)}


@dataclass(frozen=True)
class Plot:
    """In the terrain grid's coordinates."""

    ground: np.ndarray
    places: np.ndarray
    z: np.ndarray
    heights: np.ndarray  # above the ground
    stems: np.ndarray  # the places of their points, at the robot's height


@cache
def plot() -> Plot:
    import laspy

    survey = laspy.read(data.folder() / "clouds" / "pine_plot.laz")
    x, y, z = (np.asarray(axis) - np.min(axis) for axis in (survey.x, survey.y, survey.z))
    ground = np.full((round(SIDE / CELL),) * 2, np.inf)
    np.minimum.at(ground, ((y / CELL).astype(int), (x / CELL).astype(int)), z)
    ground = np.pad(ndimage.median_filter(ground, 3), APRON, "edge")
    places = x + 1j * y + (APRON - 0.5) * CELL * (1 + 1j)
    heights = z - ndimage.map_coordinates(ground, [places.imag / CELL, places.real / CELL], order=1)

    breast = places[(heights > 1.1) & (heights < 1.6)]
    middles = breast[(np.abs(breast[:, None] - breast) < STEM_REACH).sum(axis=1) >= STEM_POINTS]
    low = places[(heights > LITTER) & (heights < TALL)]
    stems = low[np.abs(low[:, None] - middles[::5]).min(axis=1) < STEM_REACH / 2]
    kept = (heights > 2 * GRAIN) & (heights < 2.5)
    return Plot(ground, places[kept], z[kept], heights[kept], stems)


def ranges_to_plot(origin: np.ndarray, rays: np.ndarray) -> np.ndarray:
    offsets, rises = plot().places - complex(*origin[:2]), plot().z - origin[2]
    ranges = np.hypot(np.abs(offsets), rises)
    seen = (np.abs(rises) < 0.6 * ranges) & (ranges > 0.25)
    ranges, half = ranges[seen], GRAIN / ranges[seen] / PIXEL
    pixels = np.array([np.angle(offsets[seen]), np.arcsin(rises[seen] / ranges)]) / PIXEL
    first = np.round(pixels - half).astype(int)
    widths, tall = np.round(pixels + half).astype(int) - first + 1
    owners = np.repeat(np.arange(len(ranges)), widths * tall)
    across, up = np.divmod(
        np.arange(len(owners)) - (np.cumsum(widths * tall) - widths * tall)[owners], tall[owners]
    )
    depths = np.full(COLUMNS**2, np.inf)
    np.minimum.at(
        depths,
        (first[0, owners] + across) % COLUMNS * COLUMNS + (first[1, owners] + up) % COLUMNS,
        ranges[owners],
    )
    column, row = (
        np.round(np.array([np.arctan2(rays[1], rays[0]), np.arcsin(rays[2])]) / PIXEL).astype(int) % COLUMNS
    )
    return depths[column * COLUMNS + row]


def has_way(start: complex, goal: complex, way: complex, step_height: float, radius: float) -> bool:
    """Within the yard, which runs along `way`, past all that stands between a step and the robot's height."""
    standing = plot().places[(plot().heights > step_height) & (plot().heights < TALL)]
    is_open = np.ones((round(2 * MIDDLE.real / GRAIN),) * 2, dtype=bool)
    is_open[_cells(standing)] = False
    places = GRAIN * np.add.outer(np.arange(len(is_open)), 1j * np.arange(len(is_open)))
    aside = np.abs(((places - MIDDLE) / way).imag)
    parts, _ = ndimage.label(
        ndimage.distance_transform_edt(is_open & (aside < YARD.imag)) * GRAIN > radius + MARGIN
    )
    return bool(parts[_cells(start)] == parts[_cells(goal)])


def _cells(places: Any) -> tuple[np.ndarray, np.ndarray]:
    return np.round(np.real(places) / GRAIN).astype(int), np.round(np.imag(places) / GRAIN).astype(int)


def trial(step_height: float, arguments: argparse.Namespace, seed: int) -> tuple[Result, bool, float]:
    """From side to side, in a walled yard. Also gives whether there is a way, and the least gap to a stem."""
    way = 1j**seed
    start, goal = MIDDLE + way * (np.array([-7.5, 6.0]) + 1j * np.random.default_rng(seed).uniform(-3, 3, 2))
    corners = [MIDDLE + way * corner for corner in (YARD, YARD.conjugate(), -YARD, -YARD.conjugate())]
    walls = tuple(Wall(xy(one) + xy(other)) for one, other in zip(corners, np.roll(corners, 1)))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(grid := Path(folder, "ground.csv"), plot().ground, delimiter=",")
        scenario = Scenario(
            seed=seed,
            time_limit=300.0,
            goal=xy(goal),
            terrain=Terrain(grid=str(grid), cell=CELL),
            trees=Trees(density=0, boulders=0),
            walls=walls,
            start=Start(xy(start)),
            lidar=Lidar(model="rings16"),
            parameters=Parameters(step_height=step_height),
        )
        climb = LocalClimb(world := build_world(running.cut_short(scenario, arguments)))
    scene, cast = climb.simulator.lidar.scene, climb.simulator.lidar.scene.cast
    scene.cast = lambda origin, rays, moving: np.minimum(cast(origin, rays), ranges_to_plot(origin, rays))
    result, track = trials.finish(climb), np.array(climb.simulator.score.places[::2])
    radius = world.robot.radius
    return (
        result,
        has_way(start, goal, way, step_height, radius),
        np.abs(plot().stems[:, None] - track).min() - radius,
    )


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), STEPS)
    running.add_time_limit(parser)
    arguments = parser.parse_args()
    row = running.table(
        "step_height", "With a way", "Crossed", "Blocked", "Touched a stem", "Least gap to one, m", "Mean s"
    )
    for case in arguments.cases or STEPS:
        step_height, runs = STEPS[case]
        results, ways, gaps = zip(*running.each_seed(partial(trial, step_height, arguments), runs, arguments))
        for result, way, gap in zip(results, ways, gaps):
            passed = gap > 0 and (result.success if way else result.state == "blocked")
            ledger.enter(arguments, case, result, passed)
        row(
            step_height,
            sum(ways),
            trials.arrivals(results),
            sum(result.state == "blocked" for result in results),
            sum(gap <= 0 for gap in gaps),
            f"{min(gaps):.2f}",
            f"{np.mean([result.duration_s for result in results]):.0f}",
        )
        trials.tell_failures(f"pine plot, {case}", results)


if __name__ == "__main__":
    main()
