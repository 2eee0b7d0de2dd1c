"""The three nodes' work in one process, for the simulator and for replay."""

from __future__ import annotations

from collections.abc import Callable

from kr_nav.control.controller import Controller
from kr_nav.control.decision import Decision
from kr_nav.control.law import Law
from kr_nav.inputs import Inputs
from kr_nav.perception.awareness import Awareness
from kr_nav.perception.detector import Detector
from kr_nav.perception.ellipses import Ellipses, Shapes
from kr_nav.sensing.readings import Reading


class Pipeline:
    """scan or cloud → detections → A_c(t) → command."""

    def __init__(self, inputs: Inputs, make_law: Callable[[], Law] | None = None) -> None:
        self.inputs = inputs
        self.detector = Detector(inputs)
        self.awareness = Awareness(inputs)
        self.controller = Controller(inputs, make_law)
        self.detections = self.obstacles = Shapes(0.0, Ellipses.of())

    def take(self, reading: Reading, now: float) -> bool:
        """Take a reading that arrived at `now`, and say whether it could be used."""
        usable = self.inputs.take(reading, now)
        if usable and reading.topic == self.inputs.lidar.topic:
            self.admit(self.detect(), now)
        return usable

    def detect(self) -> Shapes:
        """In the latest sweep."""
        assert self.inputs.sweep is not None
        self.detections = self.detector.detect(self.inputs.sweep)
        return self.detections

    def admit(self, detections: Shapes, now: float) -> Shapes:
        """Bring A_c(t) up to date, and give it to the controller."""
        self.obstacles = self.awareness.update(detections)
        self.controller.take_obstacles(self.obstacles, now)
        return self.obstacles

    def step(self, now: float) -> Decision:
        return self.controller.step(now)
