"""How a lidar moved between two sweeps, by what it saw alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from kr_nav.geometry import Pose
from kr_nav.localization.features import FACE, Features
from kr_nav.localization.filter import PLACE, YAW, about
from kr_nav.localization.registration import FEWEST, register
from kr_nav.sensing.sweep import Sweep

STEP = 0.02  # rad between the turns that are tried
SLACK = 0.15  # m by which a feature may move besides the lidar's own run
SHARE = 1 / 3  # of the features that must be found again, or a thicket would match by chance
RIVAL = 0.85  # share of the best turn's score with which another leaves it in doubt, as among even posts


@dataclass(frozen=True)
class Match:
    motion: Pose  # in the frame of the first sweep
    variance: float | None  # m² on each axis of its position; None where the view leaves some way free


def match(before: Features, after: Features, most_run: float, most_turn: float) -> Match | None:
    """Both sets are centred on the lidar. None if they do not show at least how it turned."""
    if min(len(before), len(after)) < FEWEST:
        return None
    count = int(most_turn / STEP) + 1
    turns = STEP * np.arange(-count, count + 1)
    apart = np.abs((np.exp(1j * turns)[:, None] * after.places)[:, :, None] - before.places)
    gates = most_run + SLACK + STEP * np.abs(after.places) + FACE / 2 * np.abs(after.normals)
    scores = (1 - np.minimum(apart.min(axis=2) / gates, 1.0) ** 2).sum(axis=1)
    best = scores.argmax()
    if (np.diff(np.flatnonzero(scores >= RIVAL * scores[best])) > 1).any():
        return None
    turned, is_paired = Pose(0j, float(turns[best])), apart[best].min(axis=1) < gates
    seen, known = after.moved(turned)[is_paired], before[apart[best].argmin(axis=1)[is_paired]]
    found = register(seen, known, np.ones(len(seen)), 0j)
    if found is None or found.agree.sum() < SHARE * len(after) or abs(found.free[YAW, YAW]) > 0.5:
        return None
    variance = float(found.covariance[PLACE, PLACE].trace()) / 2 if len(found.rows) == 3 else None
    return Match(about(0j, found.change) @ turned, variance)


def is_explained(before: Sweep, after: Sweep, motion: Pose, slack: float) -> bool:
    """Would this motion of the robot have brought the nearest return to where it is? One thing can tell."""
    old, new = (sweep.points[sweep.hit & ~sweep.recalled] for sweep in (before, after))
    if not len(new):
        return True
    nearest = complex(new[np.abs(new).argmin()])
    allowed = slack + (after.spacing + abs(motion.yaw) / 4) * abs(nearest)
    return bool((np.abs(old - motion.to_world(nearest)) < allowed).any())
