"""A sweep with an old stamp has either waited in a queue or been stamped by a slow clock.

Arrival cannot tell which, and a wrong guess misplaces every obstacle. So the stamp is in doubt until the
robot's motion has settled it.
"""

from __future__ import annotations

from statistics import median

from kr_nav.sensing.stream import HYSTERESIS, JITTER, MOST_LEAD, Stream

USUAL = 0.2  # s that any sweep may take to come
DOUBTED = 0.3  # s of delay that may be a clock instead
LONGEST = 1.0  # s of delay on which the robot drives. Until it is settled, more is taken for a clock
DRIFT = 0.002  # s by which another clock may fall behind from one sweep to the next


class Latency:
    """Leads and offsets are seconds by which the lidar's clock is ahead of the odometry's."""

    def __init__(self) -> None:
        self.lead = 0.0  # as it would be if sweeps came at once
        self.known = 0.0  # the offset that was last shown to be right
        self.offset = 0.0  # the one that is believed
        self._is_late = False

    @property
    def delay(self) -> float:
        """Seconds from a sweep's last beam until it comes."""
        return max(self.offset - self.lead, 0.0)

    @property
    def is_in_doubt(self) -> bool:
        return self.known - self.lead > DOUBTED and not self._is_late

    def follow(self, stream: Stream) -> None:
        """Call once the stream has been matched to a sweep."""
        if not stream.leads:
            return
        lead = self.lead = median(stream.leads)
        band = HYSTERESIS if self.known else 1.0
        if -DOUBTED * band < lead < MOST_LEAD * band:
            self.known = 0.0
        elif lead > self.known + JITTER:  # nothing comes before it is measured
            self.known = lead
        elif self.known and lead < self.known - JITTER and not self._is_late:
            self.known -= DRIFT
        has_restarted = len(stream.leads) == 1
        if has_restarted or self.known - lead < DOUBTED * HYSTERESIS:
            self._is_late = False
        self.offset = stream.offset if self.is_in_doubt and self.known - lead > LONGEST else self.known

    def settle(self, is_late: bool) -> None:
        self._is_late = is_late
        self.offset = self.known = self.known if is_late else self.lead
