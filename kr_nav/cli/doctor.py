"""`kr-nav doctor`: listen to a robot, say what is wrong, and print a parameter file for it."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from kr_nav.cli.robot import add_robot_arguments, naming
from kr_nav.doctor.examination import examine
from kr_nav.doctor.robot_file import robot_file
from kr_nav.errors import InputError
from kr_nav.files.parameter_file import read_parameters


def add_arguments(parser: ArgumentParser) -> None:
    add_robot_arguments(parser)
    parser.add_argument("--seconds", type=float, default=5.0, metavar="S", help="how long to listen (5)")


def run(arguments: Namespace) -> int:
    """The report goes to standard error, so that standard output can be saved as the file."""
    if not 1 <= arguments.seconds <= 120:
        raise InputError(f"--seconds is {arguments.seconds:g}; give a number from 1 to 120")
    words = naming(arguments)
    given = read_parameters(arguments.params_file, arguments.set, namespace=arguments.namespace)

    from kr_nav.doctor.listener import listen

    capture = listen(words, arguments.seconds)
    report = examine(capture, given, any(word.startswith("lidar_input") for word in arguments.set))
    print(report, file=sys.stderr)
    print(robot_file(report, capture), end="")
    return 1 if report.faults else 0
