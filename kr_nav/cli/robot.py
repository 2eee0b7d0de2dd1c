"""`kr-nav robot`: start the three nodes where `ros2 launch` is absent."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from kr_nav.errors import InputError
from kr_nav.files import shipped
from kr_nav.files.boundary import boundary_of
from kr_nav.files.parameter_file import parameter_text, read_parameters, uses_sim_time
from kr_nav.launching.processes import running_nodes


def add_arguments(parser: ArgumentParser) -> None:
    add_robot_arguments(parser)
    parser.add_argument("--use-sim-time", action="store_true", help="take the time from /clock")
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument("--composed", action="store_true", help="run them in one process, as is the default")
    layout.add_argument("--separate", action="store_true", help="give each node a process of its own")


def add_robot_arguments(parser: ArgumentParser) -> None:
    """Those that `kr-nav doctor` takes too."""
    parser.add_argument(
        "--params-file", type=Path, metavar="YAML", help=f"the robot's parameters: {shipped.choice('robot')}"
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter over the file's"
    )
    parser.add_argument("--namespace", default="", metavar="NAME", help="the robot's namespace")
    parser.add_argument(
        "--remap", action="append", default=[], metavar="FROM:=TO", help="rename a topic: scan:=front/scan"
    )


def naming(arguments: Namespace) -> list[str]:
    """The ROS arguments for the namespace and the topics' names."""
    for rule in arguments.remap:
        if not all(rule.partition(":=")):
            raise InputError(f"--remap {rule}: write FROM:=TO, as in scan:=front/scan")
    rules = [f"__ns:=/{arguments.namespace.strip('/')}", *arguments.remap]
    return [word for rule in rules for word in ("-r", rule)]


def run(arguments: Namespace) -> int:
    from kr_nav.nodes.declarations import distribution_defaults
    from kr_nav.nodes.spin import check_arguments

    # Merged here, since in ROS a node's own section of a file beats the command line.
    file, namespace, words = arguments.params_file, arguments.namespace, naming(arguments)
    parameters = read_parameters(file, arguments.set, distribution_defaults(), namespace)
    text = parameter_text(parameters, use_sim_time=arguments.use_sim_time or uses_sim_time(file, namespace))
    check_arguments(words)
    boundary_of(parameters)  # so that a bad file is one line, and starts no node
    try:
        with running_nodes(text, words, composed=not arguments.separate) as nodes:
            print("Starting the three nodes. Ctrl-C stops the robot and ends them.", file=sys.stderr)
            while True:
                nodes.check()
                time.sleep(0.2)
    except KeyboardInterrupt:
        return 0
    except ChildProcessError as error:
        others = ", so the others were stopped" if arguments.separate else ""
        print(f"kr-nav: {error}{others}; see its messages above", file=sys.stderr)
        return 1
