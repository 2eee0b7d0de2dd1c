"""What a way may be sought to: a place, anywhere further down f0, or what the objective picks on its map."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.routing.cost_to_go import UNCHECKED, Steps
from kr_nav.routing.lattice import SIDE, Lattice
from kr_nav.routing.trail import Forecast
from kr_nav.routing.walls import Walls

WORSE = 8.0  # m that it will drive round to end 1 m nearer
BESIDE = 1.0  # m from the rim of what stands on a place, within which it may end
KNOWN, FORESEEN = 0.8, 6.0  # m from its track within which there is nothing new; and to which f0 is foretold


@dataclass(frozen=True)
class Prospect:
    """Rasters in the track frame, with a row for each x. Beyond their edge nothing is wanted."""

    corner: complex
    cell: float
    tolls: Array  # for a metre
    ends: Array  # the cost of ending there, or inf
    is_worse: Array | None = None  # f0 is known to be higher there than it has already been

    def at(self, places: Array) -> tuple[Array, Array]:
        cells, is_inside = self._cells(places)
        return self.tolls[cells], np.where(is_inside, self.ends[cells], np.inf)

    def rules_out(self, places: Array) -> Array:
        cells, is_inside = self._cells(places)
        return is_inside & (self.is_worse is not None and self.is_worse[cells])

    def _cells(self, places: Array) -> tuple[tuple[Array, Array], Array]:
        """The nearest to each place, and whether that holds it."""
        offsets = (places - self.corner) / self.cell
        rows, columns = np.floor(offsets.real).astype(np.intp), np.floor(offsets.imag).astype(np.intp)
        cells = rows.clip(0, self.tolls.shape[0] - 1), columns.clip(0, self.tolls.shape[1] - 1)
        return cells, (cells[0] == rows) & (cells[1] == columns)


#: Given how much lower f0 has already been than it is here. No place short of that is wanted.
Survey = Callable[[float], Steps[Prospect]]
_BLANK = Prospect(0j, 1.0, np.ones((1, 1)), np.full((1, 1), np.inf))


def surveyed(survey: Survey | None, lattice: Lattice, walls: Walls) -> Steps[tuple[Array, Array]]:
    prospect = (yield from survey(0.0)) if survey else _BLANK
    return prospect.at(lattice.places)


def place(
    goal: complex, covered: float, views: Array, survey: Survey | None, lattice: Lattice, walls: Walls
) -> Steps[tuple[Array, Array]]:
    """`covered` is how deep it lies inside an inflated shape. One beyond the lattice is made for.

    With no way to it, any of the `views` will do, since a way may show from there.
    """
    tolls, _ = yield from surveyed(survey, lattice, walls)
    offsets, distances = lattice.places - lattice.place, np.abs(lattice.places - goal)
    reach, offset = lattice.marks[-1] - 1e-6, goal - lattice.place
    if max(abs(offset.real), abs(offset.imag)) > reach:
        return tolls, np.where(
            np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) > reach, distances, np.inf
        )
    cell = lattice.lengths[distances.argmin()].max()
    near = np.flatnonzero(distances < 1.5 * cell)
    near = near[~walls.near(goal, 1.5 * cell).cut(goal, lattice.places[near])]
    is_wanted = distances < (covered + BESIDE if covered > -lattice.cell else 0.0)
    is_wanted[near] = True
    ends = np.where(is_wanted, np.minimum(WORSE * distances, WORSE * BESIDE + distances), np.inf)
    np.minimum.at(ends, lattice.nodes(views), UNCHECKED)
    return tolls, ends


def further_down(
    forecast: Forecast,
    level: float,
    depth: float,
    survey: Survey | None,
    lost: float,
    lattice: Lattice,
    walls: Walls,
) -> Steps[tuple[Array, Array]]:
    """Anywhere that f0 is foretold to be under this level, beyond a barrier that is taken to be so deep,
    unless the map denies it; or that is seen to make up for what it has lost on the way round."""
    prospect = (yield from survey(lost)) if survey else _BLANK
    tolls, ends = prospect.at(lattice.places)
    nodes = np.arange(SIDE**2).reshape(SIDE, SIDE)[::2, ::2].ravel()
    nodes = nodes[~prospect.rules_out(lattice.places[nodes])]
    yield
    levels, distances = forecast.at(lattice.places[nodes])
    ends[nodes[(levels < level) & (distances > KNOWN) & (distances < depth + FORESEEN)]] = 0.0
    yield
    return tolls, ends
