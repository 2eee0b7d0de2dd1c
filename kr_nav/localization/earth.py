"""Where the robot is on the Earth. A place there is east + i·north of the first fix, in metres."""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from kr_nav.geometry import Pose, east_north
from kr_nav.localization.estimator import Estimator
from kr_nav.localization.filter import DATUM, FIRST_WANDER, NORTH, PLACE, SIZE, WANDER, pair
from kr_nav.localization.gps_aiding import BEARING
from kr_nav.sensing.gps import Gps
from kr_nav.sensing.readings import Fix


class Whereabouts(NamedTuple):
    origin: complex  # longitude + i·latitude of the first fix
    place: complex
    doubt: float  # m, one σ on the worse axis
    error: float  # m, the same of a fix
    frame: Pose | None  # east and north, as they lie in the track frame; None until the track shows that

    def of(self, degrees: Any) -> Any:
        """The places at some longitude + i·latitude."""
        return east_north(self.origin, degrees)

    @property
    def baseline(self) -> float:
        """Metres that it must get from its first fix, to find north."""
        return BEARING * self.error


def whereabouts(
    gps: Gps, fix: Fix | None, estimator: Estimator, turn: complex, trust: float
) -> Whereabouts | None:
    """`fix` is the latest, if that is fresh. Once north is known, the pose carries on without one.

    Until then `turn` stands in for north, as a `Compass` gives it. `trust` is the share of the receiver's
    estimated error that is taken off its fix.
    """
    aiding, kalman, pose = estimator.gps, estimator.kalman, estimator.pose
    if (origin := gps.origin) is None or aiding.datum is None:
        return None
    error = math.hypot(aiding.receiver.wander, aiding.receiver.scatter)
    if not aiding.knows_north:
        if fix is None or not abs(fix.latitude) + abs(fix.longitude) < math.inf:
            return None
        place = complex(east_north(origin, complex(fix.longitude, fix.latitude)))
        frame = Pose(estimator.track.pose.position - place * turn.conjugate(), -cmath.phase(turn))
        return Whereabouts(origin, place, error, error, frame if turn else None)
    chord, north = pose.position - kalman.vector(DATUM) - kalman.vector(FIRST_WANDER), kalman.state[NORTH]
    rows = np.zeros((2, SIZE))
    rows[:, PLACE], rows[:, NORTH] = np.eye(2), pair(1j * chord)
    rows[:, DATUM] = rows[:, FIRST_WANDER] = -np.eye(2)
    (xx, xy), (_, yy) = (rows @ kalman.covariance @ rows.T).tolist()
    # The filter averages the wander away, but a real receiver also has errors that last all day.
    doubt = max(math.sqrt(abs(xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)), aiding.receiver.wander)
    chord += (1 - trust) * kalman.vector(WANDER)
    robot = Pose(aiding.datum + chord * cmath.rect(1.0, north), pose.yaw + north)
    return Whereabouts(origin, robot.position, doubt, error, estimator.track.pose @ robot.inverse())
