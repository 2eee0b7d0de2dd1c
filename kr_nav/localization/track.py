"""The robot's last few seconds of poses, which a correction moves as a whole."""

from __future__ import annotations

from kr_nav.geometry import Pose
from kr_nav.sensing.history import History
from kr_nav.sensing.wheels import Wheels


class Track:
    """Times are on the odometry's clock."""

    def __init__(self, wheels: Wheels) -> None:
        self.history, self._wheels = History(), wheels
        self.pose = Pose()
        self._reckoned = Pose()  # without corrections
        self._correction = Pose()  # where that frame is in the track's

    @property
    def odometry(self) -> Pose:
        return self._wheels.odometry

    def advance(self, move: Pose, stamp: float) -> None:
        self._reckoned @= move
        self.pose = self._correction @ self._reckoned
        # The odometry's steps are left out, so that no pose is interpolated across one.
        here, there = self._reckoned.position, self.odometry.position - self._wheels.stepped
        self.history.add(
            stamp, here.real, here.imag, self._reckoned.yaw, there.real, there.imag, self.odometry.yaw
        )

    def correct(self, motion: Pose) -> None:
        """Move the track rigidly within its frame."""
        self._correction = motion @ self._correction
        self.pose = self._correction @ self._reckoned

    def reckoned_at(self, time: float) -> tuple[Pose, float]:
        """The odometry's pose without its steps, and the yaw with the gyro. No sweep has corrected either."""
        _, _, yaw, x, y, odometry_yaw = self.history.at(time)
        return Pose(complex(x, y), odometry_yaw), yaw

    def at(self, time: float) -> tuple[Pose, Pose]:
        """The pose in the track frame, and in the odometry frame."""
        if not self.history:
            return self.pose, self.odometry
        x, y, yaw, odometry_x, odometry_y, odometry_yaw = self.history.at(time)
        odometry = Pose(complex(odometry_x, odometry_y) + self._wheels.stepped, odometry_yaw)
        return self._correction @ Pose(complex(x, y), yaw), odometry
