"""An hour of driving through an endless forest: do memory and the time of a step stay flat?"""

from __future__ import annotations

import resource
import time
from functools import lru_cache

import numpy as np

from benchmarks.rays import scan_of
from kr_nav.control.controller import PERIOD
from kr_nav.geometry import Pose, quaternion
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.readings import Fix, Imu, Odometry

SLOPE = 0.05  # up along x, for ever
TILE, TREES = 6.0, 7  # about 2,000 stems/ha, so that the memory fills within the hour
STRETCH = 600  # s for each row


@lru_cache(maxsize=64)
def trees_of(column: int, row: int) -> list[tuple[complex, float]]:
    random = np.random.default_rng([column + 10**6, row + 10**6])
    places = TILE * (complex(column, row) + random.random(TREES) + 1j * random.random(TREES))
    return [(place, random.uniform(0.05, 0.2)) for place in places if abs(place) > 1]


def main() -> None:
    pipeline, pose, random = Pipeline(Inputs(Parameters(autostart=True))), Pose(), np.random.default_rng(0)
    print("| Minutes | Driven, m | In A_c | Core, ms a step | Peak memory, MB |\n" + "|---" * 5 + "|")
    spent = 0.0
    for step in range(1, round(3600 / PERIOD) + 1):
        now, place, slope = step * PERIOD, pose.position, SLOPE / pose.heading
        readings = [
            Imu(now, quaternion(slope.imag, -slope.real, 0.0)),
            Odometry(now, (place.real, place.imag, SLOPE * place.real), quaternion(0.0, 0.0, pose.yaw)),
        ]
        if step % 2:
            column, row = int(place.real // TILE), int(place.imag // TILE)
            near = [tree for i in (-1, 0, 1) for j in (-1, 0, 1) for tree in trees_of(column + i, row + j)]
            seen = [(pose.to_local(center), radius) for center, radius in near if abs(center - place) < TILE]
            readings += [scan_of(now, seen, random, 360), Fix(now, SLOPE * place.real)]
        start = time.thread_time()
        for reading in readings:
            pipeline.take(reading, now)
        decision = pipeline.step(now)
        spent += time.thread_time() - start
        if decision.state in ("blocked", "arrived", "no_gradient"):
            raise SystemExit(f"{decision.state} after {now:.0f} s: {decision.reason}")
        pose = pose @ Pose(decision.linear * PERIOD, decision.angular * PERIOD)
        if step % round(STRETCH / PERIOD) == 0:
            memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            known = f"{pipeline.inputs.ego.track.travelled:.0f} | {len(pipeline.obstacles.ellipses)}"
            print(
                f"| {now / 60:.0f} | {known} | {1e3 * spent * PERIOD / STRETCH:.2f} | {memory:.1f} |",
                flush=True,
            )
            spent = 0.0


if __name__ == "__main__":
    main()
