"""`kr-nav hill`: climb a wooded hill in the embedded simulator."""

from __future__ import annotations

import importlib.util
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from kr_nav.files.boundary import boundary_of
from kr_nav.files.output import output_folder
from kr_nav.files.parameter_file import parameter_text
from kr_nav.inputs import Inputs
from kr_nav.launching.isolation import confined
from kr_nav.launching.processes import running_nodes
from kr_nav.replay.player import Player
from kr_nav.report.chronicle import PICTURE, Chronicle
from kr_nav.report.journal import Journal
from kr_nav.report.page import REPORT
from kr_nav.sim.arguments import add_scenario_arguments, world_of
from kr_nav.sim.climb import Climb, Frame, LocalClimb
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.world import World

RESULT, LOG, BAG = "result.json", "nodes.log", "bag"
_RECOMPUTED = "The nodes' own commands show as recorded. The rest is recomputed from what they were sent."
Watcher = Callable[[Frame], None]


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("--no-ros", action="store_true", help="run the core in this process, repeatably")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="where results go; else a new folder in kr_nav_runs"
    )
    parser.add_argument("--record", action="store_true", help="also save the run as an MCAP bag, in DIR/bag")
    parser.add_argument(
        "--return", action="store_true", dest="comes_home", help="then drive home, and score both legs"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def run(arguments: Namespace) -> int:
    console, world = Console(stderr=True, highlight=False, markup=False, soft_wrap=True), world_of(arguments)
    if arguments.comes_home and world.parameters.return_home == "never":
        parameters = replace(world.scenario.parameters, return_home="always")
        world = replace(world, scenario=replace(world.scenario, parameters=parameters))
    boundary = boundary_of(world.parameters)
    names = (RESULT, PICTURE, REPORT, BAG) if arguments.record else (RESULT, PICTURE, REPORT)
    folder = output_folder(arguments.out, "hill", names)
    with_ros = not arguments.no_ros and importlib.util.find_spec("rclpy") is not None
    if not with_ros and not arguments.no_ros:
        console.print(
            "rclpy is not installed (its wheels are for x86-64 Linux only), so this runs as --no-ros."
        )
    journal = Journal(Inputs(world.parameters))
    journal.controller.confines.keep_within(boundary)
    try:
        with ExitStack() as stack:
            climb = stack.enter_context(_over_ros(world, folder, console)) if with_ros else LocalClimb(world)
            watchers = [_recorder(climb, folder / BAG, stack)] if arguments.record else []
            if isinstance(climb, LocalClimb):
                climb.pipeline, journal.origin = journal, climb.simulator.clock
            else:
                watchers.append(_shadow(climb, journal, stack))
            chronicle = Chronicle(climb.simulator, journal)
            result = _watch(climb, console, [*watchers, chronicle.watch])
    except ChildProcessError as error:
        console.print(f"kr-nav: {error}; see {folder / LOG}")
        return 1
    (folder / RESULT).write_text(result.to_json() + "\n")
    name = next((path.name for path in (arguments.scenario, arguments.terrain) if path), "The default hill")
    chronicle.write(folder, result, name, [*world.notes, _RECOMPUTED] if with_ros else world.notes)
    print(result.to_json() if arguments.json else f"{result.summary(world.aim)}\nSaved in {folder}")
    return 0 if result.success else 1


@contextmanager
def _over_ros(world: World, folder: Path, console: Console) -> Iterator[Climb]:
    from kr_nav.sim.ros.embedded import RosClimb

    text = parameter_text(replace(world.parameters, enable_stamped_cmd_vel=True), use_sim_time=True)
    with confined() as domain, (folder / LOG).open("a") as log, running_nodes(text, log=log) as nodes:
        console.print(f"Running the three nodes on this computer only, with ROS_DOMAIN_ID={domain}.")
        with closing(RosClimb(world, domain, nodes.check)) as climb:
            yield climb


def _recorder(climb: Climb, folder: Path, stack: ExitStack) -> Watcher:
    from kr_nav.replay.recording import Recorder

    simulator, recorder = climb.simulator, stack.enter_context(closing(Recorder(folder)))
    recorder.describe(simulator.world.parameters, simulator.world.robot)
    return lambda frame: recorder.add(simulator.nanoseconds, frame.readings, frame.command)


def _shadow(climb: Climb, journal: Journal, stack: ExitStack) -> Watcher:
    """The nodes run in other processes, so the journal replays what they are sent as it goes by."""
    player = Player(journal)
    stack.callback(player.finish)

    def watch(frame: Frame) -> None:
        now = player.advance(climb.simulator.nanoseconds)
        for reading in frame.readings:
            journal.take(reading, now)
        if frame.command:
            journal.take_command(*frame.command, now)

    return watch


def _watch(climb: Climb, console: Console, watchers: Sequence[Watcher]) -> Result:
    simulator, start = climb.simulator, climb.simulator.world.start.position
    target = simulator.world.target(start)
    columns = BarColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("starting", total=abs(start - target) + 1e-9)

        def show(frame: Frame) -> None:
            if simulator.is_due(2):
                left = abs(simulator.physics.place - (start if simulator.score.way_out else target))
                text = f"{simulator.now:4.0f} s  {left:5.1f} m to go  {frame.state.value}: {frame.reason}"
                progress.update(task, completed=max(abs(start - target) - left, 0), description=text)
                if not console.is_terminal and simulator.is_due(0.1):
                    console.print(text)

        return climb.run(show, *watchers)
