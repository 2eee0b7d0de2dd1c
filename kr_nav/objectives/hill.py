"""`objective: hill`: f0 is the depth below a ceiling, raised before the robot can turn f0 negative."""

from __future__ import annotations

from kr_nav.geometry import dot
from kr_nav.inputs import Inputs
from kr_nav.objectives.estimate import Estimate
from kr_nav.objectives.higher_ground import HigherGround
from kr_nav.objectives.probes import Probes
from kr_nav.objectives.scout import Scout
from kr_nav.objectives.slope import Summit
from kr_nav.objectives.terrain import Terrain
from kr_nav.sensing.readings import Imu

FAINT = 0.005  # a slope that an IMU barely resolves
SLOPING = 0.015  # a slope that shows that there is a hill
CALM = 0.2  # m/s² of acceleration, too little to pass for that
PLATEAU, FADE = 6.0, 4  # m of level ground after which half its patience is gone, and how abruptly
LEAST_RISE = 0.05  # m gained that show a hill, on smooth ground
SMOOTHING = 0.1  # share of each reading in the smoothed tilt: half a second's worth
NEAR_TOP = 2.0  # arrival tolerances from an apparent top, within which it looks for better
HALTED, SHORT = 0.4, 4.0  # s at rest, and m from a top, as when an obstacle stands on it
CREEP, SWIVEL = 0.05, 0.15  # m/s and rad/s that are rest
LOOKING = 0.3  # s between such looks

_FLAT = "flat here, with no slope ever felt and no higher ground in sight; start nearer the hill"


class Hill:
    """By the terrain model: up the slope, and from each top on to any higher ground."""

    topic = Imu.topic

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.terrain = inputs, Terrain(inputs)
        self._ceiling = inputs.parameters.headroom
        self._level = self._unlooked = 0.0
        self._smoothed = self._steepest = 0j
        self._has_climbed = False
        self._faint = 0.0  # m driven on ground that is all but level
        self.begin()

    def begin(self) -> None:
        self._higher = HigherGround(self.terrain)
        self._scout, self._probes = Scout(self.terrain), Probes(self.terrain)
        self._stood = 0.0  # s

    def estimate(self, dt: float) -> Estimate:
        terrain, parameters, higher = self.terrain, self.inputs.parameters, self._higher
        before, climbed = terrain.slope, terrain.climbed
        terrain.update(dt)
        slope, step, kalman = terrain.slope, terrain.step, terrain.filter
        self._level -= dot((before + slope) / 2, step)
        self._ceiling = max(self._ceiling, terrain.height.value + parameters.headroom / 10)
        higher.follow(terrain.climbed - climbed if step else 0.0, parameters.max_descent)

        has_sloped = self._has_sloped()
        # On a plateau the last trace of error would lead on for ever, so patience with it runs out.
        is_faint = abs(slope) < FAINT + 2 * kalman.doubt and not (higher.waypoint or self._scout.waypoint)
        self._faint = self._faint + abs(step) if is_faint else 0.0
        patience = 1 / (1 + (self._faint / PLATEAU) ** FADE) if has_sloped or abs(slope) > FAINT else 0.0
        summit = terrain.summit()
        self._seek_better(summit, patience * abs(summit.offset), has_sloped, dt)
        return Estimate(
            f0=self._ceiling - terrain.height.value,
            gradient=-slope,
            level=self._level,
            to_minimum=patience * summit.offset,
            farthest=patience * summit.farthest,
            waypoint=higher.waypoint or self._scout.waypoint or self._probes.waypoint,
            no_gradient="" if has_sloped else _FLAT,
            unreached="higher ground is in sight, but no way to it was found" * higher.is_barred,
            remark="; higher ground in sight lies beyond a dip deeper than max_descent" * higher.beyond_a_dip,
            doubtful=abs(slope) < 3 * kalman.mount_doubt and kalman.mount_doubt > FAINT,
            height=terrain.height.value,
            mount_error=kalman.mount_error,
        )

    def _seek_better(self, summit: Summit, distance: float, has_sloped: bool, dt: float) -> None:
        wheels, parameters = self.inputs.ego.wheels, self.inputs.parameters
        place, higher, scout, probes = (
            self.inputs.ego.track.pose.position,
            self._higher,
            self._scout,
            self._probes,
        )
        scout.follow(place, parameters.max_descent)
        probes.follow(place)
        is_still = abs(wheels.speed) < CREEP and abs(wheels.turn_rate) < SWIVEL
        self._unlooked, self._stood = self._unlooked + dt, (self._stood + dt) * is_still
        if higher.waypoint or self._unlooked < LOOKING:
            return
        self._unlooked = 0.0
        is_near = distance < NEAR_TOP * parameters.arrival_tolerance
        is_halted = self._stood > HALTED and distance < SHORT
        if is_near or is_halted or scout.waypoint or probes.waypoint or abs(self.terrain.slope) < SLOPING:
            higher.look(place, parameters.max_descent, scout.depth)
        if higher.waypoint:
            scout.waypoint = probes.waypoint = None
        elif has_sloped and is_halted and not (scout.waypoint or probes.waypoint):  # and so levelled
            scout.consider(place, parameters.max_descent)
            if not scout.waypoint:
                probes.consider(self.inputs.ego.track.pose, summit, parameters.arrival_tolerance)

    def _has_sloped(self) -> bool:
        """Has it met a slope, or gained a height, that neither bumps nor the mounting error explain?"""
        terrain, kalman = self.terrain, self.terrain.filter
        error, bumps = kalman.mount_error, kalman.roughness.slope
        # Kept raw, so that a later levelling can correct it.
        self._smoothed += SMOOTHING * (terrain.reading - self._smoothed) if kalman.jolt < CALM else 0.0
        self._steepest = max(self._steepest, self._smoothed, key=lambda slope: abs(slope - error))
        doubt = 2 * bumps + 3 * kalman.mount_doubt * abs(terrain.lever)
        self._has_climbed |= terrain.climbed > LEAST_RISE + doubt
        return self._has_climbed or abs(self._steepest - error) > SLOPING + 5 * bumps
