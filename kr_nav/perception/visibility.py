"""Which remembered shapes does the lidar now see through?"""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sensing.sweep import Sweep

DRIFT = 0.02  # m for each metre of range


def seen_through(shapes: Ellipses, sweep: Sweep, tolerance: float) -> Array:
    """Evidence from 0 to 1 that each shape, in the track frame, is not there.

    Beams must pass through it and to either side. An unknown beam proves nothing, and neither does missing
    a stem thin enough to stand between two beams, or what is inside the least range.
    """
    rays = sweep.points - sweep.origin
    bearings = np.angle(rays)
    order = bearings.argsort(kind="stable")  # which is quick on beams that are nearly in order
    order = np.concatenate([order, order[:1]])  # the first again, a turn later
    bearings, reach = bearings[order], (sweep.known * np.abs(rays))[order]
    bearings[-1] += math.tau
    is_proof = (sweep.hit & ~sweep.recalled)[order]

    # What was long hidden reappears a little displaced, and must not be forgotten for that.
    inset = tolerance + DRIFT * np.abs(shapes.center - sweep.pose.position)
    inside = sweep.pose.to_local(shapes.outline(inset)) - sweep.origin
    distance = np.abs(inside) + 1e-9
    aside = np.maximum(sweep.spacing, tolerance / distance) * np.array([-1.0, 0.0, 1.0])[:, None, None]
    wanted = np.angle(inside) + aside - sweep.spacing / 2
    wanted -= math.tau * np.rint(wanted / math.tau)
    beam = bearings.searchsorted(wanted)
    in_view = bearings[beam] - wanted < 2 * sweep.spacing
    in_view &= is_proof[beam] | (distance > sweep.least_range)
    passed = (in_view & (reach[beam] > distance + tolerance)).all(axis=0).any(axis=1)
    beams_wide = 2 * shapes.a / (distance.mean(axis=1) * sweep.spacing)
    return np.where(passed & (beams_wide > 1), np.minimum(beams_wide / 4, 1.0), 0.0)
