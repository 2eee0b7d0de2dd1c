"""Does the robot stop for a lying sensor, name it, and ride out what is only a nuisance?"""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.harness import ledger
from benchmarks.harness.running import add_arguments, each_seed, table
from kr_nav.control.decision import MOVING
from kr_nav.parameters import Parameters
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Faults, ImuUnit, Scenario, Start, Terrain, Trees
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import build_world

HILL = Scenario(
    time_limit=150,
    terrain=Terrain(height=4.0, radii=(20.0, 18.0)),
    trees=Trees(density=900.0, boulders=2),
    start=Start(distance=12.0),
)
FROM, UNTIL, FENCE = 4.0, 9.0, 5.0  # s, s, m
GOAL, FENCED = {"goal": (0.0, 0.0)}, {"parameters": Parameters(fence_radius=FENCE)}


@dataclass(frozen=True)
class Run:
    result: Result
    halts: dict[float, str]  # the reason at each time that it was not under way, once it had set off
    farthest: float  # m from its start
    fence_error: float  # m by which its own idea of that distance was out, at the end


Verdict = tuple[bool, float]  # whether the run went as it must, and the figure that shows it


def stops(topic: str, deadline: float, run: Run) -> Verdict:
    """In time, by name, for as long as the fault lasts and no longer."""
    first, last = min(run.halts, default=math.inf), max(run.halts, default=0.0)
    is_steady = len(run.halts) == round((last - first) * 20) + 1 and UNTIL - 0.1 <= last < UNTIL + 0.5
    is_named = all(topic in reason for reason in run.halts.values())
    return FROM < first <= FROM + deadline and is_steady and is_named, first - FROM


def arrives(run: Run) -> Verdict:
    return run.result.success and len(run.halts) < 10, run.result.distance_to_summit_m


def keeps_fence(run: Run) -> Verdict:
    return (
        "bars the way" in run.result.reason and run.farthest < FENCE and run.fence_error < 0.5,
        run.fence_error,
    )


def is_blocked(run: Run) -> Verdict:
    return run.result.state == "blocked" and "odom" in run.result.reason, run.result.duration_s - FROM


def names_rival(run: Run) -> Verdict:
    return "two nodes publish" in run.result.reason and run.farthest < FENCE, run.farthest


def frozen(
    topic: str, deadline: float, **more: object
) -> tuple[dict[str, object], Callable[[Run], Verdict], str]:
    changes = {"faults": Faults(**{f"frozen_{topic}": (FROM, UNTIL)}), "time_limit": UNTIL + 1, **more}
    return changes, partial(stops, topic, deadline), "s to zero"


SLIP, CLOCK = Faults(slip=(FROM,)), Faults(clock_steps=(FROM, -5.0))
#: What each case changes, its judge, and the unit of the judge's figure.
CASES = {
    "frozen_scan": frozen("scan", 1.0, trees=Trees(density=2500.0, boulders=2)),
    "frozen_odom": frozen("odom", 1.5),
    "frozen_imu": frozen("imu", 3.0),
    "frozen_six_axis_imu": frozen("imu", 3.0, imu=ImuUnit(orientation=False)),
    "slip_goal": ({"faults": SLIP, **GOAL}, arrives, "m from the goal"),
    "slip_fence": ({"faults": SLIP, **FENCED}, keeps_fence, "m of error in the geofence"),
    "no_grip": ({"faults": replace(SLIP, grip=0.0), **GOAL}, is_blocked, "s to `blocked`"),
    "second_odom_longer": (
        {"faults": Faults(second_odom=(0.0,)), "time_limit": 12, **FENCED},
        names_rival,
        "m driven",
    ),
    "second_odom_elsewhere": (
        {
            "faults": Faults(second_odom=(FROM,), second_odom_scale=1.0, second_odom_offset=(2.0, 0.0)),
            "time_limit": 6,
            **FENCED,
        },
        names_rival,
        "m driven",
    ),
    "clock_back": ({"faults": CLOCK, **FENCED}, keeps_fence, "m of error in the geofence"),
    "odom_steps": ({"faults": Faults(odom_steps=0.3), **GOAL}, arrives, "m from the goal"),
    "imu_in_g": (
        {"imu": ImuUnit(orientation=False, in_g=True), "start": Start(distance=7.0)},
        arrives,
        "m from the top",
    ),
}


def trial(case: str, seed: int) -> tuple[Result, bool, float]:
    changes, judge, _ = CASES[case]
    climb, halts = LocalClimb(build_world(replace(HILL, seed=seed, **changes))), {}
    simulator = climb.simulator

    def watch(frame: Frame) -> None:
        if simulator.is_due(20) and simulator.now > 2 and frame.state not in MOVING:
            halts[simulator.now] = frame.reason

    result = climb.run(watch)
    away = np.abs(np.array(simulator.score.places) - simulator.score.places[0])
    believed = abs(climb.pipeline.inputs.ego.track.pose.position)
    passed, figure = judge(Run(result, halts, away.max(), abs(believed - away[-1])))
    return result, passed and not result.contacts, figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, CASES)
    arguments = parser.parse_args()
    row = table("Case", "As it must be", "Contacts", "At worst")
    for case in arguments.cases or CASES:
        results, passes, figures = zip(*each_seed(partial(trial, case), 20, arguments))
        for result, passed in zip(results, passes):
            ledger.enter(arguments, case, result, passed)
        contacts = sum(result.contacts for result in results)
        row(case, f"{sum(passes)} of {len(passes)}", contacts, f"{max(figures):.2f} {CASES[case][2]}")
        for result, figure in ((r, f) for r, passed, f in zip(results, passes, figures) if not passed):
            print(
                f"{case}, seed {result.seed}, {figure:.2f}:", *result.summary().splitlines(), file=sys.stderr
            )


if __name__ == "__main__":
    main()
