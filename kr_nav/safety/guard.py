"""The collision guard, the last word on speed. It trusts the latest sweep, not fitting or A_c(t)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.inputs import Inputs
from kr_nav.safety import stopping
from kr_nav.safety.set_up import SetUpLimit, lidar_fault
from kr_nav.sensing.sweep import Sweep

BLIND = "ranges do not cover the way ahead; clean the lidar, and check lidar_pose and ignored_sectors"
HIDDEN = (
    "something within robot_radius hides the way ahead; move the robot clear, or mount the lidar above it"
)
BLINDED = "too many returns are false to see through; wait for the rain, dust or glare to pass, or wipe it"
EASED = 0.5  # share of its top speed below which a doubtful return does not slow the robot
GRASS_SPEED, GRASS_AHEAD = 0.3, 0.5  # m/s of creeping through grass, and m beyond the guard's reach to begin
_NONE = np.zeros(0, dtype=complex)


class Guard:
    """Holds the nearby returns in the track frame, each nearer by as much as the robot leans towards it."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.near = _NONE  # all that could stop the robot
        self.thinned = _NONE  # the nearest in each 10° of those that are believed, or of missed ground
        self._unproven = _NONE  # may slow it
        self._blindness = ""
        self._set_up = SetUpLimit(inputs)
        self.lean = 0j  # from the base to the top of the robot
        self.overhang = 0.0  # m by which it may lean besides
        self._nearest: complex | None = None  # of the returns
        self._seen: tuple[Sweep | None, float] = None, 0.0

    def refresh(self) -> None:
        sweep, parameters = self.inputs.sweep, self.inputs.parameters
        # As far as the robot can drive before this scan is stale.
        age = parameters.input_timeout + round(self.inputs.lidar.latency.delay, 1)
        reach = stopping.reach(parameters) + parameters.max_linear_speed * age
        if sweep is self._seen[0] and reach == self._seen[1]:
            return
        self._seen = sweep, reach
        self.near = self.thinned = self._unproven = _NONE
        self._nearest = None
        if sweep is None:
            return
        self._blindness = blindness(sweep)
        lean = (
            -(parameters.robot_height or sweep.lidar_height) * sweep.slope / math.hypot(1, abs(sweep.slope))
        )
        self.lean = lean * sweep.pose.heading
        returns = stopping.upright(stopping.returns_of(sweep), lean)
        # On a hill with no IMU it may lean any way, as far as the steepest ground that it was promised.
        is_unlevelled = parameters.slope_from == "gps" and not self.inputs.ego.attitude.history
        self.overhang = sweep.lidar_height * math.sin(parameters.max_tilt) * is_unlevelled
        if self.overhang:
            returns = returns * np.maximum(1 - self.overhang / np.abs(returns), 0.1)
        if len(returns):
            lengths = np.abs(returns)
            self._nearest = sweep.pose.to_world(complex(returns[lengths.argmin()]))
        near, missed = returns[np.abs(returns) < reach], sweep.missed[np.abs(sweep.missed) < reach]
        if len(near) or len(missed):
            self.near, self.thinned = (
                sweep.pose.to_world(near),
                sweep.pose.to_world(_thinned(np.append(near, missed))),
            )
        if len(unseen := sweep.unseen[np.abs(sweep.unseen) < reach]):
            self.near = np.append(self.near, sweep.pose.to_world(unseen))
        if len(sweep.unproven):
            suspect, unproven = stopping.upright(sweep.suspect, lean), sweep.unproven
            self.near = np.append(self.near, sweep.pose.to_world(suspect[np.abs(suspect) < reach]))
            reach += GRASS_AHEAD * parameters.push_through_grass
            self._unproven = sweep.pose.to_world(unproven[(np.abs(unproven) < reach) & (unproven.real > 0)])

    def problems(self) -> list[str]:
        """Why the latest sweep is no view to drive on."""
        sweep = self.inputs.sweep
        reasons = self._blindness, BLINDED if sweep and sweep.is_blinded else "", lidar_fault(self.inputs)
        return [f"{self.inputs.lidar.topic}: {reason}" for reason in reasons if reason]

    def figures(self) -> dict[str, float]:
        """Further values for the status, by key."""
        return {"discarded": self.inputs.sweep.discarded if self.inputs.sweep else math.nan}

    def speed_limit(self, sent: Sequence[float], angular: float) -> float:
        parameters, pose = self.inputs.parameters, self.inputs.ego.track.pose

        def among(returns: Array) -> float:
            returns = pose.to_local(returns)
            if self.inputs.lidar.check.may_be_mirrored:
                returns = np.append(returns, returns.conj())
            return stopping.speed_limit(returns, sent, angular, parameters)

        limit = among(self.near) if len(self.near) else math.inf
        if sweep := self._seen[0]:
            seen_from = sweep.pose.position
            nearest = math.inf if self._nearest is None else abs(self._nearest - seen_from)
            limit = min(limit, self._set_up.speed(nearest - abs(pose.position - seen_from), sent))
        if not len(self._unproven):
            return limit
        # The controller aims a little under the limit, so the last speed sent starts it braking gently.
        if parameters.push_through_grass:
            return min(limit, max(GRASS_SPEED, sent[-1]))
        return min(limit, max(among(self._unproven), sent[-1], EASED * parameters.max_linear_speed))

    def reverse_limit(self) -> float:
        """It backs only along its own track, which is taken to be still clear where the lidar is blind."""
        parameters, behind = self.inputs.parameters, -self.inputs.ego.track.pose.to_local(self.near)
        run = stopping.straight_run(behind, parameters.robot_radius)
        return stopping.stopping_speed(run - stopping.MARGIN, parameters)

    def nearest(self) -> complex | None:
        """From the robot to the nearest return, or to ground close by that stayed unseen as it came near."""
        places = self.thinned.tolist() + ([] if self._nearest is None else [self._nearest])
        here = self.inputs.ego.track.pose.position
        return min((place - here for place in places), key=abs, default=None)

    def clearance(self) -> float:
        """The gap to the nearest return."""
        if self._nearest is None:
            return math.inf
        return abs(self._nearest - self.inputs.ego.track.pose.position) - self.inputs.parameters.robot_radius


def blindness(sweep: Sweep) -> str:
    """Why the lidar does not see the way ahead, if so."""
    if not stopping.blind_ahead(sweep, sweep.masked):
        return ""
    return BLIND if stopping.blind_ahead(sweep, sweep.masked & ~sweep.on_body) else HIDDEN


def _thinned(returns: Array) -> Array:
    returns = returns[(-np.abs(returns)).argsort()]
    nearest = np.zeros(37, dtype=complex)
    nearest[(np.angle(returns) * (18 / math.pi) + 18).astype(int)] = returns
    return nearest[nearest != 0]
