"""The health of each topic, and how its clock stands to the odometry's."""

from __future__ import annotations

import math
from collections import deque
from statistics import median

from kr_nav.sensing.readings import Imu, Odometry

# A stamp that trails the odometry's by more than latency could, or leads it, comes from another clock.
MOST_LAG, MOST_LEAD = 0.5, 0.12  # s
SLOW_TIMEOUT = 2.0  # s of silence that count, for GPS and the user's own sensor
JITTER = 0.03  # s by which an offset may be out before it is changed
REWIND = 1.0  # s; a stamp further back than this is a jump in time, a nearer one a late message
STEP_BACK = 0.01  # s by which the computer's clock may be slewed without having turned back
HYSTERESIS = 0.6  # share of that band which a foreign clock must come inside to be trusted again


class Stream:
    def __init__(self) -> None:
        self.arrival = -math.inf  # of its last usable message
        self.fault = ""  # of its last message, if that was refused
        self.stamp = -math.inf
        self.skew = 0.0  # s by which its stamps trail this computer's clock
        self.skews: deque[float] = deque([0.0], maxlen=5)  # the last few, since one may have been read late
        self.offset = 0.0  # s to take from a stamp to put it on the odometry's clock
        self.leads: deque[float] = deque(maxlen=9)

    @property
    def is_matched(self) -> bool:
        return bool(self.leads)

    def match(self, lead: float) -> None:
        """Note by how many seconds one message's clock seemed to lead the odometry's."""
        self.leads.append(lead)
        lead = median(self.leads)
        band = HYSTERESIS if self.offset else 1.0
        if -MOST_LAG * band < lead < MOST_LEAD * band:
            self.offset = 0.0
        elif abs(lead - self.offset) > JITTER:
            self.offset = lead

    def problem(self, now: float, timeout: float) -> str:
        """Why it cannot be relied on, or an empty string."""
        if self.arrival > -math.inf and now - self.arrival <= timeout:
            return ""
        silence = "nothing received yet" if self.arrival == -math.inf else f"stale for over {timeout:g} s"
        return self.fault or f"{silence}; check its publisher and the topic name"


class Streams(dict[str, Stream]):
    """By topic. `now` is this computer's time."""

    def __init__(self, now: float) -> None:
        self.now = now
        self.turned_back = -math.inf  # when that last stepped back

    def __missing__(self, topic: str) -> Stream:
        return self.setdefault(topic, Stream())

    def tick(self, now: float) -> None:
        if now < self.now - STEP_BACK:
            for stream in self.values():
                stream.arrival += now - self.now  # what was fresh stays so, and no more
            self.turned_back = now
        elif now > self.now:
            self.match_imu()  # only now is it sure that the newest of both topics has been taken
        self.now = now

    def restart(self, topic: str) -> None:
        """Take whatever stamp comes next on a topic, and match the clocks afresh."""
        self[topic].stamp = -math.inf
        for stream in self.values() if topic == Odometry.topic else [self[topic]]:
            stream.leads.clear()

    def is_fresh(self, topic: str) -> bool:
        return self.now - self[topic].arrival < MOST_LAG

    def match(self, topic: str, skew: float) -> None:
        """Set a topic's clock against the odometry's, by a stamp that trailed this computer's by `skew`."""
        if self.is_fresh(Odometry.topic):
            self[topic].match(self[Odometry.topic].skew - skew)

    def match_imu(self) -> None:
        if self.is_fresh(Imu.topic):
            self.match(Imu.topic, self[Imu.topic].skew)
