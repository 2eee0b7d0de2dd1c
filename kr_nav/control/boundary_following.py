"""Boundary following: go round what blocks the robot, where no k would get it out."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.control.free_space import FreeSpace
from kr_nav.control.law import Observation
from kr_nav.geometry import dot, unit
from kr_nav.safety.geofence import AT_FENCE

GAIN = 0.15  # m down the gradient by which the robot must be better off before it leaves the boundary
LEASH = 6.0  # m of ground that it may lose before trying the other way round; tripled each time
CRUMB = 0.2  # m between the points of its trail
RECENT = 7  # of those, too new to be come back to: about the tightest loop that it can drive
RETRACED, DRIFT = 0.25, 0.01  # m from its trail that is on it, and more for each metre of dead reckoning
ISLET = 6.0  # m; so short a way round a trunk or two shuts nothing in
SAME_WAY = 0.7  # cosine between two courses over one place
LOOK, VIEW = 1.5, 2.5  # inflations that an opening must run, and times that within which obstacles count
SLIVER = 0.02  # m; a shorter run is no way
_STEP = math.tau / 120
_CIRCLE = np.exp(1j * _STEP * np.arange(120))
_STAND_OFF = 6  # steps by which it steers clear of the tangent, where there is room


class BoundaryFollower:
    """One way round. `side` is +1 to pass left of the obstruction, keeping it on the right hand, or −1."""

    def __init__(self, observation: Observation, side: int, stricter: int) -> None:
        self.side = side
        self.length = 0.0
        self.closed = False  # the way round has come back to where it began
        self.lost = False  # the boundary is gone, or the robot circles something else
        self.fenced = False
        self._bar = math.inf
        self._leash = LEASH
        self.place = observation.pose.position
        self._trail: list[tuple[complex, complex]] = []
        self.resume(observation, stricter)

    def resume(self, observation: Observation, stricter: int = 0) -> None:
        """Take up the boundary from a stall here, with `GAIN` doubled `stricter` times."""
        estimate = observation.estimate
        self.stall = observation.pose.position
        self._steepness = abs(estimate.gradient)
        self._bar = min(self._bar, estimate.level) - GAIN * 2**stricter * self._steepness
        self._anchor: complex | None = None

    def is_better_off(self, observation: Observation) -> bool:
        return observation.estimate.level < self._bar

    def direction(self, observation: Observation) -> complex:
        """Sweep away from the obstacle being followed to the first opening. Zero if there is none."""
        place = observation.pose.position
        steepness = max(self._steepness, abs(observation.estimate.gradient))
        if observation.estimate.level - self._bar > self._leash * steepness:
            self._turn_back()
        look = LOOK * observation.inflation
        space = FreeSpace(observation, VIEW * look)
        if observation.fence.gap < AT_FENCE and not self.fenced:
            self.fenced = True
            self._turn_back()
        toward, gap = self._toward_boundary(observation, space)
        if not toward:
            self.lost = True
            return 0j
        directions = toward * (_CIRCLE if self.side > 0 else _CIRCLE.conj())
        runs, blockers = space.blockers(directions)
        is_open = runs >= min(max(look, gap + look / 2), runs.max())
        # A ray may slip between two obstacles that do not touch, and yet end soon after on the second.
        before, after = blockers[:-1], blockers[1:]
        changes = np.flatnonzero((before != after) & (before >= 0) & (after >= 0))
        one, other = before[changes], after[changes]
        slots = changes[
            np.abs(space.centers[one] - space.centers[other]) > space.radii[one] + space.radii[other]
        ]
        first = int(is_open.argmax())
        if len(slots) and slots[0] + 1 < first:
            last = slots[0]
            chosen = last + int(runs[last + 1] > runs[last])
        else:
            last = max(first - 1, 0)
            width = int(np.append(is_open[first:], False).argmin())
            chosen = first + min(_STAND_OFF, (width - 1) // 2)
        held = blockers[last]
        self._anchor = place + (space.centers[held] if held >= 0 else directions[last] * runs[last])
        self._note(place)
        return complex(directions[chosen]) if runs[chosen] > SLIVER else 0j

    def _toward_boundary(self, observation: Observation, space: FreeSpace) -> tuple[complex, float]:
        """The direction of the obstacle being followed, and the gap to it."""
        place = observation.pose.position
        if self._anchor is None:
            runs, blockers = space.blockers(np.array([observation.estimate.downhill or 1 + 0j]))
            if blockers[0] < 0 and len(space.gaps):
                blockers[0] = space.gaps.argmin()
            self._anchor = place + (space.centers[blockers[0]] if blockers[0] >= 0 else runs[0])
        anchor = self._anchor - place
        if len(space.centers):
            nearest = np.abs(space.centers - anchor).argmin()
            if abs(space.centers[nearest] - anchor) < space.radii[nearest]:
                return unit(complex(space.centers[nearest])), float(space.gaps[nearest])
        if observation.fence.gap < space.reach:
            return observation.fence.outward, observation.fence.gap
        return 0j, 0.0

    def _turn_back(self) -> None:
        self.side, self._leash, self._trail = -self.side, 3 * self._leash, []

    def _note(self, place: complex) -> None:
        """Lay the trail, and see whether the robot is retracing it."""
        step = place - self.place
        if abs(step) < CRUMB:
            return
        self.place, self.length, course = place, self.length + abs(step), unit(step)
        for index, (crumb, old_course) in enumerate(self._trail[:-RECENT]):
            drift = RETRACED + DRIFT * CRUMB * (len(self._trail) - index)
            if abs(crumb - place) < drift and dot(course, old_course) > SAME_WAY:
                loop = np.array([other for other, _ in self._trail[index:]])
                is_inside = np.vdot(loop, np.roll(loop, -1)).imag * self.side > 0  # by its signed area
                is_islet = not is_inside and CRUMB * len(loop) < ISLET
                self.closed = not is_islet and bool((np.abs(loop - self.stall) < 2 * drift).any())
                self.lost = not self.closed
                return
        self._trail.append((place, course))
