"""The map near the robot, as a 3-D lidar builds it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, dot
from kr_nav.mapping.footing import HOLE, Footing
from kr_nav.mapping.ground import RINGS, ROUGH, ROUGHER, SECTORS, Grid, beneath, beside
from kr_nav.mapping.outlook import WAYS, Outlook, is_lit
from kr_nav.mapping.returns import Returns
from kr_nav.mapping.standing import BELIEVED, SWEEP, Standing
from kr_nav.mapping.surface import Surface
from kr_nav.mapping.view import View
from kr_nav.mapping.window import Window, grown
from kr_nav.parameters import Parameters
from kr_nav.sensing.sweep import Cover

REACH, EYES, FARTHEST = 5.0, 5.5, 10.0  # m that it covers; or so many heights of the lidar, up to the last
TALL, MANY = 0.2, 6  # m of wall, and returns on it, that bar a cell at once
BELOW_EYE = 0.08  # m from the height of the lidar, up to which a wall is seen from any range
THREADED = 1.0  # m of range beyond which a branch may lie between two rings
START = 0.3  # m that the robot may move, and still be at its start
TRUSTED, SUNK = 2.2, 0.12  # blind ranges that are taken on trust there; and the fall, a metre, that denies it
AHEAD = np.abs(np.arange(SECTORS) + 0.5 - SECTORS / 2) < SECTORS / 12
#: Times the range at which level ground ends a lowest ray: where ground is looked for beneath it.
DARK = np.array([[1.4], [1.7], [2.0]])
CLOSE = 2.0  # m within which ground that is still unseen was missed, however steeply the lidar looks down


class CloudMap:
    def __init__(self, eye: float) -> None:
        self.window = window = Window(min(max(REACH, EYES * eye), FARTHEST))
        self.surface, self.standing = Surface(window), Standing(window)
        self.footing = Footing(window, self.surface, self.standing)
        self.outlook = Outlook()
        self.view: View | None = None  # the latest
        self._start: complex | None = None  # None once it has been left

    def place(self, returns: Returns, grid: Grid, lidar: Pose, step: float) -> View:
        """Set a cloud down on the map, and hold its idea of the ground to what is known."""
        self.window.follow(lidar.position)
        self.outlook.learn(grid, returns)
        slope, last = returns.slope * lidar.heading, self.view
        if last is None:
            level, self._start = 0.0, lidar.position
        else:
            level = last.level + dot((slope + last.slope) / 2, lidar.position - last.lidar.position)
        view = View(returns, grid, lidar, level, slope)
        view = self.surface.register(view, self._ground(grid))

        cells = np.flatnonzero((grid.low < np.inf) & (grid.ranges < self.window.reach))
        cells = cells[cells >= SECTORS]
        places = lidar.to_world(returns.places(grid.lowest.take(cells)))
        known = self.surface.floor_at(places) - view.plane(places)
        floor, ranges = grid.floor.copy(), grid.ranges.take(cells)
        highest = np.where(np.isnan(known), np.inf, known + ROUGH + ROUGHER * ranges)
        if self._start is not None:
            is_doubted = np.isnan(known) & (ranges < self.outlook.blind)
            highest[is_doubted] = beneath(grid, cells[is_doubted])
        floor.put(cells, np.minimum(np.fmax(floor.take(cells), known - step / 2), highest))
        is_ground = grid.is_ground.copy()
        is_ground[1:] &= grid.low[1:] < floor[1:] + step / 2
        self.view = replace(view, grid=replace(grid, floor=floor, is_ground=is_ground))
        return self.view

    def learn(self, view: View, found: Array, base: complex, least: float, parameters: Parameters) -> None:
        """`found` are the returns in the way, and `least` is the lidar's least range."""
        surface, standing, footing, step = self.surface, self.standing, self.footing, parameters.step_height
        self._strike(view, found[view.returns.ranges[found] < self.window.reach])
        self._see_through(view, least, step)

        ranges, sectors, rays = view.over(self.window)
        sunk = np.flatnonzero(surface.is_seen & (rays < surface.heights - step))
        surface.forget(sunk[view.clearance(self.window.middles(sunk)) < surface.heights.take(sunk) - step])
        surface.lower(ranges, rays)
        surface.learn(view, self._ground(view.grid))
        surface.fit(~grown(standing.is_barred), view.slope)

        self._trust(view, ranges, sectors, base, parameters.robot_radius)
        blind = self.outlook.blind
        near = np.where(self.outlook.looks_down, max(blind, CLOSE), AHEAD * blind)
        footing.was_near |= ranges < near.take(sectors)
        footing.judge(view.slope, parameters)

    def cover(self) -> Array:
        footing = self.footing
        is_drivable = ~footing.is_unseen & (footing.is_trusted | grown(self.surface.is_seen, HOLE))
        cover = np.where(is_drivable, Cover.DRIVABLE, Cover.UNSEEN).astype(np.int8)
        cover[footing.is_steep], cover[footing.is_drop] = Cover.STEEP, Cover.DROP
        cover[self.standing.is_barred] = Cover.OBSTACLE
        return cover

    def confirms(self, places: Array, lidar: complex) -> Array:
        """Is each at a barred cell, or too far off to tell?"""
        is_so = np.abs(places - lidar) >= self.window.reach
        is_so[~is_so] = grown(self.standing.is_barred).take(self.window.cells(places[~is_so]))
        return is_so

    def darkened(self, view: View) -> Array:
        """The sectors with no return at all, though their lowest rays must have met the ground."""
        sectors = np.flatnonzero(~is_lit(view.grid) & self.outlook.looks_down)
        eye, falls = view.returns.eye, self.outlook.falls(view.returns.slope)[sectors]
        ranges = np.minimum(DARK * abs(eye) / falls, self.window.reach)
        places = view.lidar.to_world(ranges * WAYS[sectors])
        rays = view.plane(places) + eye - ranges * falls / DARK[0]
        cells = self.window.cells(places)
        is_met = self.surface.is_seen.take(cells) & (self.surface.heights.take(cells) > rays)
        return np.bincount(sectors[is_met.any(axis=0)], minlength=SECTORS) > 0

    def _ground(self, grid: Grid) -> Array:
        is_clean = grid.is_ground & ~beside(grid.is_wall) & (grid.ranges < self.window.reach)
        return grid.lowest[1:][is_clean[1:]]

    def _strike(self, view: View, found: Array) -> None:
        returns, grid, standing = view.returns, view.grid, self.standing
        places, heights = view.placed(found)
        polar = grid.cells[found]
        is_wall = np.bincount(polar, minlength=RINGS * SECTORS)[polar] >= MANY
        is_wall &= returns.heights[found] - grid.low.take(polar) > TALL
        cells = standing.learn(places, np.where(is_wall, BELIEVED, 1.0), returns.ranges[found])
        order = heights.argsort()
        standing.tops.put(cells[order], heights[order])
        standing.hangs.put(cells, True)
        standing.hangs.put(cells[grid.is_rooted.take(polar)], False)
        # Above its own ground, for a log is level with the lidar too when the robot pitches on a bump.
        statures = returns.heights[found] - grid.floor.take(polar)
        standing.is_tall.put(cells[is_wall & (statures > returns.eye - BELOW_EYE)], True)

    def _see_through(self, view: View, least: float, step: float) -> None:
        """Doubt what rays now pass beneath, and what turns out to be no higher than the ground about it."""
        standing = self.standing
        cells = np.flatnonzero(standing.is_barred & ~standing.is_struck)
        places, tops, hangs = (
            layer.take(cells) for layer in (standing.places, standing.tops, standing.hangs)
        )
        ranges, returns = np.abs(places - view.lidar.position), view.returns
        # Rays pass beneath a branch anyway, so that must be where it would give a return.
        highest = returns.eye + ranges * ((returns.heights - returns.eye) / returns.ranges).max()
        is_in_view = (ranges > least) & (tops - view.plane(places) < highest)
        weights = np.where(hangs, is_in_view * np.minimum(THREADED / ranges, 1.0) / 2, 1.0)
        weights *= view.clearance(places) < tops - ROUGH
        is_level = self.surface.is_seen.take(cells) & (tops < self.surface.floors.take(cells) + step / 2)
        standing.doubt(cells, SWEEP * np.maximum(weights, is_level))

    def _trust(self, view: View, ranges: Array, sectors: Array, base: complex, radius: float) -> None:
        """The ground under the robot is there. At the start so is that round it, as far as the first return
        on each bearing, unless there is none or it lies in a hollow."""
        window, is_trusted, grid = self.window, self.footing.is_trusted, view.grid
        base -= window.corner
        is_trusted |= (window.x - base.real) ** 2 + (window.y - base.imag) ** 2 < (radius + 0.05) ** 2
        if self._start is None or abs(view.lidar.position - self._start) > START:
            self._start = None
            return
        first = grid.is_rooted[1:].argmax(axis=0) + 1, np.arange(SECTORS)
        reach, low = grid.ranges[first], grid.low[first]
        is_sound = grid.is_rooted[first] & (low > -2 * ROUGH - SUNK * reach * ~grid.is_wall[first])
        is_trusted |= ranges < (np.minimum(reach, TRUSTED * self.outlook.blind) * is_sound).take(sectors)
