"""The hill's slope and curvature, sifted from what else tilts a robot.

A Kalman filter fits a quadratic to the recent track. Each tilt reading is

    slope of the hill + slope of the bump underfoot + the IMU's mounting error + noise.

They can be told apart because the hill changes slowly with place, a bump quickly, and the mounting error
turns with the robot.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.objectives.roughness import Roughness

HILL, CURVATURE, BUMP, MOUNT = slice(0, 2), slice(2, 5), slice(5, 7), slice(7, 9)

TILT_NOISE = 0.004  # rad, on top of what is measured
BRAKING = 0.03  # rad of false tilt for each m/s²
MOUNT_ERROR = math.radians(2)
ROCKING = 0.1  # share of the bumps' variance that passes for that error, as a base rocks and pivots on them
# How far a bump's slope lasts. Along the track it must soon cancel, since a bump has only so much height.
BUMP_ALONG, BUMP_ACROSS = 0.2, 0.9  # m
BUMP_TURN = 2.0  # rad, since turning on the spot also moves the wheels
JOLT_TIME = 0.6  # s that an IMU's own filter takes to get over a jolt
TURN_BLUR, RUN_BLUR = 0.02, 0.01  # rad of heading lost for each √rad turned and each √m driven
REST_BLUR = 0.002  # slope for each √s at rest, so that a change of reading is then believed
STEEP_BUMP = 12  # times the roughness's variance, beyond which a bump is the hill
SURPRISE, SURPRISE_RUN = 6.0, 1.0  # squared σ of a reading that fits no quadratic; m over which that fades
DRIVING = 0.004  # m in a step; less is a turn on the spot
FINEST = 0.0015  # the least slope that can be relied on, even at rest on smooth ground
# (hxx, hxy, hyy): a hill curves much alike in all directions, until the track shows otherwise.
_ROUNDISH = np.array([[1.0, 0.0, 0.75], [0.0, 0.125, 0.0], [0.75, 0.0, 1.0]])
_ANY_SHAPE = np.array([[1.0, 0.0, 1 / 3], [0.0, 1 / 3, 0.0], [1 / 3, 0.0, 1.0]])  # as on any isotropic ground
USUAL_CURVATURE = 0.012  # 1/m
CURVATURE_CHANGE = 0.001  # 1/m for each √m
FLATTEST, SHARPEST = 0.0015, 0.05  # 1/m: the curvatures believed when judging how far the top is
KNOB = 10.0  # m; uneven ground may be sharper, by as much as its curvature changes in this
_TWO = np.eye(2)


class Summit(NamedTuple):
    offset: complex  # from the robot
    farthest: float  # m away, should the hill be flatter in some direction than it has looked
    curvature: float  # 1/m, where it is least


class SlopeFilter:
    """Slopes are gradients of height in the track frame."""

    def __init__(self) -> None:
        self.slope = 0j
        self.doubt = 1.0  # the standard deviation of `slope`
        self.mount_error = 0j  # the slope that the IMU reads on level ground, in the robot frame
        self.mount_doubt = MOUNT_ERROR
        self.jolt = 0.0  # m/s² of recent acceleration, fading
        self.roughness = Roughness()
        self._x = np.array([0, 0, -USUAL_CURVATURE, 0, -USUAL_CURVATURE, 0, 0, 0, 0])
        self._P = np.diag([1.0, 1.0, 0, 0, 0, *[self.roughness.variance] * 2, *[MOUNT_ERROR**2] * 2])
        self._P[CURVATURE, CURVATURE] = USUAL_CURVATURE**2 * _ROUNDISH
        self._F, self._Q, self._H = np.eye(9), np.zeros((9, 9)), np.zeros((2, 9))
        self._H[:, HILL] = self._H[:, BUMP] = np.eye(2)
        self._pose: Pose | None = None
        self._bump = 0j
        self._surprise = 0.0

    def update(self, pose: Pose, reading: complex, acceleration: float, dt: float) -> None:
        """`reading` is the slope by the IMU, in the robot frame."""
        last, self._pose = self._pose or pose, pose
        step, heading = pose.position - last.position, pose.heading
        self.roughness.update(pose.position, (reading - self.mount_error) * heading, abs(step))
        self._predict(step, heading, abs(pose.yaw - last.yaw), dt)
        self.jolt = max(acceleration, self.jolt * math.exp(-dt / JOLT_TIME))
        variance = TILT_NOISE**2 + self.roughness.noise + (BRAKING * self.jolt) ** 2
        self._correct(reading * heading, heading, variance, abs(step))
        x, variances = self._x.tolist(), self._P.diagonal().tolist()
        self.slope, self._bump, self.mount_error = complex(*x[HILL]), complex(*x[BUMP]), complex(*x[MOUNT])
        self.doubt, self.mount_doubt = max(variances[HILL]) ** 0.5, max(variances[MOUNT]) ** 0.5

    def heed(self, information: Array, evidence: Array) -> None:
        """Correct this update's estimates by a likelihood of the mounting error that comes from elsewhere.

        The state is left as it is, so the same likelihood may be given at every step and still counts once.
        """
        own = self._P[MOUNT, MOUNT]
        loose = own + ROCKING * self.roughness.variance * _TWO
        joint = _inverse(_TWO + loose @ information) @ loose
        change = joint @ (evidence - information @ self._x[MOUNT])
        self.slope += complex(*self._P[HILL, MOUNT] @ _inverse(own) @ change)
        self.mount_error += complex(*change)
        self.mount_doubt = min(self.mount_doubt, joint.diagonal().max() ** 0.5)

    def summit(self, slope: complex) -> Summit:
        """The top of the fitted quadratic, were this the slope here."""
        xx, xy, yy = self._x[CURVATURE].tolist()
        mean, stretch = -(xx + yy) / 2, complex((yy - xx) / 2, -xy)
        sharpest = SHARPEST + math.sqrt(KNOB * self.roughness.undulation)
        strong = min(max(mean + abs(stretch), FLATTEST), sharpest)
        weak = min(max(mean - abs(stretch), FLATTEST), sharpest)
        axis = (stretch / abs(stretch)) ** 0.5 if stretch else 1.0
        local = slope / axis
        offset = complex(local.real / strong, local.imag / weak)
        # Across a straight track the curvature is only a guess, and the hill may be a ridge.
        terms = axis.imag**2, -2 * axis.real * axis.imag, axis.real**2
        doubt = abs(self._P[CURVATURE, CURVATURE].dot(terms).dot(terms)) ** 0.5
        farthest = math.hypot(offset.real, local.imag / max(weak - 2 * doubt, weak / 4, FLATTEST))
        return Summit(offset * axis, farthest, weak)

    def _predict(self, step: complex, heading: complex, turn: float, dt: float) -> None:
        F, Q, moved, variance = self._F, self._Q, abs(step), self.roughness.variance
        F[0, 2] = F[1, 3] = step.real
        F[0, 3] = F[1, 4] = step.imag
        Q[CURVATURE, CURVATURE] = moved * (
            CURVATURE_CHANGE**2 * _ROUNDISH + self.roughness.undulation * _ANY_SHAPE
        )
        along = math.exp(-moved / BUMP_ALONG - turn / BUMP_TURN)
        across = math.exp(-moved / BUMP_ACROSS - turn / BUMP_TURN)
        F[5, 5], F[5, 6], F[6, 5], F[6, 6] = _stretched(along, across, heading)
        Q[5, 5], Q[5, 6], Q[6, 5], Q[6, 6] = _stretched(
            variance * (1 - along**2), variance * (1 - across**2), heading
        )
        blur = abs(self.slope) ** 2 * (TURN_BLUR**2 * turn + RUN_BLUR**2 * moved)
        blur += REST_BLUR**2 * dt if moved + turn < 1e-4 else 0.0
        # A bump far steeper than this ground's is the hill itself, which is no quadratic here.
        Q[0, 0] = Q[1, 1] = blur + dt * max(abs(self._bump) ** 2 - STEEP_BUMP * (variance + FINEST**2), 0.0)
        self._x, self._P = F.dot(self._x), F.dot(self._P).dot(F.T) + Q

    def _correct(self, reading: complex, heading: complex, variance: float, moved: float) -> None:
        H = self._H
        H[0, 7] = H[1, 8] = heading.real
        H[1, 7], H[0, 8] = heading.imag, -heading.imag
        # Whitened by the Cholesky factor of the innovation's covariance, which keeps P symmetric.
        (a, b), (_, d) = H.dot(self._P).dot(H.T).tolist()
        first = math.sqrt(a + variance)
        second = math.sqrt(d + variance - (b / first) ** 2)
        whiten = np.array([[1 / first, 0.0], [-b / first**2 / second, 1 / second]])
        shared = whiten.dot(H).dot(self._P)
        innovation = whiten.dot((reading.real, reading.imag) - H.dot(self._x))
        shift, gain = innovation.dot(shared), shared.T.dot(shared)
        self._surprise = max(innovation.dot(innovation), self._surprise * math.exp(-moved / SURPRISE_RUN))
        if self._surprise > SURPRISE and moved > DRIVING:
            # Schmidt's update: ground that breaks the model must teach it nothing about the IMU.
            shift[MOUNT] = gain[MOUNT, MOUNT] = 0.0
        self._x += shift
        self._P -= gain


def _inverse(matrix: Array) -> Array:
    """Of a 2 by 2 matrix, for which numpy's takes several times as long."""
    (a, b), (c, d) = matrix.tolist()
    return np.array([[d, -b], [-c, a]]) / (a * d - b * c)


def _stretched(along: float, across: float, heading: complex) -> tuple[float, ...]:
    """The symmetric matrix with these eigenvalues along and across the heading, row by row."""
    mean, half = (along + across) / 2, (along - across) / 2 * heading**2
    return mean + half.real, half.imag, half.imag, mean - half.real
