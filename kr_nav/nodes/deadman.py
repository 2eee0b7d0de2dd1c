"""Stop the robot from another thread, if the one that steers it hangs."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE, PERIOD = 0.3, 0.1  # s of real time that the work may take, and between calls after that


class Deadman:
    """`on_hang` is called again and again while the work is overdue, and never once that has ended."""

    def __init__(self, on_hang: Callable[[], None]) -> None:
        self.has_fired = False  # during the latest work
        self._on_hang, self._began = on_hang, float("inf")
        self._lock, self._is_closed = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    @contextmanager
    def watching(self) -> Iterator[None]:
        self.has_fired, self._began = False, time.monotonic()
        try:
            yield
        finally:
            with self._lock:
                self._began = float("inf")

    def close(self) -> None:
        self._is_closed.set()
        self._thread.join()

    def _watch(self) -> None:
        pause = PATIENCE
        while not self._is_closed.wait(pause):
            with self._lock:
                pause = min(self._began + PATIENCE - time.monotonic(), PATIENCE)
                if pause <= 0:
                    self.has_fired, pause = True, PERIOD
                    self._on_hang()
