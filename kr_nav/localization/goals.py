"""The goal, fixed to the ground as soon as it can be placed."""

from __future__ import annotations

import cmath

from kr_nav.localization.estimator import Estimator
from kr_nav.localization.filter import GOAL
from kr_nav.sensing.frames import Frames
from kr_nav.sensing.goals import GpsGoal, PoseGoal
from kr_nav.sensing.readings import Goal, Unusable, require_finite
from kr_nav.sensing.stream import Stream, Streams

REPEAT, SAME_PLACE = 2.5, 0.01  # s and m within which a goal is its publisher repeating itself


class Goals:
    def __init__(self, streams: Streams, frames: Frames, estimator: Estimator) -> None:
        self.streams, self.frames, self.estimator = streams, frames, estimator
        self.current: Goal | None = None  # in the odometry frame, unless it is by GPS
        self.unplaced: Goal | None = None  # waits for the odometry, or for TF
        self.given: Goal | None = None  # as it came
        self.topic, self.count = Goal.topic, 0  # on which the latest came, and how many have
        self.facing = 0j  # the unit vector that it is to end along, in the track frame; 0 for any

    @property
    def place(self) -> complex:
        """Of the current goal, in the track frame."""
        return self.estimator.place_of(GOAL)

    def take(self, goal: Goal, stamp: float) -> None:
        is_recent = goal.topic == self.topic and self.streams.now - self.streams[self.topic].arrival < REPEAT
        before, self.topic = self.current if is_recent else None, goal.topic
        self.count += goal is not self.given
        self.drop()  # a refused goal still cancels the one before it
        self.given = goal
        if isinstance(goal, GpsGoal):
            if not (abs(goal.position.imag) < 90 and abs(goal.position.real) <= 360):
                raise Unusable("latitude or longitude is out of range; give both in degrees")
            self.current = before if before and before.position == goal.position else goal
        else:
            self._place(goal, stamp, before)

    def drop(self, why: str = "") -> None:
        self.current, self.unplaced, self.given, self.facing = None, None, None, 0j
        self.streams[self.topic] = Stream()
        self.streams[self.topic].fault = why

    def _place(self, goal: Goal, stamp: float, before: Goal | None) -> None:
        require_finite("pose.position", goal.position.real, goal.position.imag)
        is_pose = isinstance(goal, PoseGoal)
        yaw = goal.yaw if isinstance(goal, PoseGoal) else 0.0
        require_finite("pose.orientation", yaw)
        self.unplaced, frame, track = goal, self.frames.odometry, self.estimator.track
        given = self.frames.in_odometry(goal.frame or frame, track.odometry)
        place = given.to_world(goal.position)
        is_repeat = not is_pose and before is not None and abs(place - before.position) < SAME_PLACE
        if not is_repeat:
            self.estimator.mark(GOAL, track.pose.to_world(track.odometry.to_local(place)))
        if is_pose:
            self.facing = cmath.rect(1.0, yaw + given.yaw - track.odometry.yaw + track.pose.yaw)
        self.current, self.unplaced = before if is_repeat else Goal(stamp, place, frame), None
