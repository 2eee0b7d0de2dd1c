"""Parse the command line and turn failures into one line and an exit status."""

from __future__ import annotations

import argparse
import importlib
import os
import shlex
import sys
from collections.abc import Sequence
from typing import NoReturn

import numpy

from kr_nav.errors import InputError

COMMANDS = {
    "hill": "climb a wooded hill in the embedded simulator",
    "world": "write a scenario as a Gazebo world",
    "robot": "start the three nodes without ros2 launch",
    "send": "start, stop or recall a running robot, give it a goal, or ask how it is",
    "doctor": "check a robot's topics and print a parameter file for it",
    "replay": "run a bag through the core and explain what the robot did",
    "check": "test whether the paper's guarantee holds in a world",
    "paper": "rerun the paper's experiments",
}
BAD_INPUT, INTERRUPTED = 2, 130
#: What pip calls each library that only some commands need.
_PACKAGES = {name: name for name in ("mujoco", "rosbags", "matplotlib", "rich")}
_PACKAGES |= {"PIL": "matplotlib"}  # which brings Pillow, and the picture's font
_PACKAGES |= dict.fromkeys(("rasterio", "laspy", "lazrs"), "rasterio 'laspy[lazrs]' 'attrs>=23.2'")
_ROS = ("rclpy", "rcl_interfaces", "geometry_msgs", "diagnostic_msgs")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}; see {self.prog} --help\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 the run did not succeed, 2 bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    os.environ.setdefault("MUJOCO_GL", "disable")  # nothing here renders, and looking for OpenGL is slow
    parser = _Parser(prog="kr-nav", description="Climb a wooded hill with navigation functions.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
            # Only the chosen command is imported, so that none needs another's libraries.
            if words[:1] == [name]:
                module = importlib.import_module(f"kr_nav.cli.{name}")
                module.add_arguments(command)
        arguments = parser.parse_args(words)
        return int(module.run(arguments))
    except InputError as error:
        print(f"kr-nav: {error}", file=sys.stderr)
    except ModuleNotFoundError as error:
        if error.name not in (*_PACKAGES, *_ROS):
            raise
        print(f"kr-nav {words[0]} needs {error.name}: {_cure(str(error.name), words)}", file=sys.stderr)
    except BrokenPipeError:  # as when piped into head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("kr-nav: interrupted", file=sys.stderr)
        return INTERRUPTED
    return BAD_INPUT


def _cure(module: str, words: Sequence[str]) -> str:
    if module in _ROS:
        return "source your ROS 2 installation, or on x86-64 Linux run scripts/setup in the kr_nav folder"
    # A newer numpy, which pip might otherwise bring, would break the scipy and the ROS that apt installed.
    packages = f"{_PACKAGES[module]} numpy=={numpy.__version__}"
    if sys.prefix != sys.base_prefix:
        return f"run {shlex.quote(sys.executable)} -m pip install {packages}"
    # Ubuntu 24.04 and Debian 12 let pip change nothing outside a virtual environment.
    python = "~/kr_nav_venv/bin/python"
    return (
        "add it in a virtual environment that still sees ROS (on Ubuntu, apt install python3-venv first):\n"
        f"  {shlex.quote(sys.executable)} -m venv --system-site-packages ~/kr_nav_venv\n"
        f"  {python} -m pip install {packages}\n"
        f"  {python} -m kr_nav {shlex.join(words)}"
    )
