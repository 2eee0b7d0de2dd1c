"""Climbs through false returns, dropped beams and grass, beside the usual cure: a speckle filter."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.harness.rays import ranges_to
from benchmarks.worlds.cases import default_hill, stand, xy
from kr_nav.parameters import Parameters
from kr_nav.safety.stopping import stopping_distance
from kr_nav.sensing.evidence import Evidence
from kr_nav.sensing.sweep import Sweep
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Grass, Lidar, Noise, Obstacle, Scenario, Trees
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

FORESTS = {"default": default_hill, "spruce": partial(stand, "boreas_black_spruce")}
GRASS = (Grass((0.0, 0.0), (4.0, 7.0), density=5.0),)
TOO_LONG = 150.0  # s: three times a clean climb


class SpeckleFilter(Evidence):
    """Drops each return with no neighbour within `step` metres of its range, and believes the rest."""

    def __init__(self, step: float) -> None:
        self.step = step

    def sift(self, sweep: Sweep, parameters: Parameters, now: float) -> Sweep:
        ranges = np.where(sweep.hit, np.abs(sweep.points - sweep.origin), np.nan)
        joined = np.abs(ranges - np.roll(ranges, 1)) < self.step
        lone = sweep.hit & ~joined & ~np.roll(joined, -1)
        return replace(sweep, hit=sweep.hit & ~lone, known=sweep.known & ~lone)


class NoFilter(Evidence):
    def sift(self, sweep: Sweep, parameters: Parameters, now: float) -> Sweep:
        return sweep


FILTERS: dict[str, Callable[[], Evidence]] = {
    "kr_nav": Evidence,
    "speckle": partial(SpeckleFilter, 0.1),
    "none": NoFilter,
}


def dirty(false: float, dropped: float = 0.0) -> Callable[[Scenario], Scenario]:
    return partial(replace, lidar=Lidar(false_returns=false, dropped=dropped))


def thin_stems(scenario: Scenario) -> Scenario:
    """The same trees, each 2 cm thick, and no boulders."""
    world = build_world(scenario)
    stems = tuple(Obstacle(xy(place), (0.01,)) for place in world.bodies.trunks.center.tolist())
    start = replace(scenario.start, position=xy(world.start.position), distance=None, heading=world.start.yaw)
    return dirty(0.01)(replace(scenario, trees=Trees(density=0, boulders=0), obstacles=stems, start=start))


def with_lag(scenario: Scenario) -> Scenario:
    return dirty(0.01)(replace(scenario, noise=Noise(delay=0.2)))


CASES: dict[str, Callable[[Scenario], Scenario]] = {
    "clean": dirty(0.0),
    "1%": dirty(0.01),
    "3%": dirty(0.03, 0.1),
    "20%": dirty(0.2),
    "stems": thin_stems,
    "post": with_lag,
    "wire": with_lag,
    "grass": partial(replace, grass=GRASS, parameters=Parameters(push_through_grass=True)),
    "grass_default": partial(replace, grass=GRASS),
}
POSTS = {"post": 0.025, "wire": 0.006}  # m of radius; the wire is one beam wide where it appears


def ambush(climb: LocalClimb, radius: float, seed: int) -> Result:
    """A post appears dead ahead, 1 cm beyond the stopping distance, at a seeded moment of top speed."""
    simulator, parameters = climb.simulator, climb.pipeline.inputs.parameters
    post, gaps, cast = [], [], simulator.lidar.scene.cast
    moment = np.random.default_rng(seed).uniform(2, 4)

    def cast_with_post(origin: np.ndarray, rays: np.ndarray, moving: object = None) -> np.ndarray:
        to_post = ranges_to(rays[0] + 1j * rays[1], complex(*origin[:2]), [(place, radius) for place in post])
        return np.minimum(cast(origin, rays, moving), to_post)

    def watch(frame: Frame) -> bool:
        pose = simulator.pose
        if post:
            gaps.append(abs(post[0] - pose.position) - radius - parameters.robot_radius)
        elif (
            simulator.now > moment
            and np.linalg.norm(simulator.physics.velocity) > 0.97 * parameters.max_linear_speed
        ):
            post.append(
                pose.to_world(parameters.robot_radius + stopping_distance(parameters, 0.1) + 0.01 + radius)
            )
        return len(gaps) > 160

    simulator.lidar.scene.cast = cast_with_post
    result = trials.finish(climb, watch)
    contacts = result.contacts + (min(gaps, default=1) <= 0)
    return replace(
        result,
        success=bool(gaps) and not contacts,
        contacts=contacts,
        min_clearance_m=min(gaps, default=None),
    )


def trial(case: str, forest: str, cure: str, seed: int) -> Result:
    climb = LocalClimb(world := build_world(CASES[case](FORESTS[forest](seed))))
    climb.pipeline.inputs.lidar.evidence = FILTERS[cure]()
    if case in POSTS:
        return ambush(climb, POSTS[case], seed)
    # The filters that are overwhelmed would otherwise wander for minutes.
    result = trials.finish(climb, lambda frame: case != "grass_default" and climb.simulator.now > TOO_LONG)
    if case != "grass_default":
        return result
    gaps = np.abs(world.stalks[:, None] - climb.simulator.score.places[::4]).min(axis=1)
    return replace(result, contacts=result.contacts + int((gaps < world.robot.radius).sum()))


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    parser.add_argument("--filter", choices=FILTERS, default="kr_nav")
    arguments = parser.parse_args()
    row = running.table(
        "Case", "Forest", "Succeeded", "Stopped, saying why", "Contacts", "Mean s", "Against clean"
    )
    clean: dict[tuple[str, int], float] = {}
    for case in arguments.cases or CASES:
        for forest in FORESTS:
            results = running.each_seed(partial(trial, case, forest, arguments.filter), 40, arguments)
            for result in results:
                may_wait = case == "20%" and result.state == "waiting" and not result.contacts
                ledger.enter(
                    arguments, f"{case}, {forest}, {arguments.filter}", result, result.success or may_wait
                )
            times = {
                (forest, result.seed): result.duration_s
                for result in results
                if result.success and case not in POSTS
            }
            if case == "clean":
                clean |= times
            both = times.keys() & clean.keys()
            row(
                case,
                forest,
                trials.arrivals(results),
                sum(result.state in ("waiting", "blocked") for result in results),
                sum(result.contacts for result in results),
                f"{np.mean(list(times.values())):.1f}" if times else "",
                f"{sum(times[run] for run in both) / sum(clean[run] for run in both):.3f}" if both else "",
            )
            if case != "20%":
                trials.tell_failures(f"{case} in {forest}", results)


if __name__ == "__main__":
    main()
