"""A climb that does not wait for ever, and how the lidar's benchmarks report such climbs."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence

from kr_nav.control.decision import FINAL, State
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scoring.score import Result

PATIENCE = 10.0  # s of waiting that end a run


def finish(climb: LocalClimb, watch: Callable[[Frame], object] = lambda frame: None) -> Result:
    """`watch` sees each frame, and ends the run by returning True."""
    simulator, active = climb.simulator, 0.0
    while True:
        frame = climb.step()
        active = active if frame.state == State.WAITING else simulator.now
        is_over = frame.state in FINAL or simulator.score.is_over() or simulator.now - active > PATIENCE
        if watch(frame) is True or is_over:
            return simulator.score.result(frame.state.value, frame.reason)


def pose_error(climb: LocalClimb) -> float:
    """Metres between where the robot takes itself to be and where it is. Its frame is that of its start."""
    believed = climb.simulator.world.start.to_world(climb.pipeline.inputs.ego.estimator.pose.position)
    return abs(believed - climb.simulator.pose.position)


def arrivals(results: Sequence[Result]) -> str:
    return f"{sum(result.success for result in results)} of {len(results)}"


def tell_failures(case: str, results: Iterable[Result]) -> None:
    for result in results:
        if not result.success:
            print(f"{case}, seed {result.seed}:", *result.summary().splitlines(), file=sys.stderr, flush=True)
