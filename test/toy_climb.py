"""The core driving the toy robot, which is exact and quick, with its readings or its wheels made faulty."""

from dataclasses import dataclass, field, replace

import numpy as np
from toy_robot import STEP, ToyRobot

from kr_nav.control.decision import FINAL, MOVING
from kr_nav.inputs import Inputs
from kr_nav.parameters import Parameters
from kr_nav.pipeline import Pipeline

_DRAWN = np.random.default_rng(0).uniform(-14, 14, (70, 2)).view(complex)[:, 0]
WOOD = _DRAWN[(np.abs(_DRAWN) > 1.5) & (np.abs(_DRAWN + 8) > 1)]  # clear of the summit and the start


def frozen(kind, since, until=np.inf):
    held = {}

    def quirk(reading):
        is_frozen = isinstance(reading, kind) and since <= reading.stamp < until
        return replace(held.setdefault(0, reading), stamp=reading.stamp) if is_frozen else reading

    return quirk


@dataclass
class ToyClimb:
    robot: ToyRobot
    pipeline: Pipeline
    decisions: dict = field(default_factory=dict)  # by time
    places: list = field(default_factory=list)

    @classmethod
    def of(cls, robot=None, **parameters):
        given = Parameters(**{"autostart": True, "lidar_pose": (0, 0, 0.3, 0, 0, 0), **parameters})
        return cls(robot or ToyRobot(-8 + 0j, 0.5, WOOD), Pipeline(Inputs(given)))

    @property
    def last(self):
        return next(reversed(self.decisions.values()))

    def run(self, *quirks, until=60.0, extra=lambda now: [], clock=lambda now: now):
        """A quirk may change a reading or drop it. `clock` gives the computer's time, which stamps follow."""
        while (now := round((self.robot.steps + 1) * STEP, 3)) <= until:
            for reading in self.robot.step(now) + extra(now):
                for quirk in quirks:
                    reading = reading and quirk(reading)
                if reading:
                    self.pipeline.take(replace(reading, stamp=reading.stamp + clock(now) - now), clock(now))
            self.decisions[now] = decision = self.pipeline.step(clock(now))
            self.robot.command = decision.linear, decision.angular
            self.places.append(self.robot.place)
            if decision.state in FINAL:
                break
        return self

    def halts(self, since=0.5):
        """The times at which it was not under way."""
        return [
            now for now, decision in self.decisions.items() if now > since and decision.state not in MOVING
        ]

    @property
    def farthest(self):
        return np.abs(np.array(self.places) - self.places[0]).max()
