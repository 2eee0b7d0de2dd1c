"""Stand in for the controller's timer: step the core between messages that come with their own times."""

from __future__ import annotations

from collections.abc import Callable

from kr_nav.control.controller import PERIOD
from kr_nav.control.decision import FINAL
from kr_nav.report.journal import Journal, Row
from kr_nav.sensing.readings import from_nanoseconds
from kr_nav.sensing.stream import SLOW_TIMEOUT

BILLION = 10**9
STEP = round(PERIOD * BILLION)  # ns
DROVE_ON = 0.5  # m from where the controller finished


class Player:
    """Steps fall on whole multiples of the period, each after the messages of its own instant."""

    def __init__(self, journal: Journal, on_step: Callable[[Row], None] = lambda row: None) -> None:
        self.journal, self._on_step = journal, on_step
        # By then every input has gone stale, and further steps of a silence would all be alike.
        self._patience = round((max(journal.inputs.parameters.input_timeout, SLOW_TIMEOUT) + 0.5) * BILLION)
        self._heard: int | None = None
        self._due = 0
        self._finished: complex | None = None
        journal.controller.enable(True)

    def advance(self, time: int) -> float:
        """Take the steps that fall before a message received at `time`, in ns, and return it in seconds."""
        if self._heard is not None:
            time = max(time, self._heard)
            while self._due < min(time, self._heard + self._patience):
                self._step()
            if self._due < time:
                self.journal.events.note("gap", f"no messages for {(time - self._heard) / 1e9:.1f} s")
        self._heard, self._due = time, -(-time // STEP) * STEP
        return from_nanoseconds(time)

    def finish(self) -> None:
        if self._heard is not None:
            self._step()

    def _step(self) -> None:
        journal = self.journal
        decision = journal.step(from_nanoseconds(self._due))
        self._on_step(journal.row)
        self._due += STEP
        if decision.state not in FINAL:
            self._finished = None
        elif self._finished is None:
            self._finished = decision.pose.position
        elif abs(decision.pose.position - self._finished) > DROVE_ON:
            journal.events.note("restart", "the recorded robot drove on, so the controller is enabled again")
            journal.controller.enable(True)
            self._finished = None
