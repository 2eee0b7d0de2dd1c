"""Each fix as a measurement of the pose, of north, and of the receiver's own error."""

from __future__ import annotations

import cmath
import math

import numpy as np

from kr_nav.geometry import Pose, dot, unit
from kr_nav.localization.filter import (
    DATUM,
    FIRST_WANDER,
    IDENTITY,
    NORTH,
    PLACE,
    SIZE,
    WANDER,
    YAW,
    Filter,
    pair,
)
from kr_nav.localization.receiver import MEMORY, Receiver
from kr_nav.sensing.gps import Antenna

JUMP = 8.0  # σ from one fix to the next that are a new datum, or an echo
BEARING = 5.0  # σ from the datum at which the fixes show where north is
PLAUSIBLE = 4.5  # σ by which two fixes may differ in error; the rest is the wheels' fault
TRIAL, HEADWAY = 1.5, 0.25  # m counted by the wheels, and the share of it below which they have no grip
_TWO = np.eye(2)


class GpsAiding:
    """In the start frame, a fix lies from the first as the antenna does from the datum, plus the drift."""

    def __init__(self, kalman: Filter) -> None:
        self.kalman, self.receiver = kalman, Receiver()
        self.knows_north = self.is_spinning = False
        self.datum: complex | None = None  # east + i·north
        self._last, self._time, self._sigma = 0j, 0.0, 0.0
        self._reckoned = 0j  # east + i·north: the sum of the moves between fixes
        self._place = 0j  # of the antenna, as the last fix left it
        self._advanced = 0.0
        self._has_left = False  # the first datum, so far that a distance from it means something
        self._run = self._headway = 0.0  # m in this trial

    def take(self, fix: Antenna, now: float, pose: Pose, advanced: float, is_held: bool) -> None:
        """The wheels have counted `advanced` metres forward so far. `is_held`: the lidar bears them out."""
        assert fix.position is not None
        receiver, state = self.receiver, self.kalman.state
        receiver.stated, dt, self._time = fix.sigma, abs(now - self._time), now
        step, self._last = fix.position - self._last, fix.position
        moved, run, self._advanced = fix.place - self._place, advanced - self._advanced, advanced
        self._wander(dt)
        before = self.kalman.vector(PLACE)
        if self.datum is None or abs(step) > 2 * max(abs(run), abs(moved)) + JUMP * receiver.wander:
            self._begin(fix, pose)
        else:
            if not self.knows_north:
                self._find_north(fix.position - self.datum, self._chord(fix.place))
            self._reckoned += moved * cmath.rect(1.0, state[NORTH]) if self.knows_north else 0j
            receiver.take(now, fix.position - self._reckoned, self.knows_north)
            self._measure(fix.position - self.datum, fix.place, pose, is_held)
            self._blame(abs(run), is_held)
        shift = self.kalman.vector(PLACE) - before
        self._place = fix.place + shift
        self._try_grip(run, dot(moved + shift, pose.heading), is_held)

    def dissent(self, way: complex) -> float:
        """Metres by which the fixes put the robot further this way, beyond their usual error."""
        return float(dot(self._drift, way)) - PLAUSIBLE / 3 * self.receiver.wander

    @property
    def _drift(self) -> complex:
        """How far the receiver's error has wandered since the first fix."""
        return self.kalman.vector(WANDER) - self.kalman.vector(FIRST_WANDER)

    def _chord(self, place: complex) -> complex:
        return place - self.kalman.vector(DATUM) + self._drift

    def _wander(self, dt: float) -> None:
        """A Gauss–Markov process, which takes on at once any growth in its size."""
        kept, sigma = math.exp(-dt / MEMORY), self.receiver.wander
        transition, noise = IDENTITY.copy(), np.zeros((SIZE, SIZE))
        transition[WANDER, WANDER] *= kept
        grown = max(sigma**2 - self._sigma**2, 0.0)
        noise[WANDER, WANDER] = (sigma**2 * (1 - kept**2) + kept**2 * grown) * _TWO
        self._sigma = max(sigma, kept * self._sigma)
        self.kalman.state[WANDER] *= kept
        self.kalman.predict(transition, noise)

    def _begin(self, fix: Antenna, pose: Pose) -> None:
        kalman, transition, noise = self.kalman, IDENTITY.copy(), np.zeros((SIZE, SIZE))
        kalman.mark(DATUM, fix.place, pose)
        self.datum, kalman.state[FIRST_WANDER] = fix.position, kalman.state[WANDER]
        transition[FIRST_WANDER, FIRST_WANDER], transition[FIRST_WANDER, WANDER] = 0.0, _TWO
        noise[FIRST_WANDER, FIRST_WANDER] = self.receiver.scatter**2 * _TWO
        kalman.predict(transition, noise)
        self.receiver.forget_place()

    def _find_north(self, offset: complex, chord: complex) -> None:
        """Turn the fixes onto the track. While that is a guess, they measure only how far it has come."""
        kalman = self.kalman
        kalman.state[NORTH] = cmath.phase(offset * chord.conjugate())
        kalman.covariance[NORTH] = kalman.covariance[:, NORTH] = 0.0
        kalman.covariance[NORTH, NORTH] = 1.0
        self.knows_north = min(abs(offset), abs(chord)) > BEARING * self._error
        if self.knows_north:
            self.receiver.forget_place()

    @property
    def _error(self) -> float:
        return math.hypot(self.receiver.wander, self.receiver.scatter)

    def _measure(self, offset: complex, place: complex, pose: Pose, is_held: bool) -> None:
        chord = self._chord(place)
        self._has_left |= max(abs(offset), abs(chord)) > BEARING / 2 * self._error
        if not self._has_left:
            return
        rows, blamed = np.zeros((2, SIZE)), np.zeros((SIZE, 2))
        rows[:, PLACE] = rows[:, WANDER] = blamed[WANDER] = _TWO
        rows[:, DATUM] = rows[:, FIRST_WANDER] = -_TWO
        rows[:, NORTH], rows[:, YAW] = pair(1j * chord), pair(1j * (place - pose.position))
        innovation = pair(offset * cmath.rect(1.0, -self.kalman.state[NORTH]) - chord)
        # Under canopy a receiver is worse than it says, and than can be measured in time.
        spared = slice(NORTH if is_held else 0)
        self.kalman.update(rows, innovation, self.receiver.scatter**2 * _TWO, blamed, spared)

    def _blame(self, run: float, is_held: bool) -> None:
        """Wheels are wrong by no more than they have rolled, so a receiver can only halt the track, or double
        its speed."""
        drift = self._drift
        excess = abs(drift) - PLAUSIBLE * self.receiver.wander
        if excess > 0 and is_held:
            self.receiver.show(abs(drift) / PLAUSIBLE)
        elif excess > 0 and run:
            size, way, change = min(excess, run), pair(unit(drift)), np.zeros(SIZE)
            change[PLACE], change[WANDER], change[FIRST_WANDER] = way, -way / 2, way / 2
            self.kalman.shift(size * change)
            self.kalman.doubt(math.sqrt(size * self.receiver.wander) * change)

    def _try_grip(self, run: float, headway: float, is_held: bool) -> None:
        most = 2 * abs(run)  # so that one large correction is no verdict
        self._run += abs(run)
        self._headway += min(max(math.copysign(1.0, run) * headway, -most), most)
        if is_held or self._run > TRIAL:
            self.is_spinning = not is_held and self._headway < HEADWAY * self._run
            self._run = self._headway = 0.0
