"""Run a program that has nothing to save, and end it promptly and quietly on Ctrl-C.

Gazebo's window often hangs or crashes on its way out. This file is run by its path, and imports
nothing of kr_nav, so that it is ready for a signal at once.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress

GRACE = 1.0  # s to end by itself, in which a ROS program can release its shared memory
_HARMLESS = (
    b"XML Element[gz_frame_id]"  # SDF does not define it, but it is how Gazebo's sensors are given frames
)


def supervise(command: Sequence[str]) -> int:
    """The program's status, or 0 if it was told to end."""
    told, ended = threading.Event(), threading.Event()

    def on_signal(number: int, frame: object) -> None:
        told.set()

    def relay(lines: Iterable[bytes]) -> None:
        for line in lines:
            if not told.is_set() and _HARMLESS not in line:
                os.write(sys.stdout.fileno(), line)
        ended.set()

    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, on_signal)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    # In a session of its own, it does not hear the terminal's Ctrl-C.
    child = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True
    )
    threading.Thread(target=relay, args=[child.stdout], daemon=True).start()
    while not told.is_set():
        with suppress(subprocess.TimeoutExpired):
            status = child.wait(0.1)
            ended.wait(GRACE)
            return status if status >= 0 else 128 - status
    for number in signal.SIGINT, signal.SIGKILL:
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(child.pid, number)
            child.wait(GRACE)
    ended.wait(GRACE)
    return 0


if __name__ == "__main__":
    # Python drops its handlers on the usual way out, and a launch with no terminal sends a second SIGINT.
    os._exit(supervise(sys.argv[1:]))
