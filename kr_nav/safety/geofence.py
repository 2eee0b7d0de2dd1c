"""The geofence: a circle that the robot stays in. It is the paper's workspace, β_0."""

from __future__ import annotations

import math
from dataclasses import dataclass

from kr_nav.geometry import unit
from kr_nav.inputs import Inputs
from kr_nav.sensing.gps import Antenna

AT_FENCE = 0.4  # m within which the robot has reached it
MARGIN = 1.5  # σ by which GPS must put it further out than the wheels do, to be believed
SMOOTHING = 0.1  # share of each fix in that comparison
LOST = "odom began again at another time and place, so the geofence is lost; call kr_nav/reset"


@dataclass(frozen=True)
class Geofence:
    """As seen from the robot, along the track frame's axes."""

    center: complex
    radius: float  # 0 for none

    @property
    def gap(self) -> float:
        return (self.radius or math.inf) - abs(self.center)

    @property
    def outward(self) -> complex:
        return unit(-self.center)


class GeofenceKeeper:
    """Holds the centre where the robot first drove. Only the user may make another."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._center: complex | None = None  # in the track frame
        self._epoch = 0
        self._fix: Antenna | None = None
        self._first: list[complex] = []  # GPS's positions about the centre
        self._excess = 0.0  # m by which GPS puts the robot further out, beyond the margin
        self._travelled = self._unvouched = 0.0  # m, and those of them without landmarks

    @property
    def is_lost(self) -> bool:
        return (
            self._center is not None
            and self._epoch != self.inputs.epoch
            and self.inputs.parameters.fence_radius > 0
        )

    def fence(self) -> Geofence:
        """Call at every step that the robot drives."""
        inputs, track = self.inputs, self.inputs.ego.track
        if self._center is None:
            self._center, self._epoch, self._travelled = track.pose.position, inputs.epoch, track.travelled
        self._unvouched += 0.0 if inputs.landmarks.sighting else track.travelled - self._travelled
        self._travelled, offset = track.travelled, self._center - track.pose.position
        if (fix := inputs.antenna) is not self._fix and fix and fix.position is not None:
            self._fix = fix
            if abs(offset) < AT_FENCE and len(self._first) < 1 / SMOOTHING:
                self._first.append(fix.position)
            elif self._first:
                excess = (
                    abs(fix.position - sum(self._first) / len(self._first)) - abs(offset) - MARGIN * fix.sigma
                )
                self._excess += SMOOTHING * (excess - self._excess)
        further = min(max(self._excess, 0.0), self._unvouched)
        return Geofence(offset + further * unit(offset), inputs.parameters.fence_radius)
