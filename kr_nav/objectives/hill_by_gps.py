"""`slope_from: gps`: the hill by a receiver's heights alone."""

from __future__ import annotations

from dataclasses import replace

from kr_nav.inputs import Inputs
from kr_nav.localization.gps_heights import POOREST, too_coarse
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.field import Field
from kr_nav.objectives.seeking import Seeker
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.readings import Fix

RECKONING = 3.0  # times POOREST that the wheels' own errors may add to the wander that is seen


class HillByGps:
    topic = Fix.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self._seeker = inputs, Seeker(Field())
        self._fix: Antenna | None = None
        self._datum: float | None = None
        self._ceiling = inputs.parameters.headroom

    def begin(self) -> None:
        self._seeker.begin()

    def estimate(self, dt: float) -> Estimate | str:
        inputs, fix, field = self.inputs, self.inputs.antenna, self._seeker.field
        assert fix is not None
        # With no IMU nothing can test the heights, but they are never better than the places, which can be.
        receiver = inputs.ego.estimator.gps.receiver
        wander = receiver.seen if receiver.is_tested and receiver.seen > RECKONING * POOREST else 0.0
        if (sigma := max(fix.height_sigma, wander)) > POOREST:
            return f"{self.topic}: {too_coarse(sigma, fix)}"
        self._datum = fix.altitude if self._datum is None else self._datum
        height = fix.altitude - self._datum
        if fix is not self._fix:
            self._fix = fix
            field.add(fix.place, -height)
        self._ceiling = max(self._ceiling, height + inputs.parameters.headroom / 10)
        pose, tolerance = inputs.ego.track.pose, inputs.parameters.arrival_tolerance
        return replace(self._seeker.estimate(pose, self._ceiling - height, tolerance), height=height)
