"""Start the three nodes as processes, and leave none behind."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from kr_nav.files.parameter_file import NODES

COMPOSED = "composed_node"  # the executable that holds all three
GRACE = 5.0  # s for a node to stop before it is killed
_PR_SET_PDEATHSIG = 1


class Nodes:
    def __init__(self) -> None:
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def check(self) -> None:
        for name, process in self.processes.items():
            if process.poll() is not None:
                raise ChildProcessError(f"{name} ended with status {process.returncode}")

    def stop(self) -> None:
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            try:
                process.wait(GRACE)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def running_nodes(
    parameter_text: str, ros_arguments: Sequence[str] = (), log: IO[str] | None = None, composed: bool = False
) -> Iterator[Nodes]:
    """Inside, SIGTERM interrupts this process, and so does SIGINT even if a script's `&` had it ignored."""
    signals = signal.SIGINT, signal.SIGTERM
    nodes, before = Nodes(), [signal.signal(number, signal.default_int_handler) for number in signals]
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "parameters.yaml")
        file.write_text(parameter_text)
        arguments = ["--params-file", str(file), *ros_arguments]
        try:
            for name in [COMPOSED] if composed else NODES:
                module = f"kr_nav.nodes.{name.removesuffix('_node')}"
                nodes.processes[name] = subprocess.Popen(
                    [sys.executable, "-m", module, "--ros-args", *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=log or sys.stderr,
                    stderr=log,
                    env=environment,
                    preexec_fn=_die_with_parent if sys.platform == "linux" else None,
                )
            yield nodes
        finally:
            nodes.stop()
            for number, handler in zip(signals, before):
                signal.signal(number, handler)


def _die_with_parent() -> None:
    """Even a parent that is killed outright takes its nodes with it."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
