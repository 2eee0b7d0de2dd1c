"""Goals that say more than a place in the plane, or say it otherwise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from kr_nav.geometry import yaw_of
from kr_nav.sensing.readings import Goal, seconds


@dataclass(frozen=True, slots=True)
class PoseGoal(Goal):
    """The robot is to end facing `yaw`, in the same frame."""

    yaw: float = 0.0

    @classmethod
    def of(cls, m: Any) -> PoseGoal:
        place, q = Goal.of(m), m.pose.orientation
        return cls(place.stamp, place.position, place.frame, yaw_of((q.x, q.y, q.z, q.w)))


@dataclass(frozen=True, slots=True)
class GpsGoal(Goal):
    """Its position is longitude + i·latitude, in degrees."""

    topic: ClassVar[str] = "kr_nav/gps_goal"

    @classmethod
    def of(cls, m: Any) -> GpsGoal:
        return cls(seconds(m.header.stamp), complex(m.longitude, m.latitude))
