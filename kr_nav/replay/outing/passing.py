"""How often the beams went through a place, which shows that nothing lasting stands there."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, wrap
from kr_nav.replay.outing.keyframes import Keyframe

REACH = 5.0  # m from the lidar, within which a beam stays near enough to the ground to tell
BEYOND = 0.3  # m past a thing that a beam must end
BESIDE = 0.03  # rad from a place within which there must be a beam on each side


def passes(keyframes: Sequence[Keyframe], poses: Sequence[Pose], places: Array, radii: Array) -> Array:
    """For each place, the keyframes in which the beams on both sides of it ended beyond it."""
    counts = np.zeros(len(places), int)
    for keyframe, pose in zip(keyframes, poses):
        offsets = pose.to_local(places) - keyframe.origin
        near, rays = np.flatnonzero(np.abs(offsets) < REACH), keyframe.ends - keyframe.origin
        if len(rays):
            rays, bearings = rays[np.argsort(np.angle(rays))], np.angle(offsets[near])
            after = np.angle(rays).searchsorted(bearings)
            sides = rays[np.array([after - 1, after % len(rays)])]
            is_through = np.abs(sides) > np.abs(offsets[near]) + radii[near] + BEYOND
            counts[near] += (is_through & (np.abs(wrap(np.angle(sides) - bearings)) < BESIDE)).all(axis=0)
    return counts
