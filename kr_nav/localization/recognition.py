"""Knowing a place again by the pattern of its trunks, however far the pose has drifted since."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.localization.features import features_of
from kr_nav.sensing.sweep import Sweep

REACH, NEAREST = 15.0, 16  # m within which a trunk's centre is sharp enough; and how many are taken
ALIKE = 0.15  # m within which two views of it agree
TURNS = np.exp(1j * np.radians(np.arange(-8, 8.1, 1.0)))  # by which the heading may have drifted
FEWEST, CLEARLY = 5, 2.0  # trunks that must agree; and times as many as agree on any other place


def trunks_in(sweep: Sweep, noise: float) -> Array:
    """In the track frame."""
    places = features_of(sweep, noise, 0.0).places[:NEAREST]
    return np.asarray(sweep.pose.to_world(places[np.abs(places) < REACH]))


def recognised(then: Array, now: Array, gate: float) -> complex | None:
    """Where a place is, given the trunks as they stood about it, and as they stand about where it is thought
    to be. Each pairing of two trunks votes for an offset. A plantation's rows tie, and give None."""
    if len(now) < FEWEST:
        return None
    # Turns are about the middle of the view, so that an error in one moves its votes least.
    middle = now.mean()
    pairs = ((now - middle) / TURNS[:, None])[:, :, None] + middle - then
    is_gated = np.abs(pairs) < gate
    turns, pairs = np.nonzero(is_gated)[0], pairs[is_gated]
    if not len(pairs):
        return None
    counts = _company(pairs + 4 * gate * turns)
    is_best = (counts == counts.max()) & (np.abs(pairs - pairs[counts.argmax()]) < 2 * ALIKE)
    offset, turn = pairs[is_best].mean(), TURNS[turns[is_best]].mean()
    rival = counts[np.abs(pairs - offset) > 4 * ALIKE].max(initial=0)
    if counts.max() < max(FEWEST, CLEARLY * rival):
        return None
    return complex(middle + (offset - middle) * turn)


def _company(votes: Array) -> Array:
    """How many votes share each one's square, on the best of four staggered grids."""
    counts = []
    for shift in 0, 0.5, 0.5j, 0.5 + 0.5j:
        cells = votes / (2 * ALIKE) + shift
        keys = np.floor(cells.real) * 4096 + np.floor(cells.imag)
        _, owners, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        counts.append(sizes[owners])
    return np.asarray(np.max(counts, axis=0))
