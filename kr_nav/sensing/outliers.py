"""One message that is unlike its neighbours is dropped. A true change is still there in the next."""

from __future__ import annotations

import math
from typing import Any

from kr_nav.geometry import EARTH, wrap, yaw_of
from kr_nav.sensing.readings import Fix, Odometry, Scan, Unusable

LONE = 2.5  # s after a dropped message in which others get through, to be believed or named as a fault
TIMELY = 0.25  # s by which a stamp may run on from the last, or stray from its arrival
STEP, FASTEST = 0.3, 5.0  # m of correction in a pose, and m/s of motion besides
TWIST, FASTEST_TURN = 0.1, 4.0  # the same in rad and rad/s
SIGMAS, SWELL = 6.0, 25.0  # stated σ by which a fix may move, and the factor by which its variance may change


class Outliers:
    def __init__(self) -> None:
        self._last: dict[str, tuple[Any, float]] = {}  # by topic, with its arrival
        self._dropped: dict[str, float] = {}  # when one last was

    def check(self, reading: Any, now: float) -> None:
        topic = reading.topic
        last, then = self._last.get(topic, (None, now))
        self._last[topic] = reading, now
        field = _difference(reading, last, now - then)
        if field and abs(now - self._dropped.get(topic, -math.inf)) > LONE:
            self._dropped[topic] = now
            raise Unusable(f"{field} leapt; check the sensor's cable, and that only one node publishes it")


def _difference(new: Any, old: Any, elapsed: float) -> str:
    """A field that cannot have changed so much, if any. What is not a number is refused elsewhere."""
    if type(new) is not type(old):
        return ""
    step = new.stamp - old.stamp
    if not 0 <= step <= TIMELY and abs(step - elapsed) > TIMELY and not isinstance(new, Fix):
        return "header.stamp"
    if getattr(new, "frame", "") != getattr(old, "frame", ""):
        return "header.frame_id"
    dt = max(abs(elapsed), min(abs(step), TIMELY))
    match new:
        case Odometry():
            return _of_odometry(new, old, dt)
        case Fix():
            return _of_fix(new, old, dt)
        case Scan() if abs(new.range_min - old.range_min) > STEP:
            return "range_min"
    return ""


def _of_odometry(new: Odometry, old: Odometry, dt: float) -> str:
    if new.child_frame != old.child_frame:
        return "child_frame_id"
    if math.dist(new.position[:2], old.position[:2]) > STEP + FASTEST * dt:
        return "pose.position"
    is_turned = abs(wrap(yaw_of(new.orientation) - yaw_of(old.orientation))) > TWIST + FASTEST_TURN * dt
    return "pose.orientation" if is_turned else ""


def _of_fix(new: Fix, old: Fix, dt: float) -> str:
    if min(new.status, old.status) < 0 and new.status != old.status:  # a lost fix holds no place
        return ""
    for variances in (new.variance, old.variance), (new.horizontal_variance, old.horizontal_variance):
        if max(variances) > SWELL * min(variances) > 0:
            return "position_covariance"
    error = STEP + SIGMAS * (math.sqrt(old.variance) if old.variance > 0 else 1.0)
    if abs(new.altitude - old.altitude) > error + dt:
        return "altitude"
    # A degree of longitude is taken at its longest but for this factor, which errs towards believing.
    degrees = math.hypot(new.latitude - old.latitude, (new.longitude - old.longitude) / 5)
    return "latitude or longitude" if math.radians(degrees) * EARTH > error + FASTEST * dt else ""
