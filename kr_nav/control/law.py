"""What a law is given each step, and what it must give back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.decision import Motion
from kr_nav.geometry import Pose
from kr_nav.objectives.estimate import Estimate
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.safety.geofence import Geofence
from kr_nav.safety.stopping import upright

UNSEEN_ID, BOUNDARY_ID, STEEP_ID = -1, -2, -3  # of the discs that the controller adds to A_c(t)
DISC_SPACING = 0.1  # m; inflated by a robot, discs this far apart leave scallops of a few millimetres


@dataclass(frozen=True)
class Obstacles:
    """The part of A_c(t) within a law's reach, before inflation, and the discs that fill it."""

    ellipses: Ellipses
    centers: Array
    radii: Array
    owners: Array
    reach: float

    @classmethod
    def of(cls, ellipses: Ellipses, reach: float = math.inf) -> Obstacles:
        return cls(ellipses, *ellipses.discs(DISC_SPACING), reach)


@dataclass(frozen=True)
class Observation:
    """Everything is in the track frame."""

    parameters: Parameters
    now: float
    pose: Pose
    estimate: Estimate
    obstacles: Obstacles
    returns: Array  # the latest scan's nearby returns, unfitted, and the edge of ground that it missed
    fence: Geofence
    linear: float  # the last command
    angular: float
    lean: complex = 0j  # from the base to the top of the robot
    overhang: float = 0.0  # m by which it may lean besides, any way
    walk: float = 0.0  # m that a turn on the spot may carry it
    room: float = 0.0  # m of margin that is kept for that, except in a gap that the way must take
    slide: complex = 0j  # m that a radian of such a turn is expected to carry it
    is_cramped: bool = False  # it has found no room to turn the way that the law asks

    @property
    def inflation(self) -> float:
        return self.parameters.robot_radius + self.parameters.safety_margin + self.overhang + self.room

    @cached_property
    def offsets(self) -> Array:
        """From the robot to each disc of the obstacles."""
        return upright(self.obstacles.centers - self.pose.position, self.lean)

    @cached_property
    def gaps(self) -> Array:
        """From the robot's centre to each disc, inflated by the robot's radius and margin."""
        return np.abs(self.offsets) - self.obstacles.radii - self.inflation


class Law(Protocol):
    reach: float  # m from the robot within which it heeds obstacles
    is_routed: bool  # it is given the cost-to-go where the map shows a dead end

    def steer(self, observation: Observation) -> Motion: ...
