"""The robot's place on the Earth, for whatever is given by latitude and longitude."""

from __future__ import annotations

from kr_nav.inputs import Inputs
from kr_nav.localization.compass import Compass
from kr_nav.localization.earth import Whereabouts, whereabouts
from kr_nav.sensing.readings import Fix
from kr_nav.sensing.stream import SLOW_TIMEOUT

LATELY = 10.0  # s


class Locator:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self._compass, self._epoch = inputs, Compass(), inputs.epoch
        self._held, self._time = 0.0, 0.0  # the share of the time lately that the lidar held

    @property
    def outage(self) -> str:
        """Why there is no fresh fix, if so."""
        return "".join(self.inputs.problems([Fix.topic], self.inputs.streams.now, SLOW_TIMEOUT))

    def locate(self) -> Whereabouts | None:
        inputs, estimator, antenna = self.inputs, self.inputs.ego.estimator, self.inputs.antenna
        if self._epoch != inputs.epoch:
            self._compass, self._epoch = Compass(), inputs.epoch
        if not estimator.gps.knows_north and antenna and antenna.position is not None:
            arrival = inputs.streams[Fix.topic].arrival
            self._compass.take(arrival, antenna.position, antenna.place, estimator.gps.receiver)
        # Without landmarks the filter lays some of the wheels' drift on the receiver, and is the worse.
        gone, self._time = min(abs(inputs.streams.now - self._time), SLOW_TIMEOUT), inputs.streams.now
        self._held += (estimator.is_held - self._held) * gone / LATELY
        return whereabouts(
            inputs.gps, None if self.outage else inputs.fix, estimator, self._compass.turn, self._held
        )
