"""Gradients from values: climbing by GPS, and seeking a source with one sensor. All among 600 stems/ha."""

from __future__ import annotations

import argparse
import math
import sys
from dataclasses import dataclass, replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks.harness import ledger
from benchmarks.harness.running import add_arguments, each_seed, table
from benchmarks.harness.shortest import shortest_way
from benchmarks.rivals.extremum_seeking import NEAR, SOURCES, ExtremumSeeking
from kr_nav.control.outing import OBJECTIVES
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.scenario import Faults, Gps, ImuUnit, Scenario, Source, Start, Terrain, Trees
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

RTK, BIASED, HALFWAY, FENCE = Gps("rtk"), ImuUnit(tilt_error=math.radians(2)), 22.0, 8.0
IMU_ALONE = Parameters(slope_from="imu")


def hill(seed: int, **changes: object) -> Scenario:
    return replace(Scenario(seed=seed, tolerance=1.5), **changes)


def beacon(seed: int, source: Source) -> Scenario:
    return Scenario(
        seed=seed,
        time_limit=180,
        tolerance=NEAR,
        terrain=Terrain(height=0, radii=(50.0, 50.0)),
        trees=Trees(boulders=0),
        source=source,
        start=Start(distance=np.random.default_rng(seed).uniform(8, 15)),
    )


CASES = {
    "rtk_alone": partial(hill, gps=RTK, parameters=Parameters(slope_from="gps")),
    "biased_imu_and_rtk": partial(hill, gps=RTK, imu=BIASED),
    "biased_imu_alone": partial(hill, imu=BIASED, parameters=IMU_ALONE),
    "rtk_degrades": partial(hill, gps=replace(RTK, degrades=(HALFWAY,))),
    "rtk_degrades_silently": partial(hill, gps=replace(RTK, degrades=(HALFWAY,), admits=False)),
    "imu_alone": partial(hill, parameters=IMU_ALONE),
    "bare_slip_fence": partial(
        hill, trees=Trees(density=0), faults=Faults(slip=(0.0,)), parameters=Parameters(fence_radius=FENCE)
    ),
    **{name: partial(beacon, source=source) for name, source in SOURCES.items()},
    "radio_three_probes": partial(beacon, source=Source("radio", gradient=True)),
    "no_source": partial(beacon, source=Source("noise")),
    **{f"{name}_extremum_seeking": partial(beacon, source=source) for name, source in SOURCES.items()},
}


@dataclass(frozen=True)
class Trial:
    result: Result
    ratio: float  # of the path to the straight line, which is no longer than the shortest way
    is_short: bool  # the path is at most twice the shortest way
    near: float  # s until it first came within NEAR
    farthest: float  # m from its start


def trial(case: str, seed: int) -> Trial:
    world, is_peer = build_world(CASES[case](seed)), case.endswith("extremum_seeking")
    with patch.dict(OBJECTIVES, {"external": lambda inputs, _: ExtremumSeeking(inputs)} if is_peer else {}):
        climb = LocalClimb(world)
    score, target = climb.simulator.score, world.target(world.start.position)
    if is_peer:  # it cannot tell when it is there, so it is told
        while abs(score.places[-1] - target) > NEAR and not score.is_over():
            frame = climb.step()
        result = score.result(frame.state.value, frame.reason)
    else:
        result = climb.run()
    places = np.array(score.places)
    is_near = np.abs(places - target) <= NEAR
    near = result.duration_s * is_near.argmax() / len(places) if is_near.any() else math.inf
    ratio = result.path_length_m / abs(places[0] - target)
    is_short = ratio <= 2 or (world.aim == "summit" and result.path_length_m <= 2 * shortest_way(world))
    return Trial(result, ratio, is_short, near, np.abs(places - places[0]).max())


def ends_well(case: str, run: Trial) -> bool:
    if case == "no_source":
        return run.result.state != "arrived"
    if case == "bare_slip_fence":
        return run.farthest < FENCE
    return math.isfinite(run.near) if case.endswith("extremum_seeking") else run.result.success


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, CASES)
    arguments = parser.parse_args()
    row = table(
        "Case", "Succeeded", "And by a path under twice the shortest", "`arrived`", "Off, m: mean, worst",
        "Path ratio: mean, worst", "Came near, median s", "Mean s", "Farthest, m", "Contacts",
    )  # fmt: skip
    for case in arguments.cases or CASES:
        trials = each_seed(partial(trial, case), 40, arguments)
        for one in trials:
            ledger.enter(arguments, case, one.result, ends_well(case, one))
        arrivals = [trial for trial in trials if trial.result.state == "arrived"]
        offs, ratios = [t.result.distance_to_summit_m for t in arrivals], [t.ratio for t in arrivals]
        row(
            case,
            f"{sum(trial.result.success for trial in trials)} of {len(trials)}",
            sum(trial.result.success and trial.is_short for trial in trials),
            len(arrivals),
            *(f"{np.mean(values):.2f}, {max(values):.2f}" if values else "" for values in (offs, ratios)),
            f"{sum(math.isfinite(t.near) for t in trials)}, {np.median([t.near for t in trials]):.0f}",
            f"{np.mean([trial.result.duration_s for trial in trials]):.0f}",
            f"{max(trial.farthest for trial in trials):.1f}",
            sum(trial.result.contacts for trial in trials),
        )
        for failure in (t.result for t in trials if not t.result.success and arrivals):
            print(f"{case}, seed {failure.seed}:", *failure.summary().splitlines(), file=sys.stderr)


if __name__ == "__main__":
    main()
