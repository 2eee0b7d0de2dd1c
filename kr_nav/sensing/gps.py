"""Each GPS fix, brought down from the antenna to the ground and set beside the track."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from kr_nav.geometry import Pose, dot, east_north, rotation, slope_of
from kr_nav.sensing.readings import Fix, Unusable, require_finite
from kr_nav.sensing.repeats import Repeats

USUAL_SIGMA, RTK_SIGMA = 3.0, 0.05  # m, where the receiver gives none
GBAS_FIX = 2  # NavSatStatus for a fix with ground-based corrections, as RTK's are reported
UNSET = -2  # its default since Jazzy, which gpsd_client has left in place on an RTK fix
SAME_PLACE = 0.05  # m
RECENT = 12  # fixes over which their scatter is measured, and a place is averaged


@dataclass(frozen=True)
class Antenna:
    place: complex  # under the antenna, in the track frame
    altitude: float  # of the ground there
    variance: float  # of that, as stated or as is usual
    scatter: float  # m, the standard deviation that the latest altitudes show from one to the next
    position: complex | None  # east + i·north of the first fix; None if the receiver gives no live one
    sigma: float  # m on each axis of that, as stated or as is usual

    @property
    def height_sigma(self) -> float:
        """Metres, as stated or as seen, whichever is worse."""
        return max(math.sqrt(self.variance), self.scatter)


class Gps:
    def __init__(self) -> None:
        self.origin: complex | None = None  # longitude + i·latitude of the first fix
        self._recent: deque[tuple[complex, float, float, float]] = deque(maxlen=RECENT)
        self._repeats = Repeats()

    def take(self, fix: Fix, pose: Pose, tilt: tuple[float, float], mount: Sequence[float]) -> Antenna:
        if fix.status == UNSET and not (0 < fix.variance < 1e6 and fix.latitude and fix.altitude):
            raise Unusable(f"status is {UNSET}, unset, and nothing else shows a fix; have the driver set it")
        if fix.status < 0 and fix.status != UNSET:
            raise Unusable(f"status is {fix.status}, no fix; give the antenna a view of the sky")
        require_finite("altitude", fix.altitude)
        x, y, z = (rotation(*tilt, 0.0) @ mount[:3]).tolist()
        altitude = fix.altitude - z + dot(slope_of(*tilt), complex(x, y))
        self._recent.append((pose.position, fix.latitude, fix.longitude, altitude))
        heights = [row[3] for row in self._recent]
        jerks = [(a - 2 * b + c) ** 2 / 6 for a, b, c in zip(heights, heights[1:], heights[2:])]
        usual = (RTK_SIGMA if fix.status == GBAS_FIX else USUAL_SIGMA) ** 2
        up, level = (given if 0 < given < 1e6 else usual for given in (fix.variance, fix.horizontal_variance))
        level = level if 0 < fix.horizontal_variance < 1e6 else up
        scatter = math.sqrt(sum(jerks) / (RECENT - 2))
        place = pose.to_world(complex(x, y))
        return Antenna(place, altitude, up, scatter, self._position(fix), math.sqrt(level))

    def whereabouts(self, is_fresh: bool) -> dict[str, str]:
        """For the status: the mean of the fixes since the robot stood, in degrees and metres."""
        here = [
            row[1:] for row in self._recent if is_fresh and abs(row[0] - self._recent[-1][0]) < SAME_PLACE
        ]
        means = [sum(column) / len(here) for column in zip(*here)] or [math.nan] * 3
        return {"latitude": f"{means[0]:.8f}", "longitude": f"{means[1]:.8f}", "altitude": f"{means[2]:.2f}"}

    def _position(self, fix: Fix) -> complex | None:
        if not (abs(fix.latitude) < 90 and abs(fix.longitude) <= 360):
            return None
        degrees = complex(fix.longitude, fix.latitude)
        self.origin = degrees if self.origin is None else self.origin
        position = complex(east_north(self.origin, degrees))
        is_new = self._repeats.take(position.real + math.pi * position.imag, fix.stamp)
        return position if is_new else None  # a receiver may hold its place, or only ever give a height
