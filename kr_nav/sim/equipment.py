"""The parts of a scenario that describe the robot: its base, its sensors, and what goes wrong with them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from kr_nav.errors import InputError
from kr_nav.schema import setting

Numbers = tuple[float, ...]
#: Beams and range in metres of each lidar. The 3-D ones follow a Velodyne VLP-16 and a Livox Mid-360.
LIDARS = {"plane": (360, 12.0), "rings16": (900, 30.0), "livox": (20_000, 30.0)}


def _share(meaning: str, default: float = 0.0) -> Any:
    return setting(default, meaning, low=0, high=1)


def _spell(meaning: str) -> Any:
    return setting((), f"`[from]` or `[from, until]`: {meaning}", "s", low=0, high=1e6, lengths=(0, 1, 2))


@dataclass(frozen=True)
class Base:
    base: str = setting(
        "drum", "Two wheels and a caster, or four wheels as on a Jackal", choices=("drum", "skid_steer")
    )
    friction: float | None = setting(
        None, "Of the wheels on the ground. Unset: 2 for `drum`, 0.8 for `skid_steer`", low=0.05, high=5
    )


@dataclass(frozen=True)
class Lidar:
    model: str = setting(
        "plane", "2-D; 16 rings over ±15°; or from −7° to 52°, never repeating", choices=tuple(LIDARS)
    )
    beams: int = setting(
        0, "In a scan, a ring or a `livox` cloud. 0: 360, 900 or 20000, by model", low=0, high=200_000
    )
    field_of_view: float = setting(math.tau, "Centred ahead", "rad", low=0.1, high=6.284)
    range: float = setting(0.0, "Farthest return. 0: 12 m in 2-D, 30 m in 3-D", "m", low=0, high=100)
    min_range: float = setting(
        0.0, "Its driver drops nearer returns, so that they read as open space", "m", low=0, high=5
    )
    pose: Numbers = setting(
        (), "`[x, y, z, roll, pitch, yaw]` on the base. Unset: 0.45 m up, or 0.5 in 3-D; `livox` dips 25°",
        "m, rad", low=-7, high=7, lengths=(0, 6),
    )  # fmt: skip
    rate: int = setting(10, "Of sweeps: 5, 8, 10 or 20", "Hz", low=5, high=20)
    duration: float = setting(0.0, "Of a sweep, during which the robot moves on", "s", low=0, high=0.2)
    backwards: bool = setting(False, "The last of `ranges` is measured first")
    stamp: str = setting("start", "The moment of the sweep that its stamp gives", choices=("start", "end"))
    first_angle: float | None = setting(None, "Of a scan. Unset: minus half the field", "rad", low=-7, high=7)
    no_return: str = setting("inf", "What a scan holds for open space", choices=("inf", "nan", "zero"))
    range_min: float | None = setting(
        None, "The least that a scan claims. Unset: `min_range`, or 8 cm if that is more", "m", low=0, high=5
    )
    range_max: float | None = setting(None, "The most that it claims. Unset: `range`", "m", low=1, high=1000)
    cropped: bool = setting(False, "A scan runs only from its first return to its last, as an LDS-02's does")
    false_returns: float = _share("Share of beams that end on rain or dust")
    false_range: Numbers = setting(
        (0.3, 3.0), "Least and greatest, of those", "m", low=0.1, high=100, lengths=(2,)
    )
    dropped: float = _share("Share of beams that come back as no return")
    mixed: float = _share("Share of beams at an edge that end between it and what lies behind")

    def __post_init__(self) -> None:
        most = {"plane": 20_000, "rings16": 10_000, "livox": 200_000}[self.model]
        if self.beams and not 8 <= self.beams <= most:
            raise InputError(f"beams is {self.beams}; give from 8 to {most} for this model")
        if 0 < self.range < 1:
            raise InputError(f"range is {self.range:g}; give from 1 to 100 m")
        if max(self.min_range, self.range_min or 0) >= (reach := self.range or LIDARS[self.model][1]):
            raise InputError(f"min_range or range_min is not below the range of {reach:g} m; lower it")
        if self.rate not in (5, 8, 10, 20):
            raise InputError(f"rate is {self.rate}; give 5, 8, 10 or 20")
        if self.duration > 1 / self.rate:
            raise InputError("duration is longer than the time between sweeps; shorten it, or lower rate")
        of_scans = self.backwards, self.cropped, self.no_return != "inf", self.range_max, self.first_angle
        if self.is_3d and (any(of_scans) or self.range_min is not None):
            raise InputError(
                "backwards, cropped, first_angle, no_return, range_min and range_max describe a 2-D scan;"
                " remove them, or use model: plane"
            )

    @property
    def is_3d(self) -> bool:
        return self.model != "plane"

    @property
    def angles(self) -> tuple[float, float]:
        """The first angle and the increment. A full circle does not repeat its first beam."""
        is_circle = self.field_of_view > math.tau - 0.01
        first = -self.field_of_view / 2 if self.first_angle is None else self.first_angle
        return first, self.field_of_view / (self.filled().beams - (not is_circle))

    def filled(self) -> Lidar:
        """With the model's own figures where none were given."""
        beams, reach = LIDARS[self.model]
        return replace(self, beams=self.beams or beams, range=self.range or reach)


@dataclass(frozen=True)
class ImuUnit:
    orientation: bool = setting(True, "It reports one; if not, only turn rates and accelerations")
    in_g: bool = setting(False, "Its accelerometer counts in g, as a Livox lidar's does")
    tilt_error: float = setting(
        0.0, "A false slope, fixed in a compass direction, which no turn reveals", "rad", low=0, high=0.2
    )
    tilt_bearing: float | None = setting(None, "From east to the false uphill. Unset: seeded", "rad")


@dataclass(frozen=True)
class Gps:
    receiver: str = setting(
        "ordinary", "Its error is `noise.gps`, or 3 cm with `rtk`", choices=("ordinary", "rtk", "none")
    )
    antenna: Numbers = setting((0.0, 0.0, 0.35), "`[x, y, z]` on the base", "m", low=-7, high=7, lengths=(3,))
    degrades: Numbers = _spell("RTK is as poor as an ordinary receiver")
    onset: float = setting(5.0, "Over which that error grows; 0 for a jump", "s", low=0, high=1000)
    admits: bool = setting(True, "Its status and covariance show that it has degraded")

    def __post_init__(self) -> None:
        _check_spell("degrades", self.degrades)
        if self.degrades and self.receiver != "rtk":
            raise InputError("only RTK degrades; add receiver: rtk")


@dataclass(frozen=True)
class Noise:
    range: float = setting(0.01, "Standard deviation of a lidar range", "m", low=0, high=0.2)
    tilt: float = setting(0.003, "The same of the IMU's roll and pitch", "rad", low=0, high=0.1)
    imu_mount: float = setting(
        0.005, "Error in the IMU's mounting, in a seeded direction", "rad", low=0, high=0.2
    )
    gyro: float = setting(
        0.003, "Standard deviation of a turn rate; its bias is a third of this", "rad/s", low=0, high=0.1
    )
    gyro_bias: float = setting(
        0.0, "Added to the turn rate about the IMU's z, as if it were never calibrated", "rad/s",
        low=-0.2, high=0.2,
    )  # fmt: skip
    gps: float = setting(
        1.5,
        "Standard deviation of a GPS position on each axis; it wanders over a minute",
        "m",
        low=0,
        high=50,
    )
    odometry: float = setting(
        0.01, "Share by which distance and turns are off; it also veers", low=0, high=0.5
    )
    turn_scale: float = setting(1.0, "Turn that the odometry reports for each true radian", low=0.2, high=3)
    delay: float = setting(0.0, "Before a command reaches the wheels", "s", low=0, high=2)


@dataclass(frozen=True)
class Faults:
    frozen_scan: Numbers = _spell("the lidar repeats its last values under fresh stamps")
    frozen_imu: Numbers = _spell("the IMU does so")
    frozen_odom: Numbers = _spell("the odometry does so")
    slip: Numbers = _spell("the wheels count the commanded motion, and the robot makes only part of it")
    grip: float = _share("The part of its speed that it then makes", 0.6)
    turn_grip: float = _share("The same of its turns", 1.0)
    second_odom: Numbers = _spell("a second publisher shares `odom`")
    second_odom_scale: float = setting(1.05, "Metres that it counts for each of the first's", low=0, high=10)
    second_odom_offset: Numbers = setting((0.0, 0.0), "Of its origin", "m", low=-1e8, high=1e8, lengths=(2,))
    odom_steps: float = setting(
        0.0, "Standard deviation of an error in position that is drawn anew each second", "m", low=0, high=50
    )
    clock_steps: Numbers = setting(
        (),
        "`[when, by, ...]`: the robot's clock is stepped, and every stamp follows",
        "s",
        low=-1e6,
        high=1e6,
    )

    def __post_init__(self) -> None:
        for name in ("frozen_scan", "frozen_imu", "frozen_odom", "slip", "second_odom"):
            _check_spell(name, getattr(self, name))
        if len(self.clock_steps) % 2 or min(self.clock_steps[::2], default=0) < 0:
            raise InputError("clock_steps must be pairs of a time from 0 on and a step, [when, by, ...]")
        if not self.slip and (self.grip, self.turn_grip) != (Faults.grip, Faults.turn_grip):
            raise InputError("grip acts only while the wheels slip; add slip: [0] for the whole run")


def _check_spell(name: str, spell: Numbers) -> None:
    if len(spell) == 2 and spell[1] <= spell[0]:
        raise InputError(f"{name} ends before it begins; give [from, until]")


def is_during(spell: Numbers, time: float) -> bool:
    return bool(spell) and spell[0] <= time and (len(spell) == 1 or time < spell[1])
