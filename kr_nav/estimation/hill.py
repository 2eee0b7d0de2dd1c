"""`objective: hill`: f0 from the slope of the ground."""

from __future__ import annotations

from kr_nav.estimation.estimate import Estimate
from kr_nav.estimation.height import Height
from kr_nav.estimation.slope import SlopeFilter
from kr_nav.geometry import Pose, dot, slope_of
from kr_nav.sensing.inputs import Inputs
from kr_nav.sensing.readings import Fix, Imu

FAINT = 0.005  # a slope that an IMU barely resolves
SLOPING = 0.015  # a slope that shows that there is a hill
CALM = 0.2  # m/s² of acceleration, too little to pass for that
PLATEAU, FADE = 6.0, 4  # m of level ground after which half its patience is gone, and how abruptly
LEAST_RISE = 0.05  # m gained that show a hill, on smooth ground
SMOOTHING = 0.1  # share of each reading in the smoothed tilt: half a second's worth


class Hill:
    """f0 is the depth below a ceiling, which is raised before the robot can reach it and turn f0 negative."""

    topic = Imu.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.filter = SlopeFilter()
        self.height = Height()
        self._pose: Pose | None = None
        self._fix: Fix | None = None
        self._ceiling = inputs.parameters.headroom
        self._level = 0.0
        self._smoothed = self._steepest = self._run = 0j
        self._rise, self._has_climbed = 0.0, False
        self._faint = 0.0  # m driven on ground that is all but level

    def estimate(self, dt: float) -> Estimate:
        inputs, pose, before = self.inputs, self.inputs.ego.track.pose, self.filter.slope
        step, self._pose = pose.position - (self._pose or pose).position, pose
        reading = slope_of(*inputs.ego.tilt())
        self.filter.update(pose, reading, abs(inputs.ego.track.push), dt)
        slope = self.filter.slope

        rise = dot((before + slope) / 2, step)
        self._level -= rise
        self.height.climb(rise, abs(step))
        if inputs.fix is not None and inputs.fix is not self._fix:
            self._fix = inputs.fix
            self.height.correct(inputs.fix)
        self._ceiling = max(self._ceiling, self.height.value + inputs.parameters.headroom / 10)

        has_sloped = self._has_sloped(reading, step / pose.heading)
        # On a plateau the last trace of error would lead on for ever, so patience with it runs out.
        self._faint = self._faint + abs(step) if abs(slope) < FAINT + 2 * self.filter.doubt else 0.0
        patience = 1 / (1 + (self._faint / PLATEAU) ** FADE) if has_sloped or abs(slope) > FAINT else 0.0
        summit = self.filter.summit()
        return Estimate(
            f0=self._ceiling - self.height.value,
            gradient=-slope,
            level=self._level,
            to_minimum=patience * summit.offset,
            farthest=patience * summit.farthest,
            spread=summit.spread,
            has_sloped=has_sloped,
            doubtful=abs(slope) < 3 * self.filter.mount_doubt and self.filter.mount_doubt > FAINT,
        )

    def _has_sloped(self, reading: complex, step: complex) -> bool:
        """Has it met a slope, or gained a height, that neither bumps nor the mounting error explain?

        Both arguments are in the robot frame, and are kept raw so that a later levelling can correct them.
        """
        error, bumps = self.filter.mount_error, self.filter.roughness.slope
        self._smoothed += SMOOTHING * (reading - self._smoothed) if self.filter.jolt < CALM else 0.0
        self._steepest = max(self._steepest, self._smoothed, key=lambda slope: abs(slope - error))
        self._run, self._rise = self._run + step, self._rise + dot(reading, step)
        gained = self._rise - dot(error, self._run)
        self._has_climbed |= gained > LEAST_RISE + 2 * bumps + 3 * self.filter.mount_doubt * abs(self._run)
        return self._has_climbed or abs(self._steepest - error) > SLOPING + 5 * bumps
