"""The track and the stems, adjusted together so that every sighting of a stem agrees with the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.cylinders import cylinders_of
from kr_nav.replay.outing.keyframes import Keyframe
from kr_nav.replay.outing.least_squares import LeastSquares, robust
from kr_nav.replay.outing.neighbours import distances, groups, tree_of
from kr_nav.replay.outing.passing import passes
from kr_nav.replay.outing.silhouettes import silhouettes_of
from kr_nav.replay.outing.tracking import follow, sigmas_of

PASSES = 3
FAST = 0.7  # rad/s
FEWEST, OFTEN = 3, 8  # sightings: that make a stem, and that measure it well
SCRAP = 0.3  # share of the sightings of a stem that it touches, under which a circle is a part of that
ROUND = 0.6  # share of the keyframes with returns on it that must fit a circle, if it never stands clear
FARTHEST = 20.0  # m from the track, beyond which a fence or a bush looks like a row of stems
THINNEST, THICKEST = 0.01, 0.75  # m of radius
SLIP, SLIP_TURN = 0.01, 0.003  # m and rad of doubt in the robot's own move between keyframes
SLIP_SHARE, TURN_SHARE = 0.05, 0.01  # and the shares of that move
GUESSED = 20  # times as much, without odometry
SIZE_BLUR = 0.003  # m of doubt in a radius, however well it was seen
SAME = 0.1  # m between two stems that are one, however thin


def map_stems(keyframes: Sequence[Keyframe], has_odometry: bool) -> tuple[list[Pose], Ellipses]:
    """The first pose stays as it is."""
    keyframes = _steady(keyframes)
    poses, owners = follow(keyframes, has_odometry)
    seen = Ellipses.join(*(keyframe.circles for keyframe in keyframes))
    frames = np.repeat(np.arange(len(keyframes)), [len(keyframe.circles) for keyframe in keyframes])
    guesses = [keyframe.pose for keyframe in keyframes] if has_odometry else poses
    for _ in range(PASSES if len(seen) else 0):
        stems = _stems(seen, frames, owners, poses)
        owners = groups(stems.center, stems.a.clip(SAME, THICKEST))[owners]
        stems, used = _stems(seen, frames, owners, poses), np.bincount(owners)[owners] >= FEWEST
        sightings = seen[used], frames[used], owners[used]
        poses = _adjusted(poses, stems.center, *sightings, guesses, 1 if has_odometry else GUESSED)
    stems, counts = _stems(seen, frames, owners, poses), np.bincount(owners)
    is_stem = (counts >= FEWEST) & (stems.a > THINNEST) & (stems.a < THICKEST)
    is_stem &= distances(stems.center, _columns(poses)[0]) < FARTHEST
    stems, counts = stems[is_stem], counts[is_stem]
    # A person, or a mound that the beams grazed, is seen through at other times.
    is_stem = (passes(keyframes, poses, stems.center, stems.a) < counts) & ~_are_scraps(stems, counts)
    if not len(stems := stems[is_stem]):
        return poses, stems
    if any(len(keyframe.bark) for keyframe in keyframes):
        return poses, cylinders_of(keyframes, poses, stems)
    return poses, _measured(keyframes, poses, stems, counts[is_stem])


def _steady(keyframes: Sequence[Keyframe]) -> list[Keyframe]:
    """In a fast turn any error in timing twists a sweep, and the map would creep round with the robot."""
    times, yaws = np.array([[keyframe.time, keyframe.pose.yaw] for keyframe in keyframes]).T
    is_fast = np.abs(np.diff(yaws)) > FAST * np.diff(times)
    is_fast = np.append(is_fast, False) | np.append(False, is_fast)
    is_fast[0] = False  # the whole map hangs on it
    return [replace(one, circles=Ellipses.of()) if fast else one for one, fast in zip(keyframes, is_fast)]


def _are_scraps(stems: Ellipses, counts: Array) -> Array:
    """Which were fitted now and then to a part of another."""
    near = tree_of(stems.center).query_pairs(2 * THICKEST, output_type="ndarray")
    one, other = np.concatenate([near, near[:, ::-1]]).T
    touch = np.abs(stems.center[one] - stems.center[other]) < stems.a[one] + stems.a[other] + SAME
    return np.bincount(one[touch & (counts[one] < SCRAP * counts[other])], minlength=len(stems)) > 0


def _measured(
    keyframes: Sequence[Keyframe], poses: Sequence[Pose], stems: Ellipses, counts: Array
) -> Ellipses:
    """Sized by their silhouettes. The end of a log or the side of a rock has none, and is seldom round."""
    views = silhouettes_of(keyframes, poses, stems)
    owners, radii, sigmas = (column[views.is_whole] for column in views[:3])
    wholes = np.bincount(owners, minlength=len(stems))
    present, owners = np.unique(owners, return_inverse=True)
    sizes = stems.a.copy()
    sizes[present] = _means(owners, radii, sigmas + SIZE_BLUR).real
    is_round = (counts >= OFTEN) & (counts > ROUND * np.bincount(views.owners, minlength=len(stems)))
    return Ellipses.of(stems.center, np.where(wholes >= OFTEN, sizes, stems.a))[(wholes >= FEWEST) | is_round]


def _means(owners: Array, values: Array, sigmas: Array) -> Array:
    """Of each owner's values, with little heed to those that are far from it."""
    weights = sigmas**-2.0
    for _ in range(4):
        sums = np.bincount(owners, weights * values.real) + 1j * np.bincount(owners, weights * values.imag)
        means = sums / np.bincount(owners, weights)
        weights = robust(sigmas, values - means[owners]) ** -2.0
    return means


def _stems(seen: Ellipses, frames: Array, owners: Array, poses: Sequence[Pose]) -> Ellipses:
    places, yaws = _columns(poses)
    centers = places[frames] + seen.center * np.exp(1j * yaws[frames])
    radii = _means(owners, seen.a, seen.weight**-0.5 + SIZE_BLUR).real
    return Ellipses.of(_means(owners, centers, sigmas_of(seen)), radii)


def _adjusted(
    poses: Sequence[Pose],
    stems: Array,
    seen: Ellipses,
    frames: Array,
    owners: Array,
    guesses: Sequence[Pose],
    doubt: float,
) -> list[Pose]:
    """One Gauss–Newton step. The unknowns are changes: to each pose's x, y and yaw, then to the stems."""
    (places, yaws), count = _columns(poses), len(poses)
    problem = LeastSquares(3 * count + 2 * len(stems))
    problem.add([(np.arange(3), 1.0)], 0.0, 1e-5)

    def sight(frames: Array, offsets: Array, targets: Array, columns: Array, sigmas: Array) -> None:
        arms = offsets * np.exp(1j * yaws[frames])
        errors = targets - places[frames] - arms
        for axis, part in enumerate((np.real, np.imag)):
            terms = [(3 * frames + axis, 1.0), (3 * frames + 2, part(1j * arms)), (columns + axis, -1.0)]
            problem.add(terms, part(errors), robust(sigmas, errors))

    sight(frames, seen.center, stems[owners], 3 * count + 2 * owners, sigmas_of(seen))
    (guessed, bearings), before = _columns(guesses), np.arange(count - 1)
    moves, turns = np.diff(guessed) * np.exp(-1j * bearings[:-1]), np.diff(bearings)
    sight(before, moves, places[1:], 3 * before + 3, doubt * (SLIP + SLIP_SHARE * np.abs(moves)))
    errors, sigmas = turns - np.diff(yaws), doubt * (SLIP_TURN + TURN_SHARE * np.abs(turns))
    problem.add([(3 * before + 5, 1.0), (3 * before + 2, -1.0)], errors, robust(sigmas, errors))
    changes = problem.solve()[: 3 * count].reshape(-1, 3).tolist()
    return [Pose(pose.position + complex(x, y), pose.yaw + yaw) for pose, (x, y, yaw) in zip(poses, changes)]


def _columns(poses: Sequence[Pose]) -> tuple[Array, Array]:
    return np.array([pose.position for pose in poses]), np.array([pose.yaw for pose in poses])
