"""A top is a summit when nothing within max_descent of it could lead higher. Until then the robot looks."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from kr_nav.arrays import Array
from kr_nav.geometry import dot, unit
from kr_nav.mapping.relief import CELL
from kr_nav.objectives.estimate import Waypoint
from kr_nav.objectives.prospect import NARROWEST, Land, steep_tolls, survey
from kr_nav.objectives.roundness import dome_over, round_for
from kr_nav.objectives.seeking import SPREAD
from kr_nav.objectives.terrain import Spot, Terrain
from kr_nav.routing.cost_to_go import Steps
from kr_nav.routing.wishes import Prospect
from kr_nav.sensing.readings import Cloud

SEEN, HOPED = 0.1, 0.25  # m by which ground counts as higher: seen, besides twice its doubt; and unseen
CLEARED = 0.15  # m above a top, from where the slope cannot lead back to it
LEVEL = 0.04  # m that bumps and noise may seem to be
UNSURE, PROMISING = 20.0, 0.5  # m of way that ground costs for being unseen, or unlikely to be so much higher
LOST = 1.0  # toll for each m of height lost
HALT, RESUMED = 0.5, 0.75  # m that it runs on as it turns back; and the share of max_descent where that ends
LEEWAY = 0.2  # the share of max_descent that doubt may add to it
CROSSING, CROSSINGS = 4.5, 2  # m of a leg that checks the tilt against GPS, and such legs from one top

CHECKING = "crossing the top, to check the IMU's tilt against GPS"
LOOKING = "looking for higher ground"
TOO_DEEP = "turning back from a dip that is deeper than max_descent"
BACK = "going back to the top, as it found nothing higher"
OVERSHOT = "going back to the top, which it has passed"
SURE, ROUND = "; no ground near it leads higher", "; the top is smooth and round"
BEYOND_A_DIP = "; higher ground in sight lies beyond a dip deeper than max_descent"
SPENT, UNREACHED, FENCED = "max_search is spent", "no way to it was found", "the geofence bars the way"
LOW = "it has climbed less than max_descent on this round top"
DOMED = "it looks no further on a broad dome"


class Verdict(NamedTuple):
    """Why a top is as high as the robot will get."""

    remark: str = ""  # on arriving there
    unreached: str = ""  # or why that is no arrival
    searched: float = math.nan  # m from it within which nothing higher can lie


class SummitSearch:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain, self.parameters = terrain, terrain.inputs.parameters
        self.has_seen_hill = False  # the map has shown lower ground, or higher ground that it then reached
        self._leave()

    def _leave(self) -> None:
        self.waypoint: Waypoint | None = None
        self.verdict: Verdict | None = None
        self._top: Spot | None = None  # from which it set out
        self._best: Spot | None = None  # the highest place since
        self._highest: Spot | None = None  # since it came back there
        self.is_settled = False  # it is to end there, whatever the slope says
        self._is_hilly = False  # on a flat field only what is seen is worth the way
        self._round = 0.0  # m over which that top is firmly round, when the same holds
        self._searched, self._has_seen = 0.0, False  # by the latest survey; and it shows ground to make for
        self._is_promising = False  # it shows ground that is likely to be higher
        self._look: Steps[Prospect] | None = None  # from the top, before it sets out
        self._crossings = 0
        self._dips: list[complex] = []  # that it turned back from, which the map may still show as shallower

    @property
    def _hopes(self) -> bool:
        return self._is_hilly and not self._round

    @property
    def _deepest(self) -> float:
        return max(self.parameters.max_descent, LEVEL)

    def _allowed(self, places: Any) -> Any:
        """The descent to these places that may still be within max_descent, given the doubt in heights.

        On a way that is seen or likely to lead higher, bumps and detours may take all of the leeway.
        """
        assert self._best is not None
        if self._has_seen or self._is_promising:
            return (1 + LEEWAY) * self._deepest
        doubts = 2 * self.terrain.filter.mount_doubt * np.abs(places - self._best.place)
        return self._deepest + np.minimum(doubts, LEEWAY * self._deepest)

    def _is_too_deep(self, best: Spot) -> bool:
        terrain = self.terrain
        fall = max(-dot(terrain.slope, unit(terrain.step)), 0.0)
        return bool(terrain.above(best) + fall * HALT > self._allowed(terrain.spot().place))

    def consider(self, is_hilly: bool) -> bool:
        """Call on an apparent top. True once the search has ended there."""
        if self._top is None and not self.waypoint and not self._cross():
            self._top = self._best = self.terrain.spot()
            self._is_hilly, self._round = is_hilly, round_for(self.terrain, self.parameters.max_descent)
            self._look = self.survey()
            if self._hopes and self.parameters.max_search:
                self._look, self.waypoint = None, Waypoint(None, LOOKING, is_routed=True)
        if self.verdict and not self.waypoint and not self.is_settled:
            self._settle()
        return self.verdict is not None and not (self.is_settled and self.waypoint)

    def _settle(self) -> None:
        """The smoothed slope lags, so it may have led the robot over a sharp top and down the other side."""
        if self._highest and self.terrain.above(self._highest) > 2 * LEVEL:
            self.waypoint, self.is_settled = Waypoint(self._highest.place, OVERSHOT), True

    def _cross(self) -> bool:
        """GPS shows an error in the tilt only along the track, so a top that may be one is crossed."""
        terrain, summit = self.terrain, self.terrain.summit()
        variances, axes = np.linalg.eigh(terrain.bias.covariance)
        allowed = SPREAD * self.parameters.arrival_tolerance * summit.curvature
        if self._crossings == CROSSINGS or variances[1] <= allowed**2:
            return False
        top, way = terrain.spot().place + summit.offset, CROSSING * complex(*axes[:, 1])
        way *= math.copysign(1.0, dot(way, top - terrain.felt()[0].mean()))  # where it has been least
        self.waypoint, self._crossings = Waypoint(top + way, CHECKING), self._crossings + 1
        return True

    def follow(self) -> None:
        """Call every step."""
        terrain, top, best, waypoint = self.terrain, self._top, self._best, self.waypoint
        if top is None or best is None:
            self.waypoint = None if waypoint and waypoint.is_over else waypoint
            return
        if terrain.above(best) < -HOPED if self.verdict else terrain.above(top) < -CLEARED:
            self.has_seen_hill |= self._has_seen
            return self._leave()
        if terrain.above(best) < -LEVEL and not self.verdict:
            self._best = terrain.spot()
        if self.verdict and not waypoint and (not self._highest or terrain.above(self._highest) < 0):
            self._highest = terrain.spot()
        if self._look and next(self._look, True):
            self._look = None
            if not self.verdict:
                self.waypoint = Waypoint(None, LOOKING, is_routed=True)
        elif waypoint and waypoint.place is None:
            if waypoint.is_over:
                self._give_up(FENCED if waypoint.is_fenced else UNREACHED)
            elif self._is_hilly and terrain.run - top.station.run > self.parameters.max_search:
                self._give_up(SPENT)
            elif self._is_too_deep(best):
                self._dips.append(terrain.spot().place + CELL * unit(terrain.step))
                self.waypoint = Waypoint(best.place, TOO_DEEP)
        elif waypoint and not self.verdict:
            if waypoint.is_over or terrain.above(best) < RESUMED * self._deepest:
                self.waypoint = Waypoint(None, LOOKING, is_routed=True)
        elif waypoint and waypoint.is_over:
            if waypoint.is_barred and terrain.above(best) > CLEARED:
                self.verdict = Verdict(unreached=f"it has been on higher ground, but {UNREACHED}")
            self.waypoint, self._best = None, terrain.spot()  # heights have drifted since it was last here

    def survey(self, lost: float = 0.0) -> Steps[Prospect]:
        """What a way costs over this ground, and where it should end. It may end the search."""
        top = self._top
        gain, place = self.terrain.above(self._best) if self._best else lost, self.terrain.spot().place
        land = yield from survey(self.terrain)
        self.has_seen_hill = self.has_seen_hill or land.falls_below(gain - SEEN)
        yield
        tolls = (
            1
            + LOST * (gain - land.likely).clip(0.0, self._deepest)
            + steep_tolls(land, self.parameters.max_tilt)
        )
        is_higher = land.lowest > gain + SEEN
        is_higher &= np.count_nonzero(is_higher) >= NARROWEST  # fewer cells may be the top of a boulder
        ends = UNSURE * ((gain + PROMISING - land.likely).clip(0.0, 1.0) + ~is_higher)
        if top is None or top is not self._top or self.verdict:
            is_wanted = is_higher
        else:
            self._is_hilly |= self.has_seen_hill
            is_near = self._within_descent(land, gain, place)
            is_hoped = land.highest > gain + HOPED
            is_wanted = is_near & (is_higher | is_hoped & self._hopes)
            tolls[~is_near] = np.inf
            self._is_promising = bool((land.likely[is_wanted] > gain + HOPED).any())
            self._judge(land, is_hoped, is_higher, is_wanted)
        return land.prospect(tolls, np.where(is_wanted, ends, np.inf), land.highest < gain - LEVEL)

    def _within_descent(self, land: Land, gain: float, place: complex) -> Array:
        """The ground that may be joined to the robot's by no deeper dip."""
        is_high = land.highest > gain - self._allowed(land.places)
        for dip in self._dips:
            is_high &= np.abs(land.places - dip) > 1.5 * CELL
        distances = np.abs(land.places - place)
        is_high |= (distances < 1.5 * CELL) | (distances < 4 * CELL) & (land.likely > 0)
        regions, _ = ndimage.label(is_high, np.ones((3, 3)))
        return np.asarray(regions == regions.flat[distances.argmin()])

    def _judge(self, land: Land, is_hoped: Array, is_higher: Array, is_wanted: Array) -> None:
        assert self._best is not None
        distances = np.maximum(np.abs(land.places - self._best.place) - CELL, 0.0)
        edge = min(distances[[0, -1]].min(), distances[:, [0, -1]].min())
        clear = max(distances[is_hoped].min(initial=edge), self._round if self._is_hilly else 0.0)
        self._searched = float(distances[is_higher].min(initial=clear))
        self._has_seen = bool((is_wanted & is_higher).any())
        if is_wanted.any():
            if self._is_hilly and not self.parameters.max_search:
                self._give_up(SPENT)
            elif not self._has_seen and self._is_domed(land, is_wanted):
                self._give_up(DOMED)
        elif is_higher.any():
            self._conclude(BEYOND_A_DIP)
        elif self._round and self.terrain.felt()[1].min() > -self._deepest:
            self._give_up(LOW)
        else:
            self._conclude(ROUND if self._round else SURE)

    def _is_domed(self, land: Land, is_wanted: Array) -> bool:
        """A 2-D lidar's returns may be of trunks, and show no such thing."""
        assert self._best is not None
        if self.parameters.lidar_input != Cloud.topic:
            return False
        gain = self.terrain.above(self._best)
        return bool(dome_over(land, self._best.place, gain, land.places[is_wanted]).max() < gain)

    def _give_up(self, why: str) -> None:
        where = f"beyond {self._searched:.0f} m" if self._searched >= 1 else "close by"
        remark = f", but in doubt: higher ground may lie {where}, and {why}"
        unreached = ""
        if self._has_seen and why != SPENT:
            unreached = f"higher ground is in sight, but {why}"
        elif self._is_promising and why == FENCED:
            unreached = f"the hill seems to go on up, but {why}"
        self._conclude(remark, unreached)

    def _conclude(self, remark: str, unreached: str = "") -> None:
        assert self._best is not None
        is_below = self.terrain.above(self._best) > LEVEL
        self.verdict = Verdict(remark, unreached, self._searched)
        self.waypoint = Waypoint(self._best.place, BACK, is_routed=True) if is_below else None
