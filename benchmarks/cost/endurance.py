"""2 km of climbing the wooded knolls: do the time of a step and the memory stay flat?"""

from __future__ import annotations

import argparse
import cmath
import math
import resource
from dataclasses import replace

import numpy as np

from benchmarks.harness import running
from benchmarks.worlds import terrains
from kr_nav.control.controller import PERIOD
from kr_nav.control.decision import FINAL
from kr_nav.control.outing import OBJECTIVES
from kr_nav.objectives.estimate import Estimate, Waypoint
from kr_nav.objectives.hill import Hill
from kr_nav.objectives.summit_search import SummitSearch
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Lidar, Start
from kr_nav.sim.world import build_world

DRIVE, STRETCH = 2000.0, 600  # m in all, and s for each row
MIDDLE, FENCE = (88.0, 140.0), 80.0  # m; the robot is kept on the survey


class Wandering(Hill):
    """Each attempt begins with a drive to a random place, so that one climb follows another."""

    random = np.random.default_rng(running.FIRST_SEED)

    def begin(self) -> None:
        super().begin()
        place = cmath.rect(self.random.uniform(0.2, 0.6) * FENCE, self.random.uniform(0, math.tau))
        self.errand = Waypoint(place, "going to the next start")

    def estimate(self, dt: float) -> Estimate:
        estimate = super().estimate(dt)
        if self.errand.is_over:
            return estimate
        super().begin()  # so that it sets out for nothing else meanwhile
        survey = SummitSearch(self.terrain).survey  # of no top, which would hold it within max_descent
        return replace(estimate, waypoint=self.errand, survey=survey)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lidar", default=Lidar().model, help="or rings16, livox")
    scenario = replace(
        terrains.knolls(running.FIRST_SEED),
        start=Start(MIDDLE),
        lidar=Lidar(model=parser.parse_args().lidar),
        parameters=Parameters(fence_radius=FENCE),
    )
    OBJECTIVES["hill"] = lambda inputs, _: Wandering(inputs)
    climb = LocalClimb(build_world(scenario))
    pipeline, simulator, takes, steps, world, ends = climb.pipeline, climb.simulator, [], [], [], []
    pipeline.take, pipeline.step = running.timed(pipeline.take, takes), running.timed(pipeline.step, steps)
    simulator.step = running.timed(simulator.step, world)
    row = running.table(
        "Minutes", "Driven, m", "Arrivals, of ends", "Contacts", "In A_c", "Core, % of a CPU",
        "Over the simulator's", "99.9% of steps, ms", "Its state, MB", "Peak of both, MB",
    )  # fmt: skip
    until = 0
    while pipeline.inputs.ego.wheels.travelled < DRIVE:
        until += STRETCH
        while simulator.now < until:
            if (state := climb.step().state) in FINAL and simulator.is_due(1 / PERIOD):
                ends.append(state.value)
                pipeline.controller.enable(True)
        assert not simulator.score.mishap, simulator.score.mishap
        row(
            until // 60,
            f"{pipeline.inputs.ego.wheels.travelled:.0f}",
            f"{ends.count('arrived')} of {len(ends)}",
            simulator.score.contacts,
            len(pipeline.obstacles.ellipses),
            f"{100 * sum(takes + steps) / STRETCH:.2f}",
            f"{sum(takes + steps) / sum(world):.2f}",
            f"{1e3 * np.quantile(steps, 0.999):.1f}",
            f"{running.megabytes((pipeline.detector, pipeline.awareness, pipeline.controller)):.2f}",
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}",
        )
        for times in takes, steps, world:
            times.clear()
        simulator.score.places.clear()  # the simulator's record of the path, which is not the robot's


if __name__ == "__main__":
    main()
