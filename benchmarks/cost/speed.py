"""How long the core takes from a scan to a command, and how that grows."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness.rays import grove, scan_of
from kr_nav.geometry import quaternion
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Imu, Odometry
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.world import build_world

GROVES, SCANS = 50, 24


def latencies(beams: int, remembered: int, seed: int) -> list[float]:
    """Wall seconds from each scan of 50 trunks to the command, while driving up through them."""
    random = np.random.default_rng(seed)
    trunks = [trunk for trunk in grove(random, 60) if abs(trunk[0] - 0.6) > 1.3][:50]
    pipeline = Pipeline(Inputs(Parameters(autostart=True, max_obstacles=20_000)))
    behind = Ellipses.of(
        -random.uniform(20, 400, remembered) + 1j * random.uniform(-200, 200, remembered), 0.2
    )
    pipeline.awareness.memory = behind.numbered(behind.id + 10**6)
    pipeline.take(Imu(0.05, quaternion(0.0, -0.05, 0.0)), 0.05)  # a lone message is not believed
    times = []
    for index in range(1, SCANS + 1):
        now, x = 0.1 * index, 0.05 * index
        pipeline.take(Imu(now, quaternion(0.0, -0.05, 0.0)), now)
        pipeline.take(Odometry(now, (x, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)), now)
        scan = scan_of(now, trunks, random, beams, complex(x))
        start = time.perf_counter()
        pipeline.take(scan, now)
        decision = pipeline.step(now)
        times.append(time.perf_counter() - start)
        assert decision.state in ("driving", "escaping") and len(pipeline.obstacles.ellipses) >= remembered
    return times


def main() -> None:
    rows = {(1080, 100): [], (10_800, 100): [], (1080, 10_000): []}
    for seed in range(10_000, 10_000 + GROVES):
        for row, times in rows.items():
            times += latencies(*row, seed)
    print("| Beams | Remembered | Median, ms | 99%, ms | Against the first |\n" + "|---" * 5 + "|")
    for (beams, remembered), times in rows.items():
        median, tail = 1e3 * np.percentile(times, [50, 99])
        growth = np.median(times) / np.median(rows[1080, 100])
        print(f"| {beams} | {remembered} | {median:.2f} | {tail:.2f} | {growth:.2f} |")

    climb, start = LocalClimb(build_world(Scenario())), time.perf_counter()
    duration = climb.run().duration_s
    print(f"The default climb alone: {duration / (time.perf_counter() - start):.1f} times real time")
    with tempfile.TemporaryDirectory() as folder:
        for flags in (["--no-ros"], []):
            command = [
                sys.executable,
                "-m",
                "kr_nav",
                "hill",
                *flags,
                "--out",
                str(Path(folder, str(len(flags)))),
            ]
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            wall = time.perf_counter() - start
            print(
                " ".join(["kr-nav hill", *flags])
                + f", start to end: {wall:.1f} s, {duration / wall:.1f} times"
            )


if __name__ == "__main__":
    main()
