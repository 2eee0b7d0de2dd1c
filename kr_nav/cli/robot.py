"""`kr-nav robot`: start the three nodes where `ros2 launch` is absent."""

from __future__ import annotations

import json
import sys
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import read_parameters
from kr_nav.launching.processes import running_nodes


def add_arguments(parser: ArgumentParser) -> None:
    add_robot_arguments(parser)
    parser.add_argument("--use-sim-time", action="store_true", help="take the time from /clock")


def add_robot_arguments(parser: ArgumentParser) -> None:
    """Those that `kr-nav doctor` takes too."""
    parser.add_argument("--params-file", type=Path, metavar="YAML", help="the robot's parameter file")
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
    parameters = read_parameters(arguments.params_file, arguments.set, namespace=arguments.namespace)
    # The nodes read the user's own file, so that it means what it would under `ros2 launch`.
    words = naming(arguments) + (
        ["--params-file", str(arguments.params_file)] if arguments.params_file else []
    )
    for override in arguments.set:
        name = override.partition("=")[0].rstrip(":").strip()
        words += ["-p", f"{name}:={json.dumps(getattr(parameters, name))}"]
    if arguments.use_sim_time:
        words += ["-p", "use_sim_time:=true"]

    from kr_nav.nodes.spin import check_arguments

    check_arguments(words)
    try:
        with running_nodes("", words) as nodes:
            print("Starting the three nodes. Ctrl-C stops the robot and ends them.", file=sys.stderr)
            while True:
                nodes.check()
                time.sleep(0.2)
    except KeyboardInterrupt:
        return 0
    except ChildProcessError as error:
        print(f"kr-nav: {error}, so the others were stopped; see its messages above", file=sys.stderr)
        return 1
