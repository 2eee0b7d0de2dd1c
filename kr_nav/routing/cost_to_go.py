"""The cheapest way to what is wanted, over all that is not known to be barred.

Its cost has no false minimum. The work is a generator that does a few milliseconds of it at a time, so that
a control step is never held up, and a run can still be repeated exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from kr_nav.arrays import Array
from kr_nav.mapping.sampling import firsts
from kr_nav.routing.lattice import CORE, FINE, NEIGHBOURS, ROBOT, Lattice, spread, way_to
from kr_nav.routing.route import Route
from kr_nav.routing.trail import are_within, squared_distances
from kr_nav.routing.walls import Walls

COARSEST = 0.2  # m between the nodes near the robot; for a small one, a third of its inflated width
ROOM, TIGHT = 0.3, 2.0  # m of gap under which a metre costs more; and how much more, with none
CHECKED = 1.5  # m from which a wall is believed
UNCHECKED = 200.0  # the cost of hoping that it is not there
STEEP_TOLL = 100.0  # for a metre, each time that the ground has been suspected of being too steep
LOYALTY, TURNING = 0.85, 0.3  # share of its cost that the last way has, against dithering; m for each rad
ONWARD = 1.5  # m more that a steep band is expected to run on, for each metre from where it was met
PULLED = 15.0  # m of the way within which the lattice's corners are cut

T = TypeVar("T")
Steps = Generator[None, None, T]
#: For a lattice: the toll for a metre at each node; and the cost of ending there, inf if it is not wanted.
Wish = Callable[[Lattice, Walls], Steps[tuple[Array, Array]]]


@dataclass(frozen=True)
class Surroundings:
    """Places are in the track frame."""

    place: complex
    heading: complex
    inflation: float
    centers: Array  # of the discs that fill all the shapes it knows
    radii: Array  # inflated
    suspicions: Callable[[Array], Array]  # how often each of some places has been taken for steep ground
    trodden: Array  # places where it last drove within its limit, and so can again
    trail: Array  # its own track, oldest first
    is_cut: Array  # for each crumb, 1 if a wall has since been seen before it. A search brings it up to date
    checked: Array  # where it has been since it set out to get round
    fence: tuple[complex, float]  # the centre and the radius, which may be inf
    last: Array  # the way that it is on
    walk: float = 0.0  # m of room that it needs besides, to turn
    met_band: complex | None = None  # where it first met the steep ground that it is feeling its way along


class Finding(NamedTuple):
    route: Route | None
    is_fenced: bool = False  # it can get to the geofence
    is_wanted: bool = True  # some place was worth a way


def cheapest_way(around: Surroundings, wish: Wish) -> Steps[Finding]:
    lattice = Lattice(around.place, min(COARSEST, 2 / 3 * around.inflation))
    walls = Walls.between(around.centers, around.radii)
    yield
    tolls, ends = yield from wish(lattice, walls)
    if ends.min() == np.inf:
        return Finding(None, is_wanted=False)
    steepness = around.suspicions(lattice.places)
    ends = ends + UNCHECKED * steepness
    steepness[lattice.nodes(around.trodden)] = 0
    tolls = tolls + STEEP_TOLL * steepness
    gaps = _gaps(lattice, around)
    ends[CORE[gaps < 0]] = np.inf
    tolls[CORE] *= 1 + TIGHT * np.maximum(1 - gaps / (ROOM + around.walk), 0.0) ** 2
    tolls[lattice.nodes(_filled(around.last, lattice.cell))] *= LOYALTY
    yield
    depths = around.fence[1] - np.abs(lattice.places - around.fence[0])  # inside the geofence
    barred = np.where(depths < 0, np.inf, _barred(lattice, walls, around))
    yield
    weights, neighbours = lattice.weights(tolls, barred), NEIGHBOURS.copy()
    _set_out(weights, lattice, walls, around)
    _add_trail(weights, neighbours, lattice, tolls, barred, walls, around)
    costs, before = spread(weights, neighbours)
    yield
    totals = costs + ends
    # The longer a band has run on one side, the likelier it is that the pass lies on the other.
    onward = 0.0 if around.met_band is None else ONWARD * np.abs(lattice.places - around.met_band)
    if totals[end := int((totals + onward).argmin())] == np.inf:
        return Finding(None, is_fenced=bool((depths[costs < np.inf] < CHECKED).any()))
    # Where better ground lies beyond the geofence, the way ends at that, as it does up a slope.
    beyond = np.where((depths < 0) & (ends < ends[end]), ends + np.abs(lattice.places - around.place), np.inf)
    if beyond.min() < totals[end]:
        if depths[ROBOT] < CHECKED:
            return Finding(None, is_fenced=True)
        totals = costs + 2 * np.abs(lattice.places - lattice.places[beyond.argmin()])
        end = int(totals.argmin())
    nodes = way_to(end, before)
    return Finding(_pulled(nodes, totals[end] - costs[nodes], lattice, tolls, barred, walls))


def _gaps(lattice: Lattice, around: Surroundings) -> Array:
    """From each node of the core to the nearest inflated disc."""
    offsets = around.centers - around.place
    near = np.flatnonzero(np.abs(offsets) < around.radii + FINE * lattice.cell)
    distances = np.sqrt(squared_distances(lattice.places[CORE] - around.place, offsets[near]))
    return (distances - around.radii[near].astype(np.float32)).min(axis=1, initial=np.inf)


def _barred(lattice: Lattice, walls: Walls, around: Surroundings) -> Array:
    """The cost of entering each node. From afar a gap may look shut, or the ground like a wall, so the robot
    goes to look before it gives up."""
    is_barred = np.zeros(len(lattice.places), bool)
    is_barred[lattice.nodes(walls.points(lattice.cell))] = True
    nodes, checked = np.flatnonzero(is_barred), around.checked[firsts(around.checked)]
    is_sure = are_within(CHECKED + around.inflation, lattice.places[nodes], np.append(checked, around.place))
    barred = np.zeros(len(lattice.places))
    barred[nodes] = np.where(is_sure, np.inf, UNCHECKED)
    return barred


def _set_out(weights: Array, lattice: Lattice, walls: Walls, around: Surroundings) -> None:
    """The robot may share its own cell with a wall, so its first move is judged by the walls themselves."""
    places = lattice.places[NEIGHBOURS[ROBOT]]
    weights[ROBOT] += TURNING * np.abs(np.angle((places - around.place) / around.heading))
    weights[ROBOT, walls.near(around.place, 2 * lattice.cell).cut(around.place, places)] = np.inf


def _add_trail(
    weights: Array,
    neighbours: Array,
    lattice: Lattice,
    tolls: Array,
    barred: Array,
    walls: Walls,
    around: Surroundings,
) -> None:
    """Where coarse cells shut a gap that the robot came through, its own track still leads back."""
    trail, sharp = around.trail, FINE * lattice.cell
    near = np.flatnonzero(np.abs(trail[1:] - around.place) < CHECKED)[-40:] + 1
    around.is_cut[near] = walls.near(around.place, 2 * CHECKED).cut(trail[near - 1], trail[near])
    nodes = lattice.nodes(trail)
    free = np.flatnonzero(barred[nodes] == 0)
    runs, cuts = np.append(0.0, np.abs(np.diff(trail)).cumsum()), around.is_cut.real.cumsum()
    older, newer = free[:-1], free[1:]
    is_leap = (newer > older + 1) & (cuts[newer] == cuts[older]) & (nodes[newer] != nodes[older])
    is_leap &= np.abs(trail[newer] - around.place) > sharp / 2
    older, newer = older[is_leap][::-1], newer[is_leap][::-1]
    neighbours[nodes[newer], -1] = nodes[older]
    weights[nodes[newer], -1] = (runs[newer] - runs[older]) * (TIGHT + tolls[nodes[older]])


def _pulled(nodes: Array, costs: Array, lattice: Lattice, tolls: Array, barred: Array, walls: Walls) -> Route:
    """A lattice has only eight directions. So go straight to the farthest place where that costs no more."""
    places, start = lattice.places[nodes], lattice.place
    steps = np.abs(np.diff(places))
    spent = np.append(0.0, (steps * tolls[nodes[1:]] / LOYALTY).cumsum())
    tried = np.arange(1, np.count_nonzero(steps.cumsum() < PULLED) + 1)[::-2]
    lines = lattice.nodes(start + (places[tried, None] - start) * np.linspace(0.01, 1, 100))
    straight = np.abs(places[tried] - start) * tolls[lines].mean(axis=1) + barred[lines].max(axis=1)
    for last in tried[straight <= spent[tried]].tolist():
        if not walls.near(start, 2 * lattice.cell).cut(start, places[[last]])[0]:
            first = _filled(places[[0, last]], lattice.cell)
            falling = np.linspace(costs[0], costs[last], len(first), endpoint=False)
            return Route(np.append(first, places[last:]), np.append(falling, costs[last:]))
    return Route(places, costs)


def _filled(places: Array, spacing: float) -> Array:
    """Evenly along a line through them, short of its end."""
    if not len(places):
        return places
    runs = np.append(0.0, np.abs(np.diff(places)).cumsum())
    return np.interp(np.arange(0.0, runs[-1], spacing), runs, places)
