"""The geofence: a circle that the robot stays in. It is the paper's workspace, β_0."""

from __future__ import annotations

import math
from dataclasses import dataclass

from kr_nav.geometry import unit
from kr_nav.inputs import Inputs
from kr_nav.localization.filter import HOME
from kr_nav.localization.home import Home

AT_FENCE = 0.4  # m within which the robot has reached it
LOST = "odom began again at another time and place, so the geofence is lost; call kr_nav/reset"
NO_HOME = "it has no home: it was never enabled, or odom has since begun again elsewhere; see kr_nav/reset"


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
    """Holds the centre, which is home: where the robot was first enabled. Only the user may make another."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._epoch: int | None = None  # in which the centre was marked
        self._home: Home | None = None

    @property
    def home(self) -> Home | None:
        """None before it is marked, and once it is lost."""
        return self._home if self._epoch == self.inputs.epoch else None

    @property
    def is_lost(self) -> bool:
        return self._epoch not in (None, self.inputs.epoch) and self.inputs.parameters.fence_radius > 0

    def keep(self) -> None:
        """Call at every step that the robot is enabled, and has odometry."""
        inputs = self.inputs
        if self._home is None:
            self._epoch, self._home = inputs.epoch, Home(inputs.ego.estimator, inputs.ego.track.pose.position)
        if self.home and inputs.sweep is not None:
            self.home.remember(inputs.sweep, inputs.parameters.range_noise)

    def fence(self) -> Geofence:
        estimator, place = self.inputs.ego.estimator, self.inputs.ego.track.pose.position
        offset = estimator.place_of(HOME) - place
        return Geofence(
            offset + estimator.further_from(HOME) * unit(offset), self.inputs.parameters.fence_radius
        )
