"""What has barred the robot's way since it last got on, for its reasons."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.law import BOUNDARY_ID, STEEP_ID, UNSEEN_ID, Observation
from kr_nav.mapping.sampling import firsts
from kr_nav.mapping.steepness import Steepness
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sensing.sweep import Cover, Sweep

WORDS = {
    Cover.OBSTACLE: "an obstacle",
    Cover.DROP: "a drop or water",
    Cover.STEEP: "steep ground",
    Cover.UNSEEN: "unseen ground (a crest, a drop or water)",
}
RADIUS = 0.08  # m, of the discs that keep a law from unseen or steep ground
BOUNDARY = "the boundary"
ADDED = {UNSEEN_ID: WORDS[Cover.UNSEEN], BOUNDARY_ID: BOUNDARY, STEEP_ID: WORDS[Cover.STEEP]}
ADRIFT = 0.3  # m of their radius with no landmarks, when slipping wheels carry the map along
BESIDE = 0.6  # m of gap within which a thing is in the way
GOT_ON = 2.0  # m down f0, after which what it met is forgotten


def unseen_ground(sweep: Sweep | None, reach: float, is_held: bool) -> Ellipses:
    """In the track frame. It is no part of A_c(t), since nothing is known to be there."""
    if sweep is None or not len(sweep.missed):
        return Ellipses.of()
    places = sweep.pose.to_world(sweep.missed[np.abs(sweep.missed) < reach])
    places = places[firsts(places / (2 * RADIUS))]
    return Ellipses.of(places, RADIUS if is_held else ADRIFT).numbered(np.full(len(places), UNSEEN_ID))


def steep_ground(steepness: Steepness, place: complex, radius: float, reach: float) -> Ellipses:
    """Where the IMU was past max_tilt, but for what is under a robot of this radius."""
    places = steepness.barred(place, reach)
    places = places[np.abs(places - place) > radius]
    return Ellipses.of(places, RADIUS).numbered(np.full(len(places), STEEP_ID))


class Barriers:
    def __init__(self) -> None:
        self._met: set[str] = set()
        self._level = math.inf  # the least of f0 at which it has met any

    def meet_steep(self, observation: Observation) -> None:
        """The IMU has felt it, and what is only suspected has no shape."""
        self._met.add(WORDS[Cover.STEEP])
        self._level = min(self._level, observation.estimate.level)

    def named_in(self, motion: Motion, observation: Observation, sweep: Sweep | None) -> Motion:
        estimate = observation.estimate
        if estimate.level < self._level - GOT_ON * abs(estimate.gradient):
            self._met, self._level = set(), math.inf
        if motion.state not in (State.ESCAPING, State.BLOCKED) or sweep is None:
            return motion
        self._level = min(self._level, estimate.level)
        self._met.update(_name(disc, observation, sweep) for disc in _in_the_way(observation))
        names = " and by ".join(words for words in (*WORDS.values(), BOUNDARY) if words in self._met)
        return replace(motion, reason=f"{motion.reason}; barred by {names}") if names else motion


def _in_the_way(observation: Observation) -> Iterator[int]:
    """The disc that the robot is up against, and the first on its way down f0."""
    gaps, offsets = observation.gaps, observation.offsets * observation.estimate.downhill.conjugate()
    is_ahead = (offsets.real > 0) & (
        np.abs(offsets.imag) < observation.obstacles.radii + observation.inflation
    )
    for is_counted in gaps < BESIDE, is_ahead:
        if is_counted.any():
            yield int(np.where(is_counted, gaps, np.inf).argmin())


def _name(disc: int, observation: Observation, sweep: Sweep) -> str:
    obstacles = observation.obstacles
    if (number := obstacles.ellipses.id[obstacles.owners[disc]]) < 0:
        return ADDED[number]
    beam = np.abs(sweep.pose.to_world(sweep.points) - obstacles.centers[disc]).argmin()
    return WORDS.get(Cover(sweep.bars[beam]) if beam < len(sweep.bars) else Cover.OBSTACLE, "")
