"""What bars the way besides the stems: whatever stopped the beams from every side, and drops."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.ground import Ground
from kr_nav.replay.outing.keyframes import Keyframe
from kr_nav.replay.outing.neighbours import distances, groups, nearest_rims
from kr_nav.replay.outing.passing import REACH, passes
from kr_nav.sim.world.bodies import Walls

CELL, DROP_CELL = 0.1, 0.2  # m
FEWEST, ODDS = 4, 2  # keyframes that must show a cell; and times as many as see through it
BARK = 0.15  # m from a stem within which a return is of that
LOWEST = 1 / 3  # share of a 2-D lidar's height above the ground, under which a return is of the ground
JOINED = 0.3  # m between cells of one thing
THIN, BOULDER = 0.2, 3.0  # m: the thickest piece of wall, and the longest thing that is taken for round
DITCH, BRINK = 1.0, 0.4  # m: the width that a drop is given, as far as that leaves this much beside the track
TRODDEN = 0.15  # m from the track, within which nothing can have stood


def standing(
    keyframes: Sequence[Keyframe], poses: Sequence[Pose], stems: Ellipses, ground: Ground | None = None
) -> Array:
    """The places of such things.

    A plane of beams meets the ground too, but somewhere else from each place, and so sees through it.
    """
    seen = []
    for index, (frame, pose) in enumerate(zip(keyframes, poses)):
        near = frame.hit & (np.abs(frame.ends - frame.origin) < REACH)
        places = pose.to_world(frame.ends[near])
        if ground:
            places = places[
                ~(ground.track[index] + frame.heights[near] - ground.at(places) < LOWEST * frame.eye)
            ]
        seen.append(places)
    places, counts = _cells(seen, CELL)
    if len(stems) and len(places):
        is_bare = nearest_rims(places, stems)[0] > BARK
        places, counts = places[is_bare], counts[is_bare]
    return _untrodden(places[counts > ODDS * passes(keyframes, poses, places, np.zeros(len(places)))], poses)


def ditches(keyframes: Sequence[Keyframe], poses: Sequence[Pose]) -> Walls:
    """The map bars only a part of a drop. A sliver would be a trap that no lidar sees, so it is widened."""
    seen = [pose.to_world(frame.drops) for frame, pose in zip(keyframes, poses)]
    places, track = _untrodden(_cells(seen, DROP_CELL)[0], poses), np.array([pose.position for pose in poses])
    pieces = sum((piece for part in _parts(places) for piece in _pieces(part, track, DITCH)), Walls.between())
    room = (pieces.distance(track).min(axis=1) - BRINK) / 2**0.5
    half = np.array([pieces.half.real, pieces.half.imag])
    along, across = half + np.minimum(DITCH / 2 - half, room).clip(0)
    return replace(pieces, half=along + 1j * across)[np.minimum(along, across) >= DITCH / 4]


def _untrodden(places: Array, poses: Sequence[Pose]) -> Array:
    return places[distances(places, np.array([pose.position for pose in poses])) > TRODDEN]


def shapes_of(places: Array, track: Array) -> tuple[Ellipses, Walls]:
    """Boulders and straight pieces that cover these places, and leave the track free."""
    boulders, walls = Ellipses.of(), Walls.between()
    for part in _parts(places):
        box = _box(part)
        middle, half, angle = box.center[0], box.half[0], box.angle[0]
        local = (part - middle) * np.exp(-1j * angle)
        grown = np.hypot(local.real / half.real, local.imag / half.imag).max(initial=1.0)
        body = Ellipses.of(middle, grown * half.real, grown * min(half.imag, half.real), angle)
        is_round = 2 * half.real < BOULDER and half.imag > half.real / 4
        if is_round and body.distance(track).min() > TRODDEN:
            boulders = Ellipses.join(boulders, body)
        else:
            walls = sum(_pieces(part, track, THIN), walls)
    return boulders, walls


def _parts(places: Array) -> list[Array]:
    owners = groups(places, np.full(len(places), JOINED))
    return [places[owners == number] for number in np.unique(owners)]


def _pieces(places: Array, track: Array, thickest: float) -> Iterator[Walls]:
    box = _box(places)
    if len(places) < 3 or (2 * box.half[0].imag <= thickest and box.distance(track).min() > 0):
        yield box
        return
    order = np.argsort((places * np.exp(-1j * box.angle[0])).real)
    for half in order[: len(order) // 2 + 1], order[len(order) // 2 :]:
        yield from _pieces(places[half], track, thickest)


def _box(places: Array) -> Walls:
    """The rectangle round them, along their principal axis."""
    offsets = places - places.mean()
    axis = np.exp(0.5j * np.angle((offsets**2).sum()))
    along, across = (offsets / axis).real, (offsets / axis).imag
    middle = places.mean() + axis * complex(along.min() + along.max(), across.min() + across.max()) / 2
    half = axis * max(np.ptp(along), CELL) / 2
    return Walls.between([middle - half, middle + half], max(np.ptp(across), CELL))


def _cells(seen: Sequence[Array], cell: float) -> tuple[Array, Array]:
    """The mean place in each cell that enough keyframes show, and their number."""
    firsts = [part[np.unique(np.round(part / cell), return_index=True)[1]] for part in seen]
    places = np.concatenate(firsts).astype(complex)
    _, owners, counts = np.unique(np.round(places / cell), return_inverse=True, return_counts=True)
    means = (np.bincount(owners, places.real) + 1j * np.bincount(owners, places.imag)) / counts
    return means[counts >= FEWEST], counts[counts >= FEWEST]
