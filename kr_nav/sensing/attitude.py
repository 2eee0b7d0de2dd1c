"""The base's roll, pitch and turning, from an IMU of any mounting or convention. Its yaw is never used."""

from __future__ import annotations

import math
from collections.abc import Sequence

from kr_nav.geometry import Vector, rotation, tilt_of, up_of
from kr_nav.sensing.history import History
from kr_nav.sensing.readings import Imu, Unusable, require_finite
from kr_nav.sensing.repeats import Repeats
from kr_nav.sensing.spikes import Spikes

GRAVITY = 9.81
IMPOSSIBLE_TILT = math.radians(60)
SETTLING = 2.0  # s for the accelerometer to correct the gyro, where the IMU gives no orientation
MAX_GYRO_BIAS = 0.1  # rad/s
BIAS_PRIOR, BIAS_TIME = 0.5, 4.0  # s of rest that a bias of zero is worth, and the most that are averaged
NO_GYRO_SETTLING = 0.2  # s, where there is no gyro either
LEVEL = 1e-6
JOLT, TOPPLE = 2.0, 0.03  # rad/s and rad from one message to the next, which the one after must confirm
WEIGHING = 3.0  # s over which the accelerometer is averaged, in which the robot's own pushes cancel
WEIGHTLESS = 0.5  # a smaller mean has no gravity in it, whether it counts in m/s² or in g


class Attitude:
    """`history` holds roll, pitch and the angle turned about the vertical, on the IMU's clock."""

    def __init__(self) -> None:
        self.history = History()
        self.turn_rate: float | None = None  # rad/s, None without a gyro
        self.source = ""  # the field that gave the tilt
        self.repeats, self.tilts = Repeats(), Repeats()  # of the whole message, and of that field
        self.is_level = False  # exactly, as only a simulation of a floor is
        self.is_raw = False  # it has a gyro or an accelerometer, whose readings never rest
        self.is_in_g = False  # the accelerometer counts in g, as a Livox's does
        self.gained = 0j  # m/s, forward + i·left: the integral of what it feels besides gravity
        self.mount: Sequence[float] = ()
        self._gravity: Vector = (0.0, 0.0, 0.0)  # the mean of its readings
        self._weighed = 0  # and their number
        self._up: Vector | None = None
        self._turned = 0.0
        self._rate_spikes, self._tilt_spikes, self._force_spikes = Spikes(), Spikes(), Spikes()
        self._age = self._rested = 0.0
        self._bias: Vector = (0.0, 0.0, 0.0)
        self._matrix: list[list[float]] = []

    @property
    def is_settling(self) -> bool:
        """Gravity has been averaged too briefly to be told from the push of setting off."""
        return self.source == "linear_acceleration" and self._age < SETTLING / 2

    @property
    def is_confirmed(self) -> bool:
        """A second message has borne out the first."""
        return self._tilt_spikes.is_confirmed

    @property
    def is_weightless(self) -> bool:
        """The driver takes gravity out of the acceleration, or gives none."""
        return math.hypot(*self._gravity) < WEIGHTLESS

    def take(self, imu: Imu, stamp: float, mount: Sequence[float], standing: bool, push: complex) -> None:
        """`push` is the base's own acceleration by odometry, forward + i·left, in m/s²."""
        if mount != self.mount:
            self.mount, self._matrix = mount, rotation(*mount[3:]).tolist()
        dt = min(max(stamp - self.history.times[-1], 0.0), 0.5) if self.history else 0.0
        self._age += dt
        raw = self._on_base(imu.angular_velocity)
        raw = raw and self._rate_spikes.sift(raw, JOLT)
        rate = raw and self._unbiased(raw, dt, standing)
        force = self._force(imu, dt)
        weight = None if self.is_weightless else force
        # A driver that measures no tilt leaves the quaternion at zero or the identity, or fills in only yaw.
        if imu.orientation is not None and any(imu.orientation[:2] if weight else imu.orientation):
            self.source, up = "orientation", self._from_orientation(imu)
        else:
            self.source, up = "linear_acceleration", self._from_gravity(force, rate, push, dt)
        self._note_changes(imu, up, force, rate, stamp)
        if (tilt := math.atan2(math.hypot(up[0], up[1]), up[2])) > IMPOSSIBLE_TILT:
            raise Unusable(
                f"{self.source} puts the robot at an impossible tilt of {math.degrees(tilt):.0f}°;"
                " set imu_pose, or TF, to how the IMU is mounted"
            )
        self._up = up = self._tilt_spikes.sift(up, TOPPLE + (math.hypot(*rate[:2]) if rate else JOLT) * dt)
        roll, pitch = tilt_of(up)
        if force is not None:
            self._gain(force, up, dt)
        self.turn_rate = None
        if rate is not None and raw is not None:
            # The bias about z is left in: the estimator learns it, also on the move.
            self.turn_rate = (rate[1] * math.sin(roll) + raw[2] * math.cos(roll)) / math.cos(pitch)
            self._turned += dt * self.turn_rate  # a gyro gives the mean since its last message, or older
        self.history.add(stamp, roll, pitch, self._turned)

    def _note_changes(
        self, imu: Imu, up: Vector, force: Vector | None, rate: Vector | None, stamp: float
    ) -> None:
        """What the cross-check needs, to tell a frozen IMU from one at rest."""
        given = (imu.orientation if self.source == "orientation" else imu.linear_acceleration) or ()
        seen = up if self.source == "orientation" or force is None else force
        self.is_level = math.hypot(seen[0], seen[1]) < LEVEL
        self.is_raw = bool(force or rate)
        self.tilts.take(sum(given), stamp)
        self.repeats.take(
            sum(given) + sum(force or ()) + sum(self._on_base(imu.angular_velocity) or ()), stamp
        )

    def _gain(self, force: Vector, up: Vector, dt: float) -> None:
        gravity = 0.0 if self.is_weightless else GRAVITY / math.hypot(*up)
        felt = complex(force[0] - gravity * up[0], force[1] - gravity * up[1])
        self.gained += dt * felt if abs(felt) < GRAVITY else 0j

    def _on_base(self, vector: Vector | None) -> Vector | None:
        """Drivers fill a part that they lack with zeros or NaN."""
        if vector is None or not 0 < abs(vector[0]) + abs(vector[1]) + abs(vector[2]) < 1e3:
            return None
        x, y, z = vector
        a, b, c = self._matrix
        return a[0] * x + a[1] * y + a[2] * z, b[0] * x + b[1] * y + b[2] * z, c[0] * x + c[1] * y + c[2] * z

    def _force(self, imu: Imu, dt: float) -> Vector | None:
        """In m/s². Its mean shows whether gravity is in it, and in what unit."""
        force = self._on_base(imu.linear_acceleration)
        self._weighed += 1
        sifted = self._force_spikes.sift(force or (0.0, 0.0, 0.0), GRAVITY / 2)
        # The first readings replace the mean, as the very first may be spoilt.
        share = max(1 / max(self._weighed - 2, 1), dt / WEIGHING)
        self._gravity = _blend(self._gravity, sifted, share)
        self.is_in_g = WEIGHTLESS <= math.hypot(*self._gravity) < 1.5
        if force is None or not self.is_in_g:
            return force
        return GRAVITY * force[0], GRAVITY * force[1], GRAVITY * force[2]

    def _unbiased(self, rate: Vector, dt: float, standing: bool) -> Vector:
        if standing and math.hypot(*rate) < MAX_GYRO_BIAS:
            self._rested += dt
            self._bias = _blend(self._bias, rate, dt / min(self._rested + BIAS_PRIOR, BIAS_TIME))
        return rate[0] - self._bias[0], rate[1] - self._bias[1], rate[2] - self._bias[2]

    def _from_orientation(self, imu: Imu) -> Vector:
        assert imu.orientation is not None
        require_finite("orientation", *imu.orientation)
        up = self._on_base(up_of(imu.orientation))
        if up is None or not 0.8 < math.hypot(*up) < 1.25:
            raise Unusable("orientation is not a unit quaternion; mend the driver, or mark it as absent")
        # In NED the world's +z points down, and so against the accelerometer.
        x, y, z = self._gravity
        if up[0] * x + up[1] * y + up[2] * z > -WEIGHTLESS:
            return up
        if up[2] > 0:  # either reading could be the wrong one, and a guess could mirror the hill
            raise Unusable(
                "linear_acceleration points down though orientation is upright; if the IMU's z axis points"
                " down, as in NED, give imu_pose a roll of 3.1416, else have its driver follow REP 145"
            )
        return -up[0], -up[1], -up[2]

    def _from_gravity(self, force: Vector | None, rate: Vector | None, push: complex, dt: float) -> Vector:
        """A complementary filter: the gyro carries the vertical along, the accelerometer corrects it."""
        if force is None:
            raise Unusable("orientation and linear_acceleration are both absent; publish one of them")
        if not self.is_in_g and not 0.5 < math.hypot(*self._gravity) / GRAVITY < 1.5:
            raise Unusable(
                "linear_acceleration does not show gravity; publish it in m/s² or g, with gravity in it"
            )
        seen = force[0] - push.real, force[1] - push.imag, force[2]
        scale = max(GRAVITY, math.hypot(*seen) / 2)  # a knock counts for 2 g at most
        seen = seen[0] / scale, seen[1] / scale, seen[2] / scale
        if self._up is None:
            return seen
        x, y, z = self._up
        p, q, r = rate or (0.0, 0.0, 0.0)
        carried = x + dt * (y * r - z * q), y + dt * (z * p - x * r), z + dt * (x * q - y * p)
        settling = min(SETTLING if rate else NO_GYRO_SETTLING, self._age)
        return _blend(carried, seen, dt / (settling + dt) if dt else 0.0)


def _blend(old: Vector, new: Vector, share: float) -> Vector:
    return (
        old[0] + share * (new[0] - old[0]),
        old[1] + share * (new[1] - old[1]),
        old[2] + share * (new[2] - old[2]),
    )
