"""`kr-nav send`: give a running robot an order, or ask how it is."""

from __future__ import annotations

import json
import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from kr_nav.cli.robot import naming
from kr_nav.errors import InputError
from kr_nav.sensing.goals import GpsGoal
from kr_nav.sensing.readings import Goal

#: The service for each order, and its data.
SERVICES = {
    "enable": ("kr_nav/enable", True),
    "stop": ("kr_nav/enable", False),
    "home": ("kr_nav/return_home", None),
    "reset": ("kr_nav/reset", None),
}
#: The figures of the status's line, where they are known.
SHOWN = {
    "height": "{:.1f} m up",
    "clearance": "{:.2f} m clear",
    "position_doubt": "±{:.2f} m",
    "charge": "{:.0%}",
}
TEXTS = "state", "reason", "warnings", "way_out"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("order", choices=(*SERVICES, "goal", "status"))
    parser.add_argument("place", nargs="*", type=float, metavar="X Y", help="of a goal, in metres")
    parser.add_argument("--frame", default="", help="of X and Y; else the odometry's")
    parser.add_argument("--lat", type=float, metavar="DEGREES", help="of a goal by GPS; south is negative")
    parser.add_argument("--lon", type=float, metavar="DEGREES", help="and west is")
    parser.add_argument("--follow", "-f", action="store_true", help="print the status whenever it changes")
    parser.add_argument("--json", action="store_true", help="print a JSON object in place of each line")
    parser.add_argument("--namespace", default="", metavar="NAME", help="the robot's namespace")
    parser.add_argument("--timeout", type=float, default=5.0, metavar="S", help="for an answer; else 5")
    parser.set_defaults(remap=[])


def run(arguments: Namespace) -> int:
    """Status 1 if no controller answers, or it refuses."""
    goal = _goal(arguments)
    if not 0 < arguments.timeout < math.inf:
        raise InputError(f"--timeout {arguments.timeout:g}: give a positive number of seconds")
    from kr_nav.nodes.remote import remote

    try:
        with remote(naming(arguments), arguments.timeout) as robot:
            if arguments.order != "status":
                answer = _answer(goal, robot.send(goal)) if goal else robot.call(*SERVICES[arguments.order])
                _tell(*answer, arguments.json)
                if not (answer[0] and arguments.follow):
                    return int(not answer[0])
            _show(robot.status, arguments)
    except TimeoutError as error:
        _tell(False, str(error), arguments.json)
        return 1
    return 0


def _goal(arguments: Namespace) -> Goal | None:
    place, degrees = arguments.place, (arguments.lon, arguments.lat)
    if arguments.order != "goal":
        if place or degrees != (None, None) or arguments.frame:
            raise InputError(f"{arguments.order} takes no place; only goal does")
        return None
    if len(place) == 2 and degrees == (None, None) and all(abs(part) < 1e9 for part in place):
        return Goal(0.0, complex(*place), arguments.frame)
    if place or None in degrees or arguments.frame:
        raise InputError("give the goal as two numbers, X Y, or as --lat A --lon B")
    if not (abs(arguments.lat) < 90 and abs(arguments.lon) <= 180):
        raise InputError(
            "--lat must be from -90 to 90 degrees, and --lon from -180 to 180; are they swapped?"
        )
    return GpsGoal(0.0, complex(*degrees))


def _answer(goal: Goal, status: dict[str, str]) -> tuple[bool, str]:
    said = [*status["warnings"].split(" | "), status["reason"]]
    refusal = next((text for text in said if f"{goal.topic}: " in text), "")
    return not refusal, refusal or f"the goal is set; {status['state']}: {status['reason']}"


def _tell(success: bool, message: str, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"success": success, "message": message}), flush=True)
    elif success:
        print(message, flush=True)
    if not success:
        print(f"kr-nav: {message}", file=sys.stderr)


def _show(next_status: Callable[[], dict[str, str]], arguments: Namespace) -> None:
    last = None
    try:
        while last is None or arguments.follow:
            status = {key: text if key in TEXTS else _value(text) for key, text in next_status().items()}
            if arguments.json or [status.get(key) for key in TEXTS] != last:
                print(json.dumps(status) if arguments.json else _line(status), flush=True)
            last = [status.get(key) for key in TEXTS]
    except KeyboardInterrupt:
        if last is None:
            raise


def _value(text: str) -> float | str | None:
    """JSON has no NaN or infinity."""
    try:
        return number if math.isfinite(number := float(text)) else None
    except ValueError:
        return text


def _line(status: dict[str, float | str | None]) -> str:
    figures = [form.format(status[key]) for key, form in SHOWN.items() if status.get(key) is not None]
    if status.get("latitude") is not None:
        figures.append(f"at {status['latitude']:.6f}, {status['longitude']:.6f}")
    warnings = f"; warning: {status['warnings']}" if status.get("warnings") else ""
    return f"{status['state']}: {status['reason']} ({', '.join(figures)}){warnings}"
