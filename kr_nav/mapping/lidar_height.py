"""A 3-D lidar's height is a claim too. Too low a one would put a drop all round the robot."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import rotation
from kr_nav.mapping.ground_plane import GroundPlane, ground_plane
from kr_nav.sensing.mounts import rounded, turned
from kr_nav.sensing.readings import Cloud, Unusable
from kr_nav.sensing.sweep import UNMOUNTED

WRONG = 0.12  # m of error, besides the doubt, that neither grass nor a rise under the wheels explains
MOST = 0.6  # m that it corrects; with more, the robot may be standing on something
FINEST = 0.01  # m of σ, so that no one place outvotes the rest
EVEN = 0.03  # m of σ under which the ground is even enough to refuse a mount by
LEANING = 0.25  # rad between the ground and the base beyond which the height means nothing
OVERHEAD = 1.5  # m within which a plane above the lidar may be the ground, seen upside down
LOOKS, APART, PLACES = 3, 0.5, 9  # clouds at the start; and m between the places after that, and how many


class LidarHeight:
    """The median over its first few metres, so that a start on a knob is soon outvoted."""

    def __init__(self) -> None:
        self.lift = 0.0  # m by which the lidar stands higher than its mount says
        self._errors: list[tuple[float, float]] = []  # that each cloud showed, with its σ
        self._place, self._looks = 0j, 0

    @property
    def is_at_start(self) -> bool:
        return self._looks <= LOOKS

    def take(self, cloud: Cloud, mount: Sequence[float], place: complex, radius: float) -> None:
        is_due = self._looks < LOOKS or abs(place - self._place) > APART
        if not is_due or self._looks == LOOKS + PLACES:
            return
        ground = ground_plane(points := off_the_body(cloud, mount, radius))
        if ground is None and self.is_at_start and (flipped := upside_down(points, mount)):
            raise Unusable(
                f"it sees no ground, and a plane {flipped[2]:.2f} m above it; if it is upside down,"
                f" set lidar_pose to {list(flipped)}"
            )
        if ground is not None and abs(mount[2]) >= UNMOUNTED and ground.up[2] > math.cos(LEANING):
            error = ground.height - mount[2]
            if abs(error) <= MOST + 2 * ground.sigma:
                self._errors.append((error, max(ground.sigma, FINEST)))
                self.lift = self._agreed()
            elif self.is_at_start and ground.sigma < EVEN:
                raise Unusable(
                    f"the lidar's height measures {ground.height:.2f} m, and its mount says {mount[2]:.2f} m;"
                    " set it in lidar_pose, or start on even ground"
                )
        self._place, self._looks = place, self._looks + 1

    def _agreed(self) -> float:
        """The weighted median, if that is more than the ground's own unevenness could make it."""
        errors, sigmas = np.array(sorted(self._errors)).T
        votes = (sigmas**-2).cumsum()
        middle = votes.searchsorted(votes[-1] / 2)
        return round(float(errors[middle]), 2) if abs(errors[middle]) > WRONG + 2 * sigmas[middle] else 0.0


def off_the_body(cloud: Cloud, mount: Sequence[float], radius: float) -> Array:
    """A sample of its returns, about the lidar and along the base's axes."""
    with np.errstate(over="ignore", invalid="ignore"):
        points = cloud.points[:: 1 + len(cloud.points) // 20_000] @ rotation(*mount[3:]).T
        is_off = np.hypot(points[:, 0] + mount[0], points[:, 1] + mount[1]) > radius
        return points[is_off & (np.abs(points).sum(axis=1) < 1e3) & points.any(axis=1)]


def levelled(mount: Sequence[float], ground: GroundPlane) -> tuple[float, ...]:
    """The mount with the height, roll and pitch that stand the base on this ground."""
    x, y, z = ground.up @ rotation(*mount[3:])
    angles = round(math.atan2(y, z), 3), round(math.atan2(-x, math.hypot(y, z)), 3)
    return rounded((*mount[:2], round(ground.height, 2), *angles, mount[5]))


def upside_down(points: Array, mount: Sequence[float]) -> tuple[float, ...] | None:
    """The mount that would make ground of a plane close above the lidar, if there is one."""
    above = ground_plane(points, side=-1.0)
    if above is None or above.height > OVERHEAD:
        return None
    return turned((*mount[:2], round(above.height, 2), *mount[3:]), 0.0, 0.0, is_flipped=True)
