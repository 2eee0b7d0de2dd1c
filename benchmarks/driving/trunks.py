"""How well the robot knows the trunks that it passes."""

from __future__ import annotations

import argparse

import numpy as np

from benchmarks.harness import ledger, running
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

NEAR = 3.0  # m


def trunk_errors(seed: int) -> tuple[Result, np.ndarray]:
    """A row for each trunk passed: the error of its radius, and of its centre from the robot when nearest."""
    climb = LocalClimb(build_world(Scenario(seed=seed)))
    simulator = climb.simulator
    result = climb.run(lambda frame: frame.obstacles and simulator.overlay.take(frame.obstacles))
    trunks, known = simulator.world.bodies.trunks, simulator.overlay.shapes
    trunks = trunks[np.abs(trunks.center[:, None] - simulator.score.places).min(axis=1) < NEAR]
    known = known[np.abs(trunks.center[:, None] - known.center).argmin(axis=1)]
    return result, np.abs([(known.a + known.b) / 2 - trunks.a, known.center - trunks.center]).T


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), ())
    arguments = parser.parse_args()
    runs = running.each_seed(trunk_errors, 10, arguments)
    for result, errors in runs:
        ledger.enter(arguments, "default", result, trunk_error_cm=100 * np.median(errors[:, 1]))
    errors = 100 * np.concatenate([errors for _, errors in runs])
    for name, column in zip(("radius", "centre"), errors.T):
        print(f"{name}: median {np.median(column):.2f} cm, 90% within {np.percentile(column, 90):.2f} cm")
    print(f"over {len(errors)} trunks")


if __name__ == "__main__":
    main()
