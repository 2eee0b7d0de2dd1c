"""How far the robot could drive straight in each direction."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.law import Observation
from kr_nav.geometry import dot
from kr_nav.safety.geofence import AT_FENCE
from kr_nav.safety.stopping import MARGIN

RAW_MARGIN = MARGIN + 0.01  # m kept from an unfitted return, so that the guard has no cause to step in


class FreeSpace:
    """The nearby obstacles as inflated discs, relative to the robot, and the geofence.

    The nearest raw returns count too: the present scan is trusted over fitting and memory.
    """

    def __init__(self, observation: Observation, reach: float, berth: float = 0.0) -> None:
        """Each obstacle gets `berth` metres of extra margin for each metre that it is away."""
        parameters, place, fence = observation.parameters, observation.pose.position, observation.fence
        centers, gaps = observation.offsets, observation.gaps
        if len(observation.returns):
            raw = observation.returns - place
            centers = np.concatenate([centers, raw])
            gaps = np.concatenate([gaps, np.abs(raw) - (parameters.robot_radius + RAW_MARGIN)])
        near = gaps < reach
        self.centers, self.gaps = centers[near], gaps[near]
        lengths = np.abs(self.centers)
        self.radii = lengths - self.gaps
        # From inside a margin, any way that leads no deeper is open.
        spare = np.maximum(self.gaps, 0.0) * (1 - berth)
        self._tangents = spare * (2 * lengths - spare)  # squared length of the tangent to each disc
        self.reach = reach
        # The geofence is met head on, not avoided from afar: the robot's work may end there.
        self._fence = (fence.center, fence.radius if fence.gap < AT_FENCE else 0.0)

    def entries(self, directions: Array) -> Array:
        """For each unit vector, a row: the distance to each disc and, last, to the geofence or `reach`."""
        entries = np.full((len(directions), len(self.centers) + 1), self.reach)
        center, radius = self._fence
        if radius:
            along = dot(directions, center)
            exits = along + np.sqrt(along**2 + max(radius**2 - abs(center) ** 2, 0.0))
            entries[:, -1] = np.minimum(exits, self.reach)
        along = directions[:, None].view(float).dot(self.centers[:, None].view(float).T)
        chord = along * np.abs(along) - self._tangents
        np.copyto(entries[:, :-1], along - np.sqrt(np.abs(chord)), where=chord > 0)
        return entries

    def runs(self, directions: Array) -> Array:
        """The free distance along each unit vector."""
        return self.entries(directions).min(axis=1)
