"""Ground that is too steep, as the IMU feels it coming. A 2-D lidar can put none on the map before that."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.geometry import unit
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sensing.sweep import Sweep

RESERVE = math.radians(1)  # short of max_tilt, from which ground is too steep
TILT_NOISE, ROUGHNESS, BENDING = 0.005, 0.005, 0.05  # rad; and rad and rad/m gained in each √m
AHEAD, RADIUS = 1.0, 0.6  # m within which the edge of steep ground is believed, and of the disc put there
FELT_ID = 2**30  # the marks count on from it
MARK = 0.4  # m, the radius of a disc that marks where the tilt passed the limit
MOST = 500  # such discs, of which the oldest go first


class TiltGradient:
    """A Kalman filter for the tilt, and for the way in which it grows."""

    def __init__(self) -> None:
        self._x, self._P = np.zeros(3), np.diag([1.0, BENDING**2, BENDING**2])
        self._place: complex | None = None

    def update(self, place: complex, tilt: float) -> tuple[float, complex]:
        step, self._place = place - (place if self._place is None else self._place), place
        F = np.array([[1.0, step.real, step.imag], [0, 1, 0], [0, 0, 1]])
        x, P = F.dot(self._x), F.dot(self._P).dot(F.T)
        # Turning on the spot moves the wheels too. What is unseen across the track stays within reason.
        P[0, 0] += ROUGHNESS**2 * (abs(step) + 0.01)
        for axis in 1, 2:
            P[axis, axis] += BENDING**2 * abs(step) * (P[axis, axis] < 4 * BENDING**2)
        gain = P[0] / (P[0, 0] + TILT_NOISE**2)
        self._x, self._P = x + gain * (tilt - x[0]), P - np.outer(gain, P[0])
        # At a sharp foot the filter overshoots a tilt that has already stopped growing.
        return min(float(self._x[0]), tilt + TILT_NOISE), complex(*self._x[1:])


class SteepGround:
    """The IMU feels one place only. So one disc stands where the tilt is about to pass the limit, and slides
    along that edge as the robot follows it: fixed marks would soon hem the robot in."""

    def __init__(self) -> None:
        self._gradient = TiltGradient()
        self._marks = Ellipses.of()
        self._count = 0
        self._is_over = True  # the limit; the controller then turns back along the track

    def update(self, sweep: Sweep, parameters: Parameters) -> Ellipses:
        """In the track frame."""
        place, inflation = sweep.pose.position, parameters.robot_radius + parameters.safety_margin
        tilt, gradient = self._gradient.update(place, math.atan(abs(sweep.slope)))
        spare = parameters.max_tilt - min(RESERVE, parameters.max_tilt / 10) - tilt
        was_over, self._is_over = self._is_over, tilt > parameters.max_tilt
        if self._is_over and not was_over:  # it came too suddenly to be followed, so it is remembered
            self._remember(place + unit(gradient) * (inflation + MARK))
        ahead = 0.0 if sweep.cover.size else AHEAD  # what a 3-D lidar has mapped needs no forecast
        if self._is_over or spare >= ahead * min(abs(gradient), BENDING) or not gradient:
            return self._marks
        center = place + unit(gradient) * (max(spare, 0.0) / abs(gradient) + inflation + RADIUS)
        return Ellipses.join(self._marks, Ellipses.of(center, RADIUS).numbered(np.array([FELT_ID])))

    def _remember(self, place: complex) -> None:
        if (np.abs(self._marks.center - place) > MARK).all():
            self._count += 1
            mark = Ellipses.of(place, MARK).numbered(np.array([FELT_ID + self._count]))
            self._marks = Ellipses.join(self._marks, mark)[-MOST:]
