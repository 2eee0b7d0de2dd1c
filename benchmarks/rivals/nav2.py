"""kr_nav beside Nav2, each driving the embedded simulator over ROS in real time, on level ground. Linux."""

from __future__ import annotations

import argparse
import json
import re
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from subprocess import Popen

import numpy as np

from benchmarks.harness import running
from benchmarks.worlds import cases, tours
from kr_nav.launching.isolation import confined
from kr_nav.sim.robot import FRAME, MOTION_RATE
from kr_nav.sim.scenario import Noise, Scenario, Terrain
from kr_nav.sim.world import build_world

SIDES = "kr_nav", "separate", "Nav2"  # the second is kr_nav in three processes
START_UP, SETTLING, COASTING = 60.0, 3.0, 1.0  # s: at most to get ready; then before the goal; after the end
ROOM = 0.6  # m from a goal to the nearest trunk
LATE = 2 * FRAME  # s after which a frame counts as late
STARVED, TRIES = 0.02, 4  # share of late frames at which a run is made again; how often at most


@dataclass(frozen=True)
class Run:
    seed: int
    success: bool
    contacts: int
    seconds: float  # from the goal until the stack says that it has ended
    cpu: float  # s in that time, of all its processes
    peak: float  # MB, their peak resident sizes summed
    resident: float  # MB at the end, with a page that they share counted once
    late: float  # share of the simulator's frames
    missed: int  # control cycles that overran, by Nav2's log
    summary: str


def level_stand(name: str, seed: int) -> Scenario:
    """The goal is the free place nearest to where the summit would be, 20 m off."""
    scenario = replace(cases.stand(name, seed), terrain=Terrain(height=0), time_limit=120)
    places = (np.arange(0, 3, 0.1)[:, None] * np.exp(2j * np.pi * np.arange(36) / 36)).ravel()
    is_free = build_world(scenario).bodies.distance(places) > ROOM
    return replace(scenario, goal=cases.xy(complex(places[is_free][0])))


CASES = {
    **{name: (partial(level_stand, name), 20) for name in ("boreas_aspen", "boreas_black_spruce")},
    "barn": (cases.barn, 50),
    "mazes": (tours.through_a_maze, 10),
}


def resident_megabytes(processes: Iterable[Popen]) -> float:
    """What PSS would sum to if nothing else on the computer mapped the same libraries."""
    private, files = 0, defaultdict(int)
    mapping = r"^\S+-\S+ \S+ (\S+ \S+ \d+).*?^Rss: +(\d+).*?^Anonymous: +(\d+)"
    for process in processes:
        text = Path(f"/proc/{process.pid}/smaps").read_text()
        for place, resident, anonymous in re.findall(mapping, text, re.MULTILINE | re.DOTALL):
            private += int(anonymous)
            files[place] = max(files[place], int(resident) - int(anonymous))
    return (private + sum(files.values())) / 1024


def drive(case: str, side: str, template: Path, folder: Path, seed: int) -> Run:
    # These need ROS, without which the benchmark must still get as far as skipping.
    from benchmarks.cost.nodes import cpu_seconds, peak_megabytes
    from benchmarks.rivals import stacks
    from benchmarks.rivals.real_time import RealTimeRobot, simulator_node

    # The wheels are calibrated, since only kr_nav would correct their drift by the gyro.
    scenario = replace(CASES[case][0](seed), noise=Noise(odometry=0.0))
    world = build_world(replace(scenario, time_limit=np.inf))
    start = partial(stacks.nav2, template) if side == "Nav2" else partial(stacks.kr_nav, side == "kr_nav")
    file = folder / f"{case}.{side}.{seed}.log"
    with confined() as domain, file.open("w") as log, simulator_node(domain) as node:
        robot = RealTimeRobot(world, node)
        with start(world, node, log) as stack:
            processes, score = stack.nodes.processes.values(), robot.simulator.score

            def run(seconds: float, until: Callable[[], bool] = lambda: False) -> list[float]:
                """The lateness of each frame."""
                frames: list[float] = []
                while len(frames) < seconds * MOTION_RATE and not until():
                    stack.nodes.check()
                    robot.step()
                    frames.append(robot.lateness)
                return frames

            run(START_UP, lambda: stack.is_ready and robot.is_heard)
            if not (stack.is_ready and robot.is_heard):
                raise ChildProcessError(f"{side} did not start:\n{file.read_text()[-1000:]}")
            run(SETTLING)
            before = sum(map(cpu_seconds, processes))
            robot.send_goal()
            frames = run(scenario.time_limit, lambda: stack.is_done or score.is_over())
            cpu = sum(map(cpu_seconds, processes)) - before
            ending = stack.state, stack.reason if stack.is_done else f"out of time; {stack.reason}"
            run(COASTING)
            memory = sum(map(peak_megabytes, processes)), resident_megabytes(processes)
    result = replace(score.result(*ending), duration_s=len(frames) * FRAME)
    late, missed = float(np.mean(np.array(frames) > LATE)), file.read_text().count("Control loop missed")
    summary = "; ".join(result.summary("goal").splitlines())
    return Run(seed, result.success, result.contacts, result.duration_s, cpu, *memory, late, missed, summary)


def trial(case: str, side: str, template: Path, folder: Path, seed: int) -> Run:
    """A run in which the computer fell behind says nothing of the stack, however it ended."""
    for _ in range(TRIES):
        if (run := drive(case, side, template, folder, seed)).late < STARVED:
            break
        print(f"{case}, {side}, seed {seed}: {run.late:.0%} of frames late; {run.summary}", file=sys.stderr)
    return run


def cells(runs: list[Run], others: list[Run]) -> list[object]:
    """Times are of the starts from which both sides succeeded. The rest is of every run."""
    reached = {run.seed for run in others if run.success}
    both = [run.seconds for run in runs if run.success and run.seed in reached]
    seconds = sum(run.seconds for run in runs)
    return [
        f"{sum(run.success for run in runs)} of {len(runs)}",
        sum(run.contacts for run in runs),
        f"{np.mean(both):.1f}" if both else "",
        f"{sum(run.cpu for run in runs) / seconds:.1%}",
        f"{np.mean([run.peak for run in runs]):.0f}",
        f"{np.mean([run.resident for run in runs]):.0f}",
        f"{sum(run.late * run.seconds for run in runs) / seconds:.2%}",
        sum(run.missed for run in runs),
    ]


def compare(arguments: argparse.Namespace, folder: Path) -> None:
    titles = "Success", "Contacts", "Time, s", "Share of a core", "Peak RSS, MB", "Shared once, MB"
    row = running.table("World", "Stack", *titles, "Late frames", "Overruns")
    for case in arguments.cases or CASES:
        sides = {}
        for side in SIDES:
            file = folder / f"{case}.{side}.json"
            if arguments.side in (side, None):
                drive_one = partial(trial, case, side, arguments.parameters, folder)
                runs = running.each_seed(drive_one, CASES[case][1], arguments)
                file.write_text(json.dumps([asdict(run) for run in runs], indent=2))
            if file.exists():
                sides[side] = [Run(**run) for run in json.loads(file.read_text())]
        for side, runs in sides.items():
            row(case, side, *cells(runs, sides.get("kr_nav" if side == "Nav2" else "Nav2", runs)))
            for run in runs:
                if not run.success:
                    print(f"{case}, {side}, seed {run.seed}: {run.summary}", file=sys.stderr, flush=True)


def has_nav2() -> bool:
    try:
        from ament_index_python import get_packages_with_prefixes

        needed = {"nav2_bt_navigator", "nav2_mppi_controller", "nav2_smac_planner"}
        return needed <= get_packages_with_prefixes().keys()
    except (ImportError, OSError):
        return False


def main() -> None:
    running.add_arguments(parser := argparse.ArgumentParser(description=__doc__), CASES)
    parser.add_argument("--side", choices=SIDES, help="run only this one")
    parser.add_argument("--out", type=Path, help="keep logs and results here; a side not run is read from it")
    parser.add_argument("--parameters", type=Path, default=Path(__file__).with_suffix(".yaml"), help="Nav2's")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - CASES.keys():
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    if not has_nav2():
        return print("Skipped: Nav2 is absent; install ros-jazzy-navigation2 and source ROS")
    with tempfile.TemporaryDirectory() as scratch:
        (folder := arguments.out or Path(scratch)).mkdir(parents=True, exist_ok=True)
        compare(arguments, folder)


if __name__ == "__main__":
    main()
