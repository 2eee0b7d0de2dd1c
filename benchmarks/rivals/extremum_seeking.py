"""Classical extremum seeking, as an objective that takes the place of kr_nav's own. Run it to tune it.

The robot circles a centre, which the readings move once they are washed out and demodulated.
"""

from __future__ import annotations

import cmath
import itertools
import math
import statistics
from dataclasses import dataclass

import numpy as np

from kr_nav.geometry import unit
from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.sensing.readings import Sample
from kr_nav.sim.scenario import Source
from kr_nav.sim.sensors.source import strength

SOURCES = {"radio": Source("radio"), "bump": Source("bump", lag=1.0)}
NEAR = 2.0  # m from the source that count as finding it
GRID = {"radius": (1.0, 1.5, 2.5, 3.5), "gain": (0.2, 0.3, 0.45, 0.7), "washout": (2.5, 5.0, 12.0)}


@dataclass
class Dither:
    radius: float = 3.5  # m
    gain: float = 0.3  # m/s of the centre, for a reading one RMS off the mean
    washout: float = 12.0  # s
    center: complex = 0j
    _mean: float = math.nan
    _power: float = 0.0

    def take(self, place: complex, value: float, dt: float) -> None:
        """The reading is divided by its RMS, so that one gain suits any unit and any distance."""
        self._mean = (
            value if math.isnan(self._mean) else self._mean + (value - self._mean) * dt / self.washout
        )
        self._power += ((value - self._mean) ** 2 - self._power) * dt / self.washout
        swing = min(max((value - self._mean) / (math.sqrt(self._power) + 1e-30), -2.0), 2.0)
        self.center -= self.gain * dt * swing * unit(place - self.center)

    def course(self, place: complex) -> complex:
        offset = place - self.center
        return unit((unit(offset) or 1) * (1j + 1.5 * (1 - abs(offset) / self.radius)))


class ExtremumSeeking:
    """It has no rule for stopping. kr_nav's own law takes it round the trees, behind the same guard."""

    topic = Sample.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.dither = inputs, Dither()
        self._sample: Sample | None = None
        self._place, self._level = 0j, 0.0

    def begin(self) -> None:
        self.dither.center = self.inputs.ego.track.pose.position

    def estimate(self, dt: float) -> Estimate:
        place, sample = self.inputs.ego.track.pose.position, self.inputs.sample
        if sample is not self._sample:
            self.dither.take(place, sample.value, sample.stamp - (self._sample or sample).stamp)
            self._sample = sample
        course = self.dither.course(place)
        self._level, self._place = self._level - ((place - self._place) / course).real, place
        return Estimate(1.0, -course, self._level, course)


def ideal_time(source: Source, dither: Dither, seed: int, limit: float = 180.0, dt: float = 0.2) -> float:
    """Seconds until the centre is near the source, for a point that moves at 0.5 m/s among no trees."""
    random = np.random.default_rng(seed)
    place = dither.center = cmath.rect(random.uniform(8, 15), random.uniform(0, math.tau))
    felt = float(strength(source, place))
    for step, draw in enumerate(random.standard_normal(round(limit / dt))):
        felt += (float(strength(source, place)) - felt) * (
            1 - math.exp(-dt / source.lag) if source.lag else 1
        )
        dither.take(
            place, -(felt * (1 + 0.05 * draw) if source.kind == "bump" else round(felt + 2 * draw)), dt
        )
        place += 0.5 * dt * dither.course(place)
        if abs(dither.center) < NEAR:
            return step * dt
    return limit


def main() -> None:
    times = {
        setting: statistics.fmean(
            ideal_time(source, Dither(*setting), seed) for source in SOURCES.values() for seed in range(6)
        )
        for setting in itertools.product(*GRID.values())
    }
    for setting in sorted(times, key=times.get)[:5]:
        print(dict(zip(GRID, setting)), f"{times[setting]:.0f} s")


if __name__ == "__main__":
    main()
