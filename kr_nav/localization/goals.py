"""The goal, fixed to the ground as soon as it can be placed."""

from __future__ import annotations

from kr_nav.localization.estimator import Estimator
from kr_nav.localization.filter import GOAL
from kr_nav.sensing.frames import Frames
from kr_nav.sensing.readings import Goal, require_finite
from kr_nav.sensing.stream import Stream, Streams

REPEAT, SAME_PLACE = 2.5, 0.01  # s and m within which a goal is its publisher repeating itself


class Goals:
    def __init__(self, streams: Streams, frames: Frames, estimator: Estimator) -> None:
        self.streams, self.frames, self.estimator = streams, frames, estimator
        self.current: Goal | None = None  # in the odometry frame
        self.unplaced: Goal | None = None  # waits for the odometry, or for TF

    @property
    def place(self) -> complex:
        """Of the current goal, in the track frame."""
        return self.estimator.place_of(GOAL)

    def take(self, goal: Goal, stamp: float) -> None:
        track = self.estimator.track
        before = self.current if self.streams.now - self.streams[Goal.topic].arrival < REPEAT else None
        self.drop()  # a refused goal still cancels the one before it
        require_finite("pose.position", goal.position.real, goal.position.imag)
        self.unplaced, frame = goal, self.frames.odometry
        place = self.frames.in_odometry(goal.frame or frame, track.odometry).to_world(goal.position)
        is_repeat = before is not None and abs(place - before.position) < SAME_PLACE
        if not is_repeat:
            self.estimator.mark(GOAL, track.pose.to_world(track.odometry.to_local(place)))
        self.current, self.unplaced = before if is_repeat else Goal(stamp, place, frame), None

    def drop(self, why: str = "") -> None:
        self.current, self.unplaced, self.streams[Goal.topic] = None, None, Stream()
        self.streams[Goal.topic].fault = why
