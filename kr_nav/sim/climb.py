"""One run against the embedded simulator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from kr_nav.control.controller import PERIOD
from kr_nav.control.decision import FINAL, State
from kr_nav.control.law import Law
from kr_nav.files.boundary import boundary_of
from kr_nav.inputs import Inputs
from kr_nav.perception.ellipses import Shapes
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.readings import Cloud, Reading, Scan
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.simulator import Simulator
from kr_nav.sim.world import World


@dataclass(frozen=True)
class Frame:
    """What passed between the simulator and the robot in one frame."""

    readings: list[Reading]
    command: tuple[float, float] | None  # if one was sent
    obstacles: Shapes | None  # A_c(t), if it was updated
    state: State
    reason: str


class Climb(ABC):
    def __init__(self, world: World) -> None:
        self.simulator = Simulator(world)

    @abstractmethod
    def step(self) -> Frame: ...

    def run(self, *watchers: Callable[[Frame], None]) -> Result:
        """Step until the robot finishes or the run is over, showing the watchers every frame."""
        while True:
            frame = self.step()
            for watch in watchers:
                watch(frame)
            if frame.state in FINAL or self.simulator.score.is_over():
                return self.simulator.score.result(frame.state.value, frame.reason)


class LocalClimb(Climb):
    """The core runs in this process, and the same seed gives the same run."""

    def __init__(self, world: World, make_law: Callable[[], Law] | None = None) -> None:
        super().__init__(world)
        self.pipeline = Pipeline(Inputs(world.parameters), make_law)
        self.pipeline.controller.confines.keep_within(boundary_of(world.parameters))
        self._status = State.WAITING, ""

    def step(self) -> Frame:
        simulator, readings = self.simulator, self.simulator.step()
        command, obstacles, now = None, None, simulator.clock
        for reading in readings:
            if self.pipeline.take(reading, now) and isinstance(reading, Scan | Cloud):
                obstacles = self.pipeline.obstacles
        if simulator.is_due(1 / PERIOD):
            decision = self.pipeline.step(now)
            self._status = decision.state, decision.reason
            simulator.score.follow(decision.figures)
            if decision.send:
                simulator.command = command = decision.linear, decision.angular
        return Frame(readings, command, obstacles, *self._status)
