"""Measure each stem by the beams that it blocks.

A circle fitted to one sweep comes out thin when a dropped beam cuts the trunk in two. Once the stem's place
is known, its outermost returns give its width whatever happened between them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, wrap
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.keyframes import Keyframe
from kr_nav.replay.outing.neighbours import pairs, tree_of

BARK, BARK_ANGLE = 0.1, 0.01  # m from a stem within which a return is of it, and more for each metre of range
BEHIND = 0.15  # m past its middle that the next beam must end, for an edge to be the stem's own
CLOSEST = 1.0  # m from the lidar; nearer, a part of it may be inside the least range


class Silhouettes(NamedTuple):
    """An item for each stem in each keyframe that has a return on it."""

    owners: Array
    radii: Array
    sigmas: Array
    is_whole: Array  # the beams on both sides went past it


def silhouettes_of(keyframes: Sequence[Keyframe], poses: Sequence[Pose], stems: Ellipses) -> Silhouettes:
    tree, found = tree_of(stems.center), []
    for keyframe, pose in zip(keyframes, poses):
        order = np.argsort(np.angle(keyframe.ends - keyframe.origin))
        ends, hits = keyframe.ends[order].astype(complex), np.flatnonzero(keyframe.hit[order])
        rays, (gaps, nearest) = ends - keyframe.origin, tree.query(pairs(pose.to_world(ends[hits])))
        is_on = gaps < stems.a[nearest] + BARK + BARK_ANGLE * np.abs(rays[hits])
        hits, nearest = hits[is_on], nearest[is_on]
        owners, first = np.unique(nearest, return_index=True)
        last = len(nearest) - 1 - np.unique(nearest[::-1], return_index=True)[1]
        edges = np.array([hits[first], hits[last]])
        beside = rays[(edges + np.array([[-1], [1]])) % max(len(rays), 1)]
        distances = np.abs(pose.to_local(stems.center[owners]) - keyframe.origin)
        steps = np.abs(wrap(np.angle(beside) - np.angle(rays[edges])))
        angles = np.angle(rays[edges[1]]) - np.angle(rays[edges[0]]) + keyframe.spacing
        is_whole = ((np.abs(beside) > distances + BEHIND) & (steps < 1.7 * keyframe.spacing)).all(axis=0)
        is_whole &= (distances > CLOSEST) & (angles < np.pi)
        found.append((owners, distances * np.sin(angles / 2), distances * keyframe.spacing / 4, is_whole))
    return Silhouettes(*map(np.concatenate, zip(*found)))
