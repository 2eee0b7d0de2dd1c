"""Measure each stem as a leaning cylinder, through a 3-D lidar's returns from its bark.

A sweep lays all heights on one plane, where a stem is wider by as much as it leans, and a stump is a stem.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.keyframes import BARK, Keyframe
from kr_nav.replay.outing.least_squares import LeastSquares, robust
from kr_nav.replay.outing.neighbours import nearest_rims

FEWEST, STEPS = 20, 6  # returns that give a cylinder; and Gauss–Newton steps
BLUR, BLURRIER = 0.01, 0.001  # m of doubt in a return, and more for each metre of range
DOUBTS = np.array([0.1, 0.1, 0.2, 0.2, 0.05])  # in the first guess: of x and y, their leans, and the radius
ASTRAY = 0.02  # m by which all the returns of one sighting may be out together
ON_IT, TOP = 0.04, 95  # m within which a return is of the stem; and their percentile that is its top
STUMP = 0.5  # share of the usual top, under which it is no tree


def cylinders_of(keyframes: Sequence[Keyframe], poses: Sequence[Pose], stems: Ellipses) -> Ellipses:
    """Those that are trees, at the height of the lidar."""
    seen = [frame.bark[:, :2] @ [1, 1j] for frame in keyframes]
    places = np.concatenate([pose.to_world(bark) for pose, bark in zip(poses, seen)])
    heights = np.concatenate([frame.bark[:, 2] for frame in keyframes])
    frames = np.repeat(np.arange(len(seen)), [len(bark) for bark in seen])
    sigmas, rises = BLUR + BLURRIER * np.abs(np.concatenate(seen)), heights - keyframes[-1].eye
    centers, radii, tops = stems.center.copy(), stems.a.copy(), np.zeros(len(stems))
    gaps, owners = nearest_rims(places, stems)
    owners[gaps > BARK] = -1
    for stem in range(len(stems)):
        if len(own := np.flatnonzero(owners == stem)) >= FEWEST:
            shift, radii[stem], gaps = _fit(
                places[own] - centers[stem], rises[own], sigmas[own], frames[own], radii[stem]
            )
            centers[stem] += shift
            tops[stem] = np.percentile(heights[own] * (np.abs(gaps) < ON_IT), TOP)
    usual = np.median(tops[tops > 0]) if tops.any() else 0.0
    return Ellipses.of(centers, radii)[tops > STUMP * usual]


def _fit(
    offsets: Array, rises: Array, sigmas: Array, frames: Array, radius: float
) -> tuple[complex, float, Array]:
    """The shift of its centre, its radius, and each return's gap from it.

    Each sighting has a shift of its own, or the errors in the poses would thicken the stem.
    """
    sightings = len(DOUBTS) + 2 * np.unique(frames, return_inverse=True)[1]
    changes = np.zeros(sightings.max() + 2)
    doubts = np.append(DOUBTS, np.full(len(changes) - len(DOUBTS), ASTRAY))
    for _ in range(STEPS):
        axis = complex(*changes[:2]) + complex(*changes[2:4]) * rises
        outwards = offsets - axis - changes[sightings] - 1j * changes[sightings + 1]
        gaps, ways = np.abs(outwards) - radius - changes[4], np.exp(1j * np.angle(outwards))
        x, y = ways.real, ways.imag
        terms = [*enumerate((x, y, x * rises, y * rises, 1.0)), (sightings, x), (sightings + 1, y)]
        problem = LeastSquares(len(changes))
        problem.add(terms, gaps, robust(sigmas, gaps))
        problem.add([(np.arange(len(changes)), 1.0)], -changes, doubts)
        changes += problem.solve()
    return complex(*changes[:2]), abs(radius + changes[4]), gaps
