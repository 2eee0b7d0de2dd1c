"""The boundary, as the controller heeds it: shapes for the law, and reasons to stand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.law import BOUNDARY_ID
from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.locator import Locator
from kr_nav.perception.ellipses import Ellipses
from kr_nav.polygons import Ring
from kr_nav.safety.boundary import NO_FIX, Boundary

PATIENCE = 3.0  # s for which it waits before it believes that, since a fix may be an echo


class Confines:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self._locator, self._waited = inputs, Locator(inputs), 0.0
        self._boundary: Boundary | None = None

    def keep_within(self, rings: Sequence[Ring]) -> None:
        """Take what the file of the `boundary` parameter holds, since the core reads none."""
        self._boundary = Boundary(rings) if rings else None

    def shapes(self) -> Ellipses:
        """In the track frame."""
        if self._boundary is None or (here := self._locator.locate()) is None:
            return Ellipses.of()
        centers, margin = self._boundary.discs(here, self.inputs.parameters.robot_radius)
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
        complaint = self._boundary.complaint(here, self.inputs.parameters)
        if not complaint and here.frame and estimate.is_placed:
            goal = here.frame.to_local(self.inputs.ego.track.pose.position + estimate.to_minimum)
            complaint = "" if self._boundary.allows(here, goal) else "the goal lies outside the boundary"
        self._waited = self._waited + dt if complaint else 0.0
        if self._waited > PATIENCE:
            self._waited = 0.0
            return Motion(State.BLOCKED, complaint)
        return Motion(State.WAITING, complaint) if complaint else None
