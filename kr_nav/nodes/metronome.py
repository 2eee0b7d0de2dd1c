"""A timer in real time that does not wake rclpy's executor, which costs a sixth as much as the whole step."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from rclpy.node import Node

BREATH = 0.001  # s between ticks that are late, in which the executor can take its turn


class Metronome:
    """Calls `tick` every `period` seconds from a thread of its own, while it holds `turn`.

    If `tick` raises, it is not called again, and the node's executor raises the same.
    """

    def __init__(self, node: Node, turn: threading.Lock, period: float, tick: Callable[[], None]) -> None:
        self._turn, self._period, self._tick = turn, period, tick
        self._alarm = node.create_guard_condition(self._raise)
        self._is_closed = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_closed = True
        self._thread.join()

    def _run(self) -> None:
        due = time.monotonic()
        try:
            while not self._is_closed:
                with self._turn:
                    self._tick()
                now = time.monotonic()
                due = max(due + self._period, now + BREATH)
                time.sleep(due - now)  # before Python 3.11, an event's wait follows the system's clock
        except BaseException as error:
            self._error = error
            self._alarm.trigger()

    def _raise(self) -> None:
        raise self._error
