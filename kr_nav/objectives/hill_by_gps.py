"""`slope_from: gps`: the hill by a receiver's heights alone."""

from __future__ import annotations

from dataclasses import replace

from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.field import Field
from kr_nav.objectives.seeking import Seeker
from kr_nav.sensing.gps import Antenna
from kr_nav.sensing.readings import Fix

POOREST = 0.15  # m of σ in GPS's height, beyond which it cannot show a slope within a few metres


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
        if (sigma := fix.height_sigma) > POOREST:
            return (
                f"{self.topic}: its heights are good to {sigma:.2g} m, and slope_from gps needs {POOREST} m;"
                " get an RTK fix with its covariance, or fit an IMU"
            )
        self._datum = fix.altitude if self._datum is None else self._datum
        height = fix.altitude - self._datum
        if fix is not self._fix:
            self._fix = fix
            field.add(fix.place, -height)
        self._ceiling = max(self._ceiling, height + inputs.parameters.headroom / 10)
        pose, tolerance = inputs.ego.track.pose, inputs.parameters.arrival_tolerance
        return replace(self._seeker.estimate(pose, self._ceiling - height, tolerance), height=height)
