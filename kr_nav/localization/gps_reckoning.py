"""Where there are no landmarks, GPS bounds how far the robot has gone.

Only distances are compared, since nothing says where north is in the track frame.
"""

from __future__ import annotations

from kr_nav.geometry import Pose, unit
from kr_nav.localization.gyrodometry import Gyrodometry
from kr_nav.sensing.gps import Antenna

SLACK = 4.5  # σ by which two fixes may be further apart, or nearer, than the robot was
LEAST, SCALE = 0.1, 0.02  # m, and share of the distance, by which sound wheels may be out
WANDER = 10.0  # times their scatter from fix to fix that errors add up to, whatever the receiver states
JUMP = 8.0  # σ from one fix to the next
TRIAL, SPINNING = 1.5, 0.75  # m counted by the wheels, and the share of it taken back that means no grip


class GpsReckoning:
    def __init__(self, track: Gyrodometry) -> None:
        self.track = track
        self.is_spinning = False
        self._anchor: Antenna | None = None  # the last fix that landmarks vouched for
        self._travelled, self._position = 0.0, 0j
        self._run = self._taken = 0.0  # m in this trial

    def correct(self, fix: Antenna, has_landmarks: bool) -> None:
        track, anchor = self.track, self._anchor
        run, self._travelled = track.travelled - self._travelled, track.travelled
        if fix.position is None:
            return
        last, self._position = self._position, fix.position
        has_jumped = abs(fix.position - last) > 2 * run + JUMP * fix.sigma + LEAST  # a new datum, or an echo
        if has_landmarks or has_jumped or anchor is None or anchor.position is None:
            self._anchor, self._run, self._taken = fix, 0.0, 0.0
            self.is_spinning = False
            return
        way = fix.place - anchor.place
        excess = abs(way) - abs(fix.position - anchor.position)
        slack = SLACK * max(fix.sigma, anchor.sigma, WANDER / SLACK * fix.scatter) + LEAST + SCALE * abs(way)
        # A receiver that leaps can do no more than halt the track, or double its speed.
        shift = min(max(excess - min(max(excess, -slack), slack), -run), run)
        if shift:
            track.correct(track.pose, Pose(track.pose.position - shift * unit(way), track.pose.yaw))
        self._run, self._taken = self._run + run, self._taken + shift
        if self._run > TRIAL:
            self.is_spinning, self._run, self._taken = self._taken > SPINNING * self._run, 0.0, 0.0
