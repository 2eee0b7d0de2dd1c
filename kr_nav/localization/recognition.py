"""Knowing a place again by the pattern of its trunks, however far the pose has drifted since."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.localization.features import features_of
from kr_nav.sensing.sweep import Sweep

REACH = 12.0  # m within which a trunk's centre is sharp enough
ALIKE = 0.15  # m within which two views of it agree
TURNS = np.exp(1j * np.radians(np.arange(-8, 8.1, 1.0)))  # by which the heading may have drifted
FEWEST, CLEARLY = 5, 2.0  # trunks that must agree; and times as many as agree on any other place


def trunks_in(sweep: Sweep, noise: float) -> Array:
    """In the track frame."""
    places = features_of(sweep, noise, 0.0).places
    return np.asarray(sweep.pose.to_world(places[np.abs(places) < REACH]))


def recognised(then: Array, now: Array, gate: float) -> complex | None:
    """Where a place is, given the trunks as they stood about it, and as they stand about where it is thought
    to be. Each pairing of two trunks votes for an offset. A plantation's rows tie, and give None."""
    offsets, votes = [], []
    for turn in TURNS:
        pairs = (now[:, None] - then * turn).ravel()
        pairs = pairs[np.abs(pairs) < gate]
        agree = np.abs(pairs[:, None] - pairs) < ALIKE
        votes.append(agree.sum(axis=1))
        offsets.append(agree @ pairs / votes[-1])
    places, counts = np.concatenate(offsets), np.concatenate(votes)
    if counts.max(initial=0) < FEWEST:
        return None
    best = complex(places[counts == counts.max()][0])
    rival = counts[np.abs(places - best) > 4 * ALIKE].max(initial=0)
    return best if counts.max() >= CLEARLY * rival else None
