"""A shunt is a turn on the spot and a short straight run, to where a base that walks has room to turn."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.law import Observation
from kr_nav.safety.stopping import MARGIN
from kr_nav.safety.walking import WALKED

STEP, LONGEST = 0.1, 1.0  # m of the shortest run, and of the longest
SAFE, ENOUGH = 0.08, 0.06  # m of gap on the way, and after a half turn at its end, that more does not better
CARE = 4.0  # times that a gap on the way counts for more than one at the end
EFFORT, DITHER = (
    0.02,
    0.03,
)  # m of gap that a radian or a metre is worth; and a change in the sense of turning
_ANGLES = np.radians(np.arange(0, 181, 10))
_RUNS = np.arange(STEP, LONGEST + STEP / 2, STEP)


class Shunt(NamedTuple):
    turn: float  # rad, to the left
    run: float  # m
    least: float  # m of gap to anything that it comes nearer to


class Room:
    """The gaps that the robot would have, were it moved. Places are offsets from it."""

    def __init__(self, observation: Observation) -> None:
        self._observation, returns = observation, observation.returns - observation.pose.position
        near = observation.gaps < LONGEST + math.pi * abs(observation.slide)
        self._centers = np.append(returns, observation.offsets[near])
        radii = np.append(np.zeros(len(returns)), observation.obstacles.radii[near])
        self._radii = radii + observation.parameters.robot_radius

    def gaps(self, places: Array) -> Array:
        return (np.abs(places[..., None] - self._centers) - self._radii).min(axis=-1, initial=math.inf)

    def after_turning(self, angles: Array, start: Array | complex = 0j) -> Array:
        """By each of these angles on the spot, which may stray from the slide that is expected."""
        return self.gaps(start + angles * self._observation.slide) - WALKED * angles

    def best_shunt(self) -> Shunt:
        """The arrays have an axis each for the sense of the turn, its angle, and the run."""
        observation, fence = self._observation, self._observation.fence
        turns = np.stack([_ANGLES, -_ANGLES])[..., None]
        starts, headings = _ANGLES[:, None] * observation.slide, observation.pose.heading * np.exp(1j * turns)
        ends = starts + headings * _RUNS
        turning = np.minimum.accumulate(np.append(math.inf, self.after_turning(_ANGLES[1:])))[:, None]
        running = self._in_running(starts, headings)
        least = np.minimum(turning, running)
        room = self.after_turning(np.array([0.5, 1.0]) * math.pi, ends[..., None]).min(axis=-1)
        costs = EFFORT * (np.abs(turns) + _RUNS) + DITHER * (turns * observation.angular < 0)
        is_barred = (running < MARGIN) | (np.abs(ends - fence.center) > (fence.radius or math.inf))
        scores = CARE * np.minimum(least, SAFE) + np.minimum(room, ENOUGH) - costs - CARE * is_barred
        sense, angle, run = np.unravel_index(scores.argmax(), scores.shape)
        return Shunt(float(turns[sense, angle, 0]), float(_RUNS[run]), float(least[sense, angle, run]))

    def _in_running(self, starts: Array, headings: Array) -> Array:
        """The least gap along each run. What is already abeam or astern does not count."""
        offsets = (self._centers - starts[..., None]) / headings[..., None]
        gaps = np.abs(offsets - np.minimum(offsets.real, _RUNS[:, None])) - self._radii
        return np.where(offsets.real > 0, gaps, math.inf).min(axis=-1, initial=math.inf)
