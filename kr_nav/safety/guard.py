"""The collision guard, the last word on speed. It trusts the raw scan, not fitting or memory."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.safety import stopping
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.sweep import Sweep

BLIND = "ranges do not cover the way ahead; clean the lidar, and check lidar_pose and ignored_sectors"
_NONE = np.zeros(0, dtype=complex)


class Guard:
    """Holds the nearby returns in the track frame, each nearer by as much as the robot leans towards it."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.near = self.thinned = _NONE  # all that could limit the speed; the nearest in each 10° of those
        self.is_blind = False
        self.lean = 0j  # from the base to the top of the robot
        self._nearest: complex | None = None
        self._seen: tuple[Sweep | None, float] = None, 0.0

    def refresh(self) -> None:
        sweep, parameters = self.inputs.sweep, self.inputs.parameters
        # As far as the robot can drive before this scan is stale.
        reach = stopping.reach(parameters) + parameters.max_linear_speed * parameters.input_timeout
        if sweep is self._seen[0] and reach == self._seen[1]:
            return
        self._seen = sweep, reach
        self.near = self.thinned = _NONE
        self._nearest = None
        if sweep is None:
            return
        self.is_blind = stopping.blind_ahead(sweep)
        lean = (
            -(parameters.robot_height or sweep.lidar_height) * sweep.slope / math.hypot(1, abs(sweep.slope))
        )
        self.lean = lean * sweep.pose.heading
        returns = stopping.upright(stopping.returns_of(sweep), lean)
        if len(returns):
            lengths = np.abs(returns)
            self._nearest = sweep.pose.to_world(complex(returns[lengths.argmin()]))
            if len(near := returns[lengths < reach]):
                self.near, self.thinned = sweep.pose.to_world(near), sweep.pose.to_world(_thinned(near))

    def problems(self) -> list[str]:
        """Why the latest sweep is no view to drive on."""
        return [f"{self.inputs.lidar.topic}: {BLIND}"] * self.is_blind

    def figures(self) -> dict[str, float]:
        """Further values for the status, by key."""
        return {}

    def speed_limit(self, sent: Sequence[float], angular: float) -> float:
        if not len(self.near):
            return math.inf
        return stopping.speed_limit(
            self.inputs.ego.track.pose.to_local(self.near), sent, angular, self.inputs.parameters
        )

    def clearance(self) -> float:
        if self._nearest is None:
            return math.inf
        return abs(self._nearest - self.inputs.ego.track.pose.position) - self.inputs.parameters.robot_radius


def _thinned(returns: Array) -> Array:
    returns = returns[(-np.abs(returns)).argsort()]
    nearest = np.zeros(37, dtype=complex)
    nearest[(np.angle(returns) * (18 / math.pi) + 18).astype(int)] = returns
    return nearest[nearest != 0]
