"""A skid-steer base walks downhill as it turns on the spot, which no limit on forward speed prevents."""

from __future__ import annotations

from kr_nav.geometry import dot
from kr_nav.parameters import Parameters

WALKS = "it slides towards something whenever it turns on the spot"
WALKED = 0.05  # m; less may be noise
TOUCHING = 0.035  # m; the gap from which it dares turn no further


class Walk:
    """Judged by the robot's own place, since the gap stops shrinking once returns pass for its body."""

    def __init__(self) -> None:
        self._rest = 0.0  # when it will have braked from every speed sent
        self._pivot: complex | None = None  # where it was then

    def is_closing(
        self, now: float, place: complex, linear: float, offset: complex | None, p: Parameters
    ) -> bool:
        """With no forward speed sent, has it been carried up against the nearest return, at `offset`?"""
        if linear > 0:
            self._rest = max(self._rest, now + p.reaction_time + linear / p.max_linear_acceleration)
        if self._pivot is None or now < self._rest:
            self._pivot = place
        if offset is None or abs(offset) - p.robot_radius > TOUCHING:
            return False
        return abs(walked := place - self._pivot) > WALKED and dot(walked, walked + offset) > 0
