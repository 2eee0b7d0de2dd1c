"""The boundary, as the controller heeds it: shapes for the law, and reasons to stand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.law import BOUNDARY_ID
from kr_nav.geometry import unit
from kr_nav.inputs import Inputs
from kr_nav.localization.earth import Whereabouts
from kr_nav.objectives.estimate import Estimate, Waypoint
from kr_nav.objectives.locator import Locator
from kr_nav.perception.ellipses import Ellipses
from kr_nav.polygons import Ring
from kr_nav.safety.boundary import NO_FIX, Boundary

PATIENCE = 3.0  # s for which it waits before it believes that, since a fix may be an echo
CAME = 0.5  # m that it must have driven, to know a way back
RETREATING = "going back from the boundary, until its fixes show where north is"


class Confines:
    def __init__(self, inputs: Inputs, locator: Locator) -> None:
        self.inputs, self._locator, self._waited = inputs, locator, 0.0
        self._boundary: Boundary | None = None
        self.begin()

    def begin(self) -> None:
        self.retreat: Waypoint | None = None  # where it must go first
        self._start: complex | None = None  # of its way, until it has retreated once
        self._has_begun = False

    def keep_within(self, rings: Sequence[Ring]) -> None:
        """Take what the file of the `boundary` parameter holds, since the core reads none."""
        self._boundary = Boundary(rings) if rings else None

    def shapes(self) -> Ellipses:
        """In the track frame."""
        if self._boundary is None or (here := self._locator.locate()) is None:
            return Ellipses.of()
        parameters = self.inputs.parameters
        centers, margin = self._boundary.discs(here, parameters.robot_radius + parameters.safety_margin)
        return Ellipses.of(centers, margin).numbered(np.full(len(centers), BOUNDARY_ID))

    def halt(self, estimate: Estimate, dt: float) -> Motion | None:
        """None while it may drive."""
        if self._boundary is None:
            return (
                Motion(State.WAITING, "boundary: it was not read")
                if self.inputs.parameters.boundary
                else None
            )
        if (here := self._locator.locate()) is None:
            return Motion(State.WAITING, NO_FIX)
        self._retreat(here, self._boundary)
        complaint = self._boundary.complaint(here, self.inputs.parameters, self.retreat is not None)
        if not complaint and here.frame and estimate.is_placed:
            goal = here.frame.to_local(self.inputs.ego.track.pose.position + estimate.to_minimum)
            complaint = "" if self._boundary.allows(here, goal) else "the goal lies outside the boundary"
        self._waited = self._waited + dt if complaint else 0.0
        if self._waited > PATIENCE:
            self._waited = 0.0
            return Motion(State.BLOCKED, complaint)
        return Motion(State.WAITING, complaint) if complaint else None

    def _retreat(self, here: Whereabouts, boundary: Boundary) -> None:
        """A robot that nears the edge before it knows north can still find that by going back."""
        place = self.inputs.ego.track.pose.position
        if not self._has_begun:
            self._start, self._has_begun = place, True
        if here.frame or (self.retreat and self.retreat.is_over):
            self.retreat = None
        elif (
            self._start is not None
            and abs(self._start - place) > CAME
            and boundary.complaint(here, self.inputs.parameters)
        ):
            self.retreat = Waypoint(place + here.baseline * unit(self._start - place), RETREATING)
            self._start = None
