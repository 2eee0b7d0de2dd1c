"""What steers the robot? The default law with one part taken out at a time."""

from __future__ import annotations

import argparse
import cmath
import math
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.harness import ledger, running, trials
from benchmarks.worlds.cases import cup_of_trunks, stand
from kr_nav.control import navigator, potential
from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Observation
from kr_nav.control.wayfinder import Wayfinder
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

LED = math.radians(10)  # from −∇φ_k, within which it leads
TIME_LIMIT = 150.0  # s, three times a usual climb
WORLDS = {"spruce": (partial(stand, "boreas_black_spruce"), 20), "cup": (cup_of_trunks, 10)}
#: What stands in for each part.
WITHOUT = {
    "nothing": None,
    "phi": (navigator, "descent", lambda observation: (observation.estimate.downhill, math.nan)),
    "shadow": (potential, "shadow_on", lambda observation: None),
    "nudge": (navigator, "_nudge", lambda observation, downhill: downhill),
    "cost_to_go": (Wayfinder, "steer", lambda self, law, observation, errand=None: law.steer(observation)),
    "memory": None,
}


def trial(part: str, world: str, seed: int) -> tuple[Result, list[bool]]:
    """Its result, and for each `driving` step whether the direction commanded was that of −∇φ_k."""
    led: list[bool] = []

    class Watched(navigator.Navigator):
        def steer(self, observation: Observation) -> Motion:
            motion = super().steer(observation)
            if motion.state is State.DRIVING and (downhill := potential.descent(observation)[0]):
                led.append(bool(motion.direction) and abs(cmath.phase(motion.direction / downhill)) < LED)
            return motion

    def forget(frame: object) -> None:
        if part == "memory":
            climb.pipeline.awareness.memory = Ellipses.of()

    climb = LocalClimb(build_world(replace(WORLDS[world][0](seed), time_limit=TIME_LIMIT)), Watched)
    with ExitStack() as stack:
        if stand_in := WITHOUT[part]:
            stack.enter_context(patch.object(*stand_in))
        return climb.run(forget), led


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), WITHOUT)
    arguments = parser.parse_args()
    row = running.table(
        "World",
        "Without",
        "Arrived",
        "Contacts",
        "Time against the whole",
        "Least clearance, cm",
        "Led by φ_k",
    )
    for world, (_, runs) in WORLDS.items():
        whole: list[Result] = []
        for part in arguments.cases or WITHOUT:
            results, led = zip(*running.each_seed(partial(trial, part, world), runs, arguments))
            for result in results:
                ledger.enter(arguments, f"{world} without {part}", result)
            whole = whole or list(results)
            both = [(a.duration_s, b.duration_s) for a, b in zip(results, whole) if a.success and b.success]
            row(
                world,
                part,
                trials.arrivals(results),
                sum(result.contacts for result in results),
                f"{np.divide(*np.sum(both, axis=0)):.2f}" if both else "",
                f"{100 * np.mean([result.min_clearance_m for result in results]):.1f}",
                f"{np.mean(np.concatenate(led)):.1%}",
            )


if __name__ == "__main__":
    main()
