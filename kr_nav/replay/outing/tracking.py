"""Follow the stems from keyframe to keyframe: a first guess at the track, and which sighting is of which."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.keyframes import Keyframe
from kr_nav.replay.outing.neighbours import pairs, tree_of

GATE, GATE_ANGLE = 0.15, 0.015  # m from a stem within which a sighting is of it, and more for each m of range
BLUR, BEARING_ERROR = 0.02, 0.004  # m of doubt in a sighting, and more for each metre of range
FEWEST = 3  # sightings that may move the pose
MEMORY = 10  # sightings of a stem that count, so that it follows the drift
HEED = 0.5  # share of a change in its move that is expected to last
#: Without odometry, these changes to the last move are tried: in m ahead and rad.
SURGES, SWERVES = np.linspace(-0.6, 0.6, 9), np.linspace(-0.15, 0.15, 31)


def sigmas_of(circles: Ellipses) -> Array:
    """Metres of doubt in each centre. They are in the robot frame."""
    return np.sqrt(BLUR**2 + (BEARING_ERROR * np.abs(circles.center)) ** 2 + 1 / circles.weight)


def follow(keyframes: Sequence[Keyframe], has_odometry: bool) -> tuple[list[Pose], Array]:
    """Each keyframe's pose, and the number of the stem for each of their circles in turn."""
    poses, owners, move = list[Pose](), [], Pose()
    places, weights = np.zeros(0, complex), np.zeros(0)
    for index, keyframe in enumerate(keyframes):
        circles = keyframe.circles
        gates, trust = GATE + GATE_ANGLE * np.abs(circles.center), sigmas_of(circles) ** -2.0
        if has_odometry and index:
            move = keyframes[index - 1].pose.inverse() @ keyframe.pose
        pose, owner = poses[-1] @ move if index else keyframe.pose, np.full(len(circles), -1)
        if len(places) and len(circles):
            tree = tree_of(places)
            pose = pose if has_odometry else _searched(pose, circles.center, gates, tree)
            for _ in range(2):
                distances, nearest = tree.query(pairs(pose.to_world(circles.center)))
                owner = np.where(distances < gates, nearest, -1)
                known = owner >= 0
                if known.sum() >= FEWEST:
                    sureness = 1 / (1 / trust[known] + 1 / weights[owner[known]] + distances[known] ** 2)
                    pose = _laid(circles.center[known], places[owner[known]], sureness, pose)
        count = int((owner < 0).sum())
        owner[owner < 0] = len(places) + np.arange(count)
        places, weights = np.append(places, np.zeros(count)), np.append(weights, np.zeros(count))
        weights[owner] = np.minimum(weights[owner], MEMORY * trust) + trust
        places[owner] += trust / weights[owner] * (pose.to_world(circles.center) - places[owner])
        if index and not has_odometry:  # it will go on much as it has
            last, share = poses[-1].inverse() @ pose, HEED * ((owner < len(places) - count).sum() >= FEWEST)
            move = Pose(
                move.position + share * (last.position - move.position),
                move.yaw + share * (last.yaw - move.yaw),
            )
        poses.append(pose)
        owners.append(owner)
    return poses, np.concatenate(owners)


def _searched(pose: Pose, centers: Array, gates: Array, tree: cKDTree) -> Pose:
    """The pose near this one that lays most sightings on known stems; among equals, the nearest."""
    surges, swerves = (part.ravel() for part in np.meshgrid(SURGES, SWERVES))
    tried = pose.to_world(surges[:, None] + centers * np.exp(1j * swerves[:, None]))
    distances = tree.query(pairs(tried), distance_upper_bound=3 * gates.max())[0]
    scores = np.exp(-((distances / gates) ** 2)).sum(axis=1) - (surges / SURGES[0]) ** 2 / 2
    best = (scores - (swerves / SWERVES[0]) ** 2 / 2).argmax()
    return pose @ Pose(complex(surges[best]), float(swerves[best]))


def _laid(seen: Array, known: Array, weights: Array, near: Pose) -> Pose:
    """The pose that best lays the one on the other, with its yaw unwrapped."""
    middle, aim = np.average(seen, weights=weights), np.average(known, weights=weights)
    yaw = near.yaw + np.angle((weights * (known - aim) * (seen - middle).conj()).sum() / near.heading)
    return Pose(complex(aim - middle * np.exp(1j * yaw)), float(yaw))
