"""`objective: hill`: f0 is the depth below a ceiling, raised before the robot can turn f0 negative."""

from __future__ import annotations

from functools import partial

from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.summit_search import SummitSearch, Verdict
from kr_nav.objectives.terrain import Terrain
from kr_nav.sensing.readings import Imu

FAINT = 0.005  # a slope that an IMU barely resolves
SLOPING = 0.015  # a slope that shows that there is a hill
CALM = 0.2  # m/s² of acceleration, too little to pass for that
PLATEAU, FADE = 6.0, 4  # m of level ground after which half its patience is gone, and how abruptly
LEAST_RISE = 0.05  # m gained that show a hill, on smooth ground
SMOOTHING = 0.1  # share of each reading in the smoothed tilt: half a second's worth
NEAR_TOP = 2.0  # arrival tolerances from an apparent top, within which it looks for better
LEVELLED = 0.002  # doubt in the IMU's mounting, once it has been measured

_FLAT = "flat here, with no slope ever felt and no higher ground in sight; start nearer the hill"


class Hill:
    """By the terrain model: up the slope, and from each top on to any higher ground."""

    topic = Imu.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.terrain = inputs, Terrain(inputs)
        self._ceiling = inputs.parameters.headroom
        self._smoothed = self._steepest = 0j
        self._readings, self._has_climbed = 0, False
        self._faint = 0.0  # m driven on ground that is all but level
        self.begin()

    def begin(self) -> None:
        self._search = SummitSearch(self.terrain)

    def estimate(self, dt: float) -> Estimate:
        terrain, parameters, search = self.terrain, self.inputs.parameters, self._search
        terrain.update(dt)
        slope, kalman = terrain.slope, terrain.filter
        self._ceiling = max(self._ceiling, terrain.height.value + parameters.headroom / 10)

        has_sloped = self._has_sloped()
        patience, summit = self._patience(has_sloped), terrain.summit()
        is_hilly = has_sloped or abs(self._steepest - kalman.mount_error) > SLOPING
        # Whether ground is higher turns on the IMU's error, so only a levelled robot looks without stopping.
        is_near = patience * abs(summit.offset) < NEAR_TOP * parameters.arrival_tolerance
        if is_near and kalman.mount_doubt < LEVELLED:
            search.consider(is_hilly)
        search.follow()
        verdict, patience = search.verdict or Verdict(), 0.0 if search.is_settled else patience
        return Estimate(
            f0=self._ceiling - terrain.height.value,
            gradient=-slope,
            level=-terrain.level,
            to_minimum=patience * summit.offset,
            farthest=patience * summit.farthest,
            waypoint=search.waypoint,
            no_gradient="" if has_sloped else _FLAT,
            unreached=verdict.unreached,
            remark=verdict.remark,
            confirm=partial(search.consider, is_hilly),
            doubtful=abs(slope) < 3 * kalman.mount_doubt and kalman.mount_doubt > FAINT,
            survey=search.survey,
            searched=verdict.searched,
            height=terrain.height.value,
            mount_error=kalman.mount_error,
        )

    def _patience(self, has_sloped: bool) -> float:
        """From 1 to 0. On a plateau the last trace of error would lead on for ever, so this runs out."""
        terrain, slope = self.terrain, abs(self.terrain.slope)
        is_faint = slope < FAINT + 2 * terrain.filter.doubt and not self._search.waypoint
        self._faint = self._faint + abs(terrain.step) if is_faint else 0.0
        return 1 / (1 + (self._faint / PLATEAU) ** FADE) if has_sloped or slope > FAINT else 0.0

    def _has_sloped(self) -> bool:
        """Has it met a slope, or a change of height, that neither bumps nor the mounting error explain?"""
        terrain, kalman = self.terrain, self.terrain.filter
        error, bumps = kalman.mount_error, kalman.roughness.slope
        # Kept raw, so that a later levelling can correct it.
        if kalman.jolt < CALM:
            self._readings += 1
            self._smoothed += max(SMOOTHING, 1 / self._readings) * (terrain.reading - self._smoothed)
        before = self._steepest if self._readings > 1 / SMOOTHING else self._smoothed
        self._steepest = max(before, self._smoothed, key=lambda slope: abs(slope - error))
        if not self._has_climbed:
            self._has_climbed = self._search.has_seen_hill or terrain.surest_rise() > LEAST_RISE + 4 * bumps
        return self._has_climbed or abs(self._steepest - error) > SLOPING + 5 * bumps
