"""Run a node so that it can still speak after Ctrl-C."""

from __future__ import annotations

import faulthandler
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Sequence

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from kr_nav.errors import InputError
from kr_nav.nodes.base import CoreNode

RINGING = 0.1  # s between calls to an executor that has not yet stopped
LEAVING = 10.0  # s after its stop in which a node must have ended
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def spin(make: Callable[[], CoreNode]) -> int:
    """rclpy's own signal handlers close the context before a stop could be sent, so these replace them."""
    caught: list[int] = []
    bell, wire = socket.socketpair()
    wire.setblocking(False)
    signal.set_wakeup_fd(wire.fileno())
    for number in _SIGNALS:
        signal.signal(number, lambda number, frame: caught.append(number))
    try:
        initialise()
        node = make()
    except (InputError, ParameterException) as error:
        cure = "" if isinstance(error, InputError) else "; give a value of the expected type"
        print(f"kr_nav: {error}{cure}", file=sys.stderr)
        return 2
    alarm, is_done = node.create_guard_condition(lambda: None), threading.Event()

    def wake() -> None:
        """Python runs no handler while the executor sleeps, so a signal must rouse that."""
        bell.recv(1)
        while not is_done.is_set():
            alarm.trigger()
            is_done.wait(RINGING)

    (waker := threading.Thread(target=wake, daemon=True)).start()
    try:
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        while not caught:
            callback = executor.wait_for_ready_callbacks()[0]
            with node.turn:
                callback()
            if failure := callback.exception():
                raise failure
    finally:
        node.stop()
        # Fast DDS has spun for ever in destroying a node. This watchdog needs no GIL, and says where.
        faulthandler.dump_traceback_later(LEAVING, exit=True)
        for number in _SIGNALS:  # Python drops its handlers as it exits, and a second Ctrl-C may come then
            signal.signal(number, signal.SIG_IGN)
        is_done.set()
        wire.send(b"0")
        waker.join()
        node.destroy_node()
        rclpy.shutdown()
        faulthandler.cancel_dump_traceback_later()
    return 0


def initialise(arguments: list[str] | None = None) -> None:
    """`rclpy.init`, with a bad argument or parameter file as one line."""
    stderr = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere:  # rcl logs a line of its own before it raises
            os.dup2(nowhere.fileno(), 2)
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = " ".join(str(error).split(", at ")[0].split()).removeprefix("failed to initialize rcl: ")
        cause = f"unknown ROS arguments {cause}" if cause.startswith("[") else cause
        cure = (
            "write every number of a list as a decimal: 0.0, not 0" if "same type" in cause else "correct it"
        )
        raise InputError(f"{cause}; {cure}") from None
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)


def check_arguments(arguments: Sequence[str]) -> None:
    """Raise the InputError that a node would, without joining the network."""
    initialise(["--ros-args", *arguments])
    rclpy.shutdown()
