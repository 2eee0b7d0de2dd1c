"""Ground that is too steep, as discs for A_c(t): felt by the IMU, or seen by a 3-D lidar."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import unit
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sensing.sweep import Sweep

RESERVE = math.radians(1)  # short of max_tilt, from which ground is too steep
TILT_NOISE, ROUGHNESS, BENDING = 0.005, 0.005, 0.05  # rad; and rad and rad/m gained in each √m
AHEAD, RADIUS = 1.0, 0.6  # m within which the edge of steep ground is believed, and of the disc put there
FELT_ID = 2**30  # those seen count on from it
SEEN_FROM, SEEN_TO = 1.5, 7.0  # m from the robot
PATCH, FEWEST, SEEN_RADIUS = 1.6, 6, 0.4  # m and returns that give a slope, and m of the disc that marks it
NARROW = 0.7  # elongation of a patch, from 0 for round to 1 for a line, beyond which it gives no slope
CRUMB, CRUMBS = 0.25, 400  # m between the places of its track, which no such disc may cover; and how many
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
        self._seen = Ellipses.of()
        self._track: deque[complex] = deque(maxlen=CRUMBS)
        self._count = 0
        self._is_over = True  # the limit; the controller then turns back along the track

    def update(self, sweep: Sweep, parameters: Parameters) -> Ellipses:
        """In the track frame."""
        place, inflation = sweep.pose.position, parameters.robot_radius + parameters.safety_margin
        if len(sweep.ground) and (not self._track or abs(place - self._track[-1]) > CRUMB):
            self._track.append(place)
            self._see(sweep, math.tan(parameters.max_tilt), inflation)
        tilt, gradient = self._gradient.update(place, math.atan(abs(sweep.slope)))
        spare = parameters.max_tilt - min(RESERVE, parameters.max_tilt / 10) - tilt
        was_over, self._is_over = self._is_over, tilt > parameters.max_tilt
        if self._is_over and not was_over:  # it came too suddenly to be followed, so it is remembered
            self._remember(
                np.array([place + unit(gradient) * (inflation + SEEN_RADIUS)]), self._seen.center, SEEN_RADIUS
            )
        if self._is_over or spare >= AHEAD * min(abs(gradient), BENDING) or not gradient:
            return self._seen
        center = place + unit(gradient) * (max(spare, 0.0) / abs(gradient) + inflation + RADIUS)
        return Ellipses.join(self._seen, Ellipses.of(center, RADIUS).numbered(np.array([FELT_ID])))

    def _see(self, sweep: Sweep, steepest: float, inflation: float) -> None:
        """Fit a plane to the ground round each return."""
        points, heights = sweep.ground_points()
        near = np.abs(points) < SEEN_TO + PATCH
        points, heights = points[near], heights[near]
        middles = points[(np.abs(points) > SEEN_FROM) & (np.abs(points) < SEEN_TO)]
        members = np.abs(points - middles[:, None]) < PATCH
        counts = members.sum(axis=1)
        offsets = (points - (members @ points / counts)[:, None]) * members
        # The normal equations of a plane, in complex form.
        size, stretch, moment = (
            (np.abs(offsets) ** 2).sum(axis=1),
            (offsets**2).sum(axis=1),
            offsets @ heights,
        )
        slopes = 2 * np.abs(size * moment - stretch * moment.conj()) / (size**2 - np.abs(stretch) ** 2 + 1e-9)
        places = sweep.pose.to_world(
            middles[(counts >= FEWEST) & (np.abs(stretch) < NARROW * size) & (slopes > steepest)]
        )
        self._remember(places, np.append(self._seen.center, np.array(self._track)), SEEN_RADIUS + inflation)

    def _remember(self, places: Array, taken: Array, spacing: float) -> None:
        places = places[(np.abs(places[:, None] - taken) > spacing).all(axis=1)]
        new = Ellipses.of(places, SEEN_RADIUS).numbered(FELT_ID + 1 + self._count + np.arange(len(places)))
        self._seen, self._count = Ellipses.join(self._seen, new)[-MOST:], self._count + len(places)
