"""What the controller says each step."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from kr_nav.geometry import Pose


class State(str, Enum):
    IDLE = "idle"
    WAITING = "waiting"
    DRIVING = "driving"
    ESCAPING = "escaping"
    ARRIVED = "arrived"
    BLOCKED = "blocked"
    NO_GRADIENT = "no_gradient"


MOVING = frozenset({State.DRIVING, State.ESCAPING})
FINAL = frozenset({State.ARRIVED, State.BLOCKED, State.NO_GRADIENT})


@dataclass(frozen=True)
class Motion:
    """What a law asks for, before the limits and the guard."""

    state: State
    reason: str
    linear: float = 0.0  # m/s
    angular: float = 0.0  # rad/s
    direction: complex = 0j  # the unit vector steered for, in the track frame
    k: float = math.nan
    is_stalled: bool = False  # no direction that descends f0 gets anywhere
    turn: float = 0.0  # rad still to come of a turn on the spot that steers for no direction, if known


@dataclass(frozen=True)
class Decision:
    """The command, and why. A figure that is not known is NaN."""

    state: State
    reason: str
    linear: float  # m/s
    angular: float  # rad/s
    send: bool  # false once the robot has stood for a moment, to leave cmd_vel to others
    guarded: bool  # the guard holds the speed down
    k: float
    f0: float
    slope: float  # ‖∇f0‖; on a hill, rise over run
    height: float  # m above the start
    clearance: float  # m from the robot's disc to the nearest return
    pose: Pose  # in the odometry frame
    direction: complex  # the unit vector steered for, in the odometry frame, or 0
    gradient: complex  # ∇f0 as estimated, in the odometry frame, or 0
    imu_error: tuple[float, float]  # rad: the roll and pitch that the IMU reads on level ground
    warnings: tuple[str, ...]
    figures: Mapping[str, float | str]  # the status's further values, by key
    route: tuple[complex, ...] = ()  # in the odometry frame, while f0 is the cost-to-go
