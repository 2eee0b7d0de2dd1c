"""A capture, passed through the nodes' own `Inputs` and `CrossCheck`."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from kr_nav.control.controller import PERIOD
from kr_nav.doctor.capture import Capture
from kr_nav.doctor.findings import OK, WARN, Finding
from kr_nav.geometry import wrap, yaw_of
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.safety.cross_check import CrossCheck
from kr_nav.sensing.readings import Odometry

MOVED, TURNED = 0.05, 0.03  # m and rad


class Trial:
    """The readings, sorted into those that the nodes would use and those that they would refuse."""

    def __init__(self, capture: Capture, parameters: Parameters) -> None:
        self.inputs = Inputs(parameters, capture.lookup)
        self.used: dict[str, list[Any]] = defaultdict(list)
        self.at_rest: dict[str, list[Any]] = defaultdict(list)  # those used before the robot first moved
        self.faults: dict[str, list[str]] = defaultdict(list)
        self.has_moved = False
        check, checked = CrossCheck(self.inputs), -math.inf
        verdicts: dict[str, None] = {}
        for now, reading in capture.readings:
            self._take(reading, now)
            if abs(now - checked) >= PERIOD:
                check.update(0.0, 0.0, min(abs(now - checked), 2 * PERIOD))  # it hears no commands
                checked, verdicts = now, verdicts | dict.fromkeys(filter(None, [*check.faults, check.stuck]))
        #: What the cross-check last said of each topic that it ever blamed.
        self.verdicts = {topic: why for topic, _, why in (verdict.partition(": ") for verdict in verdicts)}

    def _take(self, reading: Any, now: float) -> None:
        self.inputs.take(reading, now)
        if fault := self.inputs.streams[reading.topic].fault:
            return self.faults[reading.topic].append(fault)
        self.used[reading.topic].append(reading)
        if isinstance(reading, Odometry):
            first = self.used[Odometry.topic][0]
            self.has_moved |= math.dist(reading.position[:2], first.position[:2]) > MOVED
            self.has_moved |= abs(wrap(yaw_of(reading.orientation) - yaw_of(first.orientation))) > TURNED
        if not self.has_moved:
            self.at_rest[reading.topic].append(reading)

    def refusals(self, topic: str, level: str) -> Iterator[Finding]:
        if faults := self.faults[topic]:
            total = len(faults) + len(self.used[topic])
            text = f"{len(faults)} of {total} refused: {Counter(faults).most_common(1)[0][0]}"
            yield Finding(level if 2 * len(faults) > total else WARN, topic, text)

    def mount(self, name: str, topic: str) -> Iterator[Finding]:
        inputs = self.inputs
        if name in inputs.frames.unmounted:
            text = f"TF does not place '{inputs.frames.unmounted[name]}' on '{inputs.frames.base}'"
            yield Finding(
                WARN, topic, f"{text}; set {name}, unless it sits upright and forward at the origin"
            )
        elif self.used[topic] and not getattr(inputs.parameters, name):
            pose = inputs.frames.lookup(inputs.frames.base, self.used[topic][-1].frame)
            if pose is not None:
                yield Finding(OK, topic, f"TF mounts it at {[round(value, 3) + 0.0 for value in pose]}")
