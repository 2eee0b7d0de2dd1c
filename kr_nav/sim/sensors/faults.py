"""What a scenario's `faults` do to the readings and the clock."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

import numpy as np

from kr_nav.sensing.readings import Cloud, Imu, Odometry, Reading, Scan
from kr_nav.sim import robot
from kr_nav.sim.equipment import Faults, is_during

SECOND_RATE = 20  # Hz, of the second publisher on `odom`


class FaultInjector:
    def __init__(self, faults: Faults, random: np.random.Generator) -> None:
        self.faults, self.random = faults, random
        spells = {Scan: faults.frozen_scan, Cloud: faults.frozen_scan, Imu: faults.frozen_imu}
        self._frozen = {
            kind: spell for kind, spell in (spells | {Odometry: faults.frozen_odom}).items() if spell
        }
        self._held: dict[type, Reading] = {}
        self._odometry_error = 0j
        self._steps = sorted(zip(faults.clock_steps[::2], faults.clock_steps[1::2]))
        # No stamp may be negative, so a clock that will be put back starts that much later.
        self._epoch = -min(accumulate((by for _, by in self._steps), initial=0.0))

    def clock_error(self, now: float) -> int:
        """Nanoseconds by which the robot's clock is ahead of the simulator's."""
        return round(1e9 * (self._epoch + sum(by for when, by in self._steps if when <= now)))

    def grip(self, now: float) -> tuple[float, float]:
        faults = self.faults
        return (faults.grip, faults.turn_grip) if is_during(faults.slip, now) else (1.0, 1.0)

    def spoil(self, readings: list[Reading], frame: int) -> list[Reading]:
        """A frame's readings as the robot gets them. A second publisher's odometry precedes the first's."""
        faults, now, spoilt = self.faults, frame / robot.MOTION_RATE, list[Reading]()
        if faults.odom_steps and frame % robot.MOTION_RATE == 0:
            self._odometry_error = complex(*self.random.normal(0, faults.odom_steps, 2))
        for reading in readings:
            if isinstance(reading, Odometry):
                if is_during(faults.second_odom, now) and frame % (robot.MOTION_RATE // SECOND_RATE) == 0:
                    other = _moved(reading, faults.second_odom_scale, complex(*faults.second_odom_offset))
                    spoilt.append(replace(other, stamp=reading.stamp - robot.FRAME / 2))
                if self._odometry_error:
                    reading = _moved(reading, 1.0, self._odometry_error)
            if (kind := type(reading)) in self._frozen:
                if is_during(self._frozen[kind], now):
                    reading = replace(self._held.setdefault(kind, reading), stamp=reading.stamp)
                else:
                    self._held[kind] = reading
            spoilt.append(reading)
        return spoilt


def _moved(odometry: Odometry, scale: float, offset: complex) -> Odometry:
    place = scale * complex(*odometry.position[:2]) + offset
    return replace(odometry, position=(place.real, place.imag, 0.0), linear=scale * odometry.linear)
