"""A source to seek, and the robot's sensor for it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.sensing.readings import Sample
from kr_nav.sim import robot
from kr_nav.sim.scenario import Source

AT_ONE_METRE, FLOOR = -30.0, -60.0  # dBm of a radio source, and of none
ALOFT = 0.5  # m from the robot's antenna up to the source's, so that the signal has a finite peak
PROBES = 0.2 * np.exp(2j * np.pi * np.arange(3) / 3)
_PLANE = np.linalg.inv(np.array([PROBES.real, PROBES.imag, np.ones(3)]).T)


def strength(source: Source, offsets: Any) -> Array:
    """The true field, at offsets from the source: dBm, or a concentration whose peak is 1."""
    apart = np.abs(offsets)
    if source.kind == "bump":
        return np.exp(-((apart / source.width) ** 2) / 2)
    if source.kind == "radio":
        return AT_ONE_METRE - source.per_decade * np.log10(np.hypot(apart, ALOFT))
    return np.full(np.shape(apart), FLOOR)


class Probe:
    """f0 is minus the reading, so that the source is its minimum."""

    def __init__(self, source: Source, place: complex, start: Pose, random: np.random.Generator) -> None:
        self.source, self.place, self.random = source, place, random
        self._probes = PROBES if source.gradient else np.zeros(1, complex)
        self._felt = strength(source, start.to_world(self._probes) - place)

    def sample(self, stamp: float, pose: Pose, dt: float) -> Sample:
        source, true = self.source, strength(self.source, pose.to_world(self._probes) - self.place)
        self._felt = true + (self._felt - true) * (math.exp(-dt / source.lag) if source.lag else 0.0)
        draw = self.random.standard_normal(len(true))
        if source.kind == "bump":
            read = self._felt * (1 + (0.05 if source.noise is None else source.noise) * draw)
        else:
            read = self._felt + (2.0 if source.noise is None else source.noise) * draw
            read = read.round() if source.whole_db else read
        x, y, value = (_PLANE @ -read).tolist() if source.gradient else (math.nan, math.nan, -float(read[0]))
        return Sample(stamp, value, complex(x, y), robot.BASE)
