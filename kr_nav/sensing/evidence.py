"""Evidence before belief: rain, dust and sun give returns where nothing stands.

A return is believed when its neighbours, or earlier sweeps, agree with it more often than the false returns
of the moment would by chance. The more there are of those, the more agreement it takes.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.parameters import Parameters
from kr_nav.sensing.runs import Runs, runs_of
from kr_nav.sensing.sweep import Sweep

CHANCE = 1e-4  # that a false return is believed: at ten a scan, one in a thousand scans
FEWEST = 2  # other returns that must agree with one, even in clean air
DIRTY = 0.002  # chance of a false neighbour from which the end of a run must fit it closely
THIN = 0.03  # m; a narrower run is not plainly solid, however many beams it spans
SWEEPS, SWEEP_GAP = 8, 0.08  # earlier sweeps that are consulted, and the least seconds between them
STILL, DRIFT = 2.5, 0.01  # range noises along the beam, and m across it besides a beam, that are no movement
SWAY = 0.08  # m by which a stalk or twig may move between sweeps
RIGID = 7  # of those sweeps must find a thin thing unmoved, or push_through_grass pushes it
RING, RINGS = 0.25, 16  # m of range over which false returns are counted, and how many; beyond, they are few
SETTLING = 0.08  # weight of each sweep in the running figures: they follow the weather in about a second
BLINDING, CLEARING = 0.07, 0.05  # clutter above which the robot waits, and below which it goes on
MOST = 2000  # doubtful returns weighed in a sweep, the nearest first, which bounds the cost

_COUNTS = np.arange(1, 2 * SWEEPS)
# The mean number of chance agreements at which so many have a probability of CHANCE, by Poisson's first term.
_MEANS = np.array([(CHANCE * math.factorial(count)) ** (1 / count) for count in _COUNTS])


def needed(by_chance: Array | float) -> Array:
    """How many agreements rule out chance, where chance gives so many on average."""
    return _MEANS.searchsorted(by_chance) + 1


class Evidence:
    def __init__(self) -> None:
        # The time, the thin returns in the track frame, and which of those were not known to stand still.
        self._past: deque[tuple[float, Array, Array]] = deque(maxlen=SWEEPS)
        self._density = np.zeros(RINGS + 1)  # of discarded returns, for each beam and metre of range
        self._discarded = self._returns = self._clutter = 0.0
        self._is_blinded = False

    def sift(self, sweep: Sweep, parameters: Parameters, now: float) -> Sweep:
        """The sweep with only what is believed left in `hit`. A discarded beam is not `known`."""
        ranges = np.abs(sweep.points - sweep.origin)
        runs = runs_of(np.where(sweep.hit, ranges, np.nan), sweep.spacing, parameters.range_noise)
        rings = np.minimum(ranges / RING, RINGS).astype(int)
        density = self._density[rings]
        # A beam on either side may join a run, within its tolerance either way or by lying in line.
        by_chance = 8 * runs.tolerance * density
        is_plural = runs.counts > np.maximum(needed(by_chance), FEWEST)
        is_wide = runs.counts * sweep.spacing * ranges >= THIN
        solid = runs.widened(is_plural & is_wide)
        # Among many trunks, false returns would often fall beside one and pass for its edge.
        if (is_dirty := by_chance > DIRTY).any():
            solid &= ~is_dirty | runs.are_snug()

        beams = (sweep.hit & ~solid).nonzero()[0]
        beams = beams[ranges[beams].argsort()]
        verdicts = np.zeros((4, len(beams)), dtype=bool)
        if len(beams):
            verdicts[:, :MOST] = self._weigh(sweep, beams[:MOST], runs, density, by_chance, parameters)
        believed, rigid, suspect, fleeting = verdicts
        loose = np.zeros(len(ranges), dtype=bool)
        loose[beams] = ~rigid
        self._remember(now, sweep, sweep.hit & ~(solid & (runs.counts > 2 * FEWEST + 1)), loose, ranges)

        doubted = beams[~believed]
        self._tally(sweep, rings[doubted], int(np.count_nonzero(rings[beams[fleeting]] < RINGS)), parameters)
        hit, known = sweep.hit.copy(), sweep.known & ~runs.dropouts
        hit[doubted] = known[doubted] = False
        return replace(
            sweep,
            hit=hit,
            known=known,
            doubtful=sweep.points[doubted],
            unproven=sweep.points[doubted],
            suspect=sweep.points[beams[suspect & ~believed]],
            discarded=self._discarded / max(self._returns, 1e-9),
            clutter=self._clutter,
            is_blinded=self._is_blinded,
        )

    def _weigh(
        self, sweep: Sweep, beams: Array, runs: Runs, density: Array, by_chance: Array, parameters: Parameters
    ) -> tuple[Array, ...]:
        """Which of these are believed, which stand still, which the guard heeds, and which are new."""
        rays = (sweep.points[beams] - sweep.origin) * sweep.pose.heading
        ranges, depth = np.abs(rays) + 1e-9, STILL * parameters.range_noise
        width = sweep.spacing * ranges + DRIFT
        still, near = self._sightings(sweep.pose.to_world(sweep.points[beams]), rays / ranges, depth, width)
        if parameters.push_through_grass:
            return *[still >= RIGID] * 3, still + near == 0

        per_area = SWEEPS * density[beams] / (sweep.spacing * ranges)
        of_still = np.maximum(needed(by_chance[beams] + per_area * 4 * depth * width), FEWEST)
        of_near = np.maximum(needed(per_area * 4 * max(SWAY, depth) * np.maximum(SWAY, width)), FEWEST + 1)
        # A thicket's scattered returns raise the bar too, and must still be able to pass it.
        of_still, of_near = np.minimum(of_still, RIGID), np.minimum(of_near, RIGID)
        others = runs.counts[beams] - 1
        rigid = (still > 0) & (still + others >= of_still)
        suspect = (still > 0) | (others >= FEWEST) | (near >= of_near - FEWEST)
        return (rigid | (near >= of_near)) & ~runs.are_mixed(beams), rigid, suspect, still + near == 0

    def _sightings(self, places: Array, ways: Array, depth: float, width: Array) -> tuple[Array, Array]:
        """In how many earlier sweeps each place had a return: on it, and a loose one within a sway."""
        seen = np.zeros((2, len(places), SWEEPS), dtype=bool)
        if self._past:
            _, points, are_loose = zip(*self._past)
            past, loose = np.concatenate(points), np.concatenate(are_loose)
            ages = np.arange(len(points)).repeat([len(each) for each in points])
            one, other = _pairs(places.real, past.real, np.maximum(SWAY, width) + max(SWAY, depth))
            offsets = (past[other] - places[one]) * ways[one].conj()
            along, across, width, ages = np.abs(offsets.real), np.abs(offsets.imag), width[one], ages[other]
            on = (along < depth) & (across < width)
            about = (along < max(SWAY, depth)) & (across < np.maximum(SWAY, width)) & loose[other]
            seen[0, one[on], ages[on]] = seen[1, one[about], ages[about]] = True
        still, near = seen.sum(axis=2)
        return still, near

    def _remember(self, now: float, sweep: Sweep, thin: Array, loose: Array, ranges: Array) -> None:
        """A fast lidar's newest sweep replaces the one before, so that a stalk has time to sway."""
        beams = thin.nonzero()[0]
        if len(beams) > MOST:
            beams = beams[np.argpartition(ranges[beams], MOST)[:MOST]]
        if len(self._past) > 1 and 0 < self._past[-1][0] - self._past[-2][0] < SWEEP_GAP:
            self._past.pop()
        self._past.append((now, sweep.pose.to_world(sweep.points[beams]), loose[beams]))

    def _tally(self, sweep: Sweep, rings: Array, fleeting: int, parameters: Parameters) -> None:
        beams = max(len(sweep.masked) - int(np.count_nonzero(sweep.masked)), 1)
        counts = np.bincount(rings, minlength=RINGS + 1)[:RINGS]
        self._density[:RINGS] += SETTLING * (counts / (beams * RING) - self._density[:RINGS])
        self._discarded += SETTLING * (len(rings) - self._discarded)
        self._returns += SETTLING * (int(np.count_nonzero(sweep.hit)) - self._returns)
        # In a thick cloud of dust every return has been seen before, by chance. So it is in grass.
        clutter = max(fleeting, 0 if parameters.push_through_grass else int(counts.sum()) / 2) / beams
        self._clutter += SETTLING * (clutter - self._clutter)
        self._is_blinded = self._clutter > (CLEARING if self._is_blinded else BLINDING)


def _pairs(these: Array, those: Array, reach: Array) -> tuple[Array, Array]:
    """Indices of every pair of numbers that lie within the first's reach."""
    order = those.argsort()
    first, last = those[order].searchsorted([these - reach, these + reach])
    counts = last - first
    one = np.arange(len(these)).repeat(counts)
    return one, order[np.arange(len(one)) + (last - counts.cumsum())[one]]
