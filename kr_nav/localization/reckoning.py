"""Dead reckoning: the wheels give the distance and the gyro the turn, and each checks the other."""

from __future__ import annotations

import cmath
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, unit
from kr_nav.localization.filter import (
    BIAS,
    DISPUTE,
    GYRO_STRETCH,
    IDENTITY,
    MAP_STRETCH,
    MAP_X,
    MAP_YAW,
    PLACE,
    SAG,
    SIZE,
    STRETCH,
    TURN_STRETCH,
    VEER,
    WALK,
    YAW,
    Filter,
    X,
    Y,
    pair,
)
from kr_nav.sensing.wheels import Stride

# Each error is a random walk, given by one σ after a metre, a radian or a second.
SLIP, SIDESLIP = 0.02, 0.01  # m along and across a metre driven
SHUFFLE = 0.03  # m any way in a radian turned
YAWING, SKID = 0.01, 0.08  # rad in the wheels' heading: after a metre, and after a radian
GYRO_NOISE, BIAS_DRIFT = 7e-4, 3e-5  # rad and rad/s, after a second
#: The ground changes, and with it how the wheels miscount: after a metre.
DRIFTS = {STRETCH: 0.002, TURN_STRETCH: 0.02, VEER: 0.001, SAG: 0.01, WALK: 0.02}
JITTER, SKEW = 1e-3, 0.05  # rad in the odometry's heading, and s between its clock and the gyro's
LONGEST, CHECKING = 1.0, 0.25  # s that one stride counts for, and between comparisons of the headings

_DISPUTE = IDENTITY[[DISPUTE]]


@dataclass
class Leg:
    """The sum of the strides that have yet to reach the covariance, which is wanted far less often."""

    time: float = 0.0
    way: complex = 0j  # m, in the start frame
    sag: complex = 0j  # what that gains for each unit of these two states
    walk: complex = 0j
    run: float = 0.0  # m in any direction
    forward: float = 0.0
    swing: float = 0.0  # rad in either direction
    turn: float = 0.0
    wheel_turn: float = 0.0


class Reckoning:
    def __init__(self, kalman: Filter) -> None:
        self.kalman = kalman
        self.has_gyro = False
        self.turned = self.gyro_turned = 0.0  # rad by the wheels and by the gyro, while both counted
        self._unchecked = 0.0  # s
        self.leg = Leg()

    def move(self, stride: Stride, gyro_turn: float | None, heading: complex, slope: complex) -> Pose:
        """In the robot's frame before the stride, whose x was `heading`. So is the ground's `slope`."""
        if self.has_gyro != (gyro_turn is not None):
            self.settle()
            self.has_gyro = gyro_turn is not None
        state, dt = self.kalman.state.tolist(), min(stride.dt, LONGEST)
        turn = stride.turn * (1 + state[TURN_STRETCH]) + state[VEER] * stride.move.real
        if gyro_turn is not None:
            by_wheels, turn = turn, gyro_turn * (1 + state[GYRO_STRETCH]) - state[BIAS] * dt
            self.kalman.state[DISPUTE] += by_wheels - turn
            self.turned, self.gyro_turned = self.turned + stride.turn, self.gyro_turned + turn
        move = stride.move * cmath.rect(1 + state[STRETCH], turn / 2)
        swing = min(abs(turn), abs(stride.turn))  # the noise of either would add up while the robot stands
        sag, walk = -slope * abs(stride.move), -slope * swing
        move += state[SAG] * sag + state[WALK] * walk
        leg = self.leg
        leg.time += dt
        leg.way += move * heading
        leg.sag += sag * heading
        leg.walk += walk * heading
        leg.run += abs(move)
        leg.forward += stride.move.real
        leg.swing += swing
        leg.turn += turn
        leg.wheel_turn += stride.turn
        return Pose(move, turn)

    def settle(self) -> None:
        """Bring the covariance up to the pose, and now and then set the wheels' heading against it."""
        leg = self.leg
        if not (leg.time or leg.run or leg.swing):
            return
        self.kalman.predict(*self._errors(leg))
        self.leg = Leg()
        self._unchecked += leg.time
        if self.has_gyro and self._unchecked > CHECKING:
            self._unchecked = 0.0
            noise = np.array([[JITTER**2 + (SKEW * leg.turn / max(leg.time, 0.01)) ** 2]])
            self.kalman.update(_DISPUTE, -self.kalman.state[[DISPUTE]], noise, blamed=_DISPUTE.T)

    def _errors(self, leg: Leg) -> tuple[Array, Array]:
        """How the errors before the strides carry over, and the covariance of those that they added."""
        transition, noise, way, run = IDENTITY.copy(), np.zeros((SIZE, SIZE)), pair(leg.way), leg.run
        across = pair(1j * leg.way)
        transition[PLACE, YAW] = transition[MAP_X:MAP_YAW, MAP_YAW] = across
        transition[PLACE, STRETCH] = transition[MAP_X:MAP_YAW, MAP_STRETCH] = way
        transition[PLACE, SAG], transition[PLACE, WALK] = pair(leg.sag), pair(leg.walk)
        along = pair(unit(leg.way))
        noise[PLACE, PLACE] = (SLIP**2 - SIDESLIP**2) * run * np.outer(along, along)
        noise[X, X] += (anyway := SIDESLIP**2 * run + SHUFFLE**2 * leg.swing)
        noise[Y, Y] += anyway

        by_wheels = DISPUTE if self.has_gyro else YAW
        transition[by_wheels, TURN_STRETCH] = leg.wheel_turn
        transition[by_wheels, VEER] = leg.forward
        noise[by_wheels, by_wheels] = YAWING**2 * run + SKID**2 * abs(leg.wheel_turn)
        if self.has_gyro:
            for index, sign in ((YAW, 1), (DISPUTE, -1)):
                transition[index, BIAS] = -sign * leg.time
                transition[index, GYRO_STRETCH] = sign * leg.turn
                noise[index, YAW] += sign * GYRO_NOISE**2 * leg.time
                noise[index, DISPUTE] -= sign * GYRO_NOISE**2 * leg.time
        noise[BIAS, BIAS] = BIAS_DRIFT**2 * leg.time
        for index, drift in DRIFTS.items():
            noise[index, index] = drift**2 * run
        return transition, noise
