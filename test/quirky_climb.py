"""A short climb in the embedded simulator, with its readings passed through a quirk on their way in."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from kr_nav.control.decision import FINAL, State
from kr_nav.inputs import Inputs
from kr_nav.pipeline import Pipeline
from kr_nav.sim.scenario import Noise, Obstacle, Scenario, Start, Terrain, Trees
from kr_nav.sim.simulator import FRAME, Simulator
from kr_nav.sim.world import build_world

# It starts facing across the slope, with the first trunk between it and the summit at the origin.
TRUNKS = (-3.5 - 0.15j, -4.1 - 1.9j, -2.0 + 2.2j, 3.2 - 0.8j, -6.7 + 0.1j)
RADIUS = 0.2
HILL = Scenario(
    time_limit=120.0,
    terrain=Terrain(height=2.0, radii=(10.0, 10.0)),
    trees=Trees(density=0.0, boulders=0),
    obstacles=tuple(Obstacle((trunk.real, trunk.imag), (RADIUS,)) for trunk in TRUNKS),
    start=Start(position=(-5.0, 0.0), heading=1.2),
    noise=Noise(imu_mount=0.0),
)


@dataclass
class Run:
    pipeline: Pipeline
    simulator: Simulator
    decisions: dict  # by time

    @property
    def last(self):
        return self.decisions[max(self.decisions)]

    @property
    def path(self):
        return np.array(self.simulator.score.places)

    @property
    def result(self):
        return self.simulator.score.result(self.last.state.value, self.last.reason)


def on(kind, change, since=0.0):
    """A quirk that changes one kind of reading. `change` may give None, to drop it."""
    return lambda reading: (
        change(reading) if isinstance(reading, kind) and reading.stamp >= since else reading
    )


def climb(*quirks, scenario=HILL, seconds=np.inf, lookup=lambda parent, child: None, **parameters):
    world = build_world(scenario)
    brisk = {"auto_level": False, "arrival_tolerance": 0.5}  # spares each test a turn and a lap of the top
    inputs = Inputs(replace(world.parameters, **brisk, **parameters), lookup)
    run = Run(Pipeline(inputs), simulator := Simulator(world), {})
    while simulator.now < seconds and not simulator.score.is_over():
        for reading in simulator.step():
            for quirk in quirks:
                reading = reading and quirk(reading)
            if reading:
                run.pipeline.take(reading, simulator.now)
        if simulator.is_due(20):
            run.decisions[simulator.now] = decision = run.pipeline.step(simulator.now)
            simulator.command = decision.linear, decision.angular
            if decision.state in FINAL:
                break
    return run


clean_climb = cache(climb)


def assert_as_clean(run, within=0.1):
    """It arrives untouched, and on the way keeps within `within` metres and two seconds of the clean climb.

    The last metre is left out: how long the stopping rule takes to be sure turns on the noise.
    """
    assert run.result.success, run.result
    paths = run.path, clean_climb().path
    ends = [int((np.abs(path) < 1).argmax()) for path in paths]
    strays = [
        np.abs(path[:end, None] - other).min(axis=1).max()
        for path, end, other in zip(paths, ends, paths[::-1])
    ]
    assert max(strays) < within
    assert abs(ends[0] - ends[1]) * FRAME < 2


def assert_waits(run, *words):
    """It stands, and its reason has these words: the topic, the field and the cure."""
    assert (run.last.state, run.last.linear, run.last.angular) == (State.WAITING, 0, 0), run.last
    assert all(word in run.last.reason for word in words), run.last.reason
