"""An error-state Kalman filter: what may be wrong with the pose, and with each sensor that it rests on."""

from __future__ import annotations

import cmath
from collections.abc import Callable

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose

X, Y, YAW = range(3)  # the pose
MAP_X, MAP_Y, MAP_YAW = range(3, 6)  # where the landmarks round the robot lie, as a pose at the robot
STRETCH, TURN_STRETCH = 6, 7  # shares by which the wheels count too little: of a distance, and of a turn
VEER = 8  # rad/m that the robot turns when its wheels count none
DISPUTE = 9  # rad by which the wheels' heading leads the pose's
BIAS, GYRO_STRETCH = 10, 11  # rad/s that the gyro reads at rest, and the share by which it reads too little
LAG, MAP_STRETCH = 12, 13  # s by which a sweep is older than its stamp; the share by which ranges are short
SAG, WALK = 14, 15  # m that it slides down a slope of 1: in a metre's drive, and in a radian's turn
GOAL, HOME = slice(16, 18), slice(18, 20)  # m: places that were marked from the pose, and share its error
# The rest are GPS's own.
NORTH = 20  # rad from east to the frame's x
DATUM = slice(21, 23)  # the mark of where the first fix was taken
WANDER, FIRST_WANDER = slice(23, 25), slice(25, 27)  # m of error in the latest fix, and in the first
SIZE = 27
PLACE, POSE, MAP = slice(0, 2), slice(0, 3), slice(3, 6)
#: One σ before anything is measured. The pose has none, since its frame is where the robot starts.
PRIOR = {
    STRETCH: 0.02,
    TURN_STRETCH: 0.2,
    VEER: 0.005,
    SAG: 0.05,
    WALK: 0.2,
    BIAS: 0.04,
    GYRO_STRETCH: 0.01,
    LAG: 0.07,
    MAP_STRETCH: 0.001,
}
SURPRISE = 3.5  # σ beyond which a measurement shows a mishap, such as a slip, and is not noise


IDENTITY = np.eye(SIZE)
# Each x in the state, the x whose change moves it, and the heading that swings it.
_XS, _MOVERS, _YAWS = np.array(
    [
        (MAP_X, X, MAP_YAW),
        *((part.start, part.start, YAW) for part in (PLACE, WANDER, FIRST_WANDER, DATUM, GOAL, HOME)),
    ]
).T


class Filter:
    """The pose and the landmarks are kept elsewhere. `on_correction` is told how each must move."""

    def __init__(self, on_correction: Callable[[Array, Array], None]) -> None:
        self.state = np.zeros(SIZE)
        self.covariance = np.diag([PRIOR.get(index, 0.0) ** 2 for index in range(SIZE)])
        self._on_correction = on_correction

    def predict(self, transition: Array, noise: Array | float) -> None:
        self.covariance = transition @ self.covariance @ transition.T + noise

    def update(
        self, rows: Array, innovation: Array, noise: Array, blamed: Array, spared: slice = slice(0)
    ) -> None:
        """Take a measurement of `rows` · state.

        A surprise is laid on the states in `blamed`, which has a column for each row, so that one mishap is
        not learnt as a bias. The `spared` states are allowed for but left alone, as in Schmidt's filter.
        """
        inverse = np.linalg.inv(rows @ self.covariance @ rows.T + noise)
        if innovation @ inverse @ innovation > SURPRISE**2:
            self.doubt(blamed @ innovation)
            inverse = np.linalg.inv(rows @ self.covariance @ rows.T + noise)
        gain = self.covariance @ rows.T @ inverse
        gain[spared] = 0.0
        self.predict(IDENTITY - gain @ rows, gain @ noise @ gain.T)  # Joseph's form holds for any gain
        self.shift(gain @ innovation)

    def mark(self, mark: slice, place: complex, pose: Pose) -> None:
        """Keep a place that is known from the pose."""
        transition = IDENTITY.copy()
        transition[mark, mark], transition[mark, PLACE] = 0.0, np.eye(2)
        transition[mark, YAW], self.state[mark] = pair(1j * (place - pose.position)), pair(place)
        self.predict(transition, 0.0)

    def vector(self, part: slice) -> complex:
        return complex(*self.state[part].tolist())

    def doubt(self, change: Array) -> None:
        """The state may have changed so, or the opposite way."""
        self.covariance += np.outer(change, change)

    def shift(self, change: Array) -> None:
        """A place that moves takes its lever on the heading along, as in an invariant filter. Without that,
        GPS would seem to tell which way the robot faced at the start, which nothing can."""
        transition = IDENTITY.copy()
        transition[_XS, _YAWS], transition[_XS + 1, _YAWS] = -change[_MOVERS + 1], change[_MOVERS]
        self.predict(transition, 0.0)
        self.state += change
        self._on_correction(change[POSE], change[MAP])


def about(pivot: complex, change: Array) -> Pose:
    """The rigid motion that turns the plane about `pivot`, and shifts it, by a change in x, y and yaw."""
    x, y, yaw = change.tolist()
    return Pose(pivot + complex(x, y) - pivot * cmath.rect(1.0, yaw), yaw)


def pair(vector: complex) -> Array:
    return np.array([vector.real, vector.imag])
