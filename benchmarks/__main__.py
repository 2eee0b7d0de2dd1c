"""Print the tables of the docs: all of them, which takes many hours, or those of one benchmark."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from pathlib import Path

from benchmarks import quick
from benchmarks.harness.running import command

#: The module and arguments for each table.
TABLES = (
    "field_day",
    "hills",
    "hills knolls --robot skid_steer",
    "hills knolls gabilan hummocks chablais3 maunga_whau highest_point --lidar rings16",
    "mazes",
    "thicket",
    "outings",
    "forests",
    "pose",
    "revisits",
    "barn",
    "trunks",
    "faults",
    "first_day",
    "sources",
    "weather",
    "weather clean 1% 3% stems wire --filter speckle --runs 10",
    "drivers",
    "floors",
    "hazards",
    "pine_plot",
    "clouds",
    "ablation",
    "peers",
    "nav2",
    "fitting",
    "speed",
    "nodes",
    "endurance",
    "replay",
    "reruns --control",
    "gazebo",
    "gazebo_lidar",
)


def main() -> int:
    names = list(dict.fromkeys(table.split()[0] for table in TABLES))
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--quick", action="store_true", help=quick.__doc__)
    parser.add_argument(
        "--against", type=Path, metavar="FILE", help="that run; else benchmarks/baseline.jsonl"
    )
    parser.add_argument("name", nargs="?", choices=names, help="of the one benchmark")
    parser.add_argument("words", nargs=argparse.REMAINDER, help="its own arguments, which its --help lists")
    arguments = parser.parse_args()
    if arguments.quick and arguments.name:
        parser.error("--quick runs every table; give one benchmark --runs 2 --first-seed 0 instead")
    if arguments.against and not arguments.quick:
        parser.error("--against goes with --quick")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if arguments.quick:
        return quick.run(arguments.against or quick.BASELINE)
    if arguments.words:
        return subprocess.run(command(arguments.name, *arguments.words)).returncode
    failed = []
    for table in TABLES:
        if arguments.name in (None, table.split()[0]):
            print(f"\n## python -m benchmarks {table}\n", flush=True)
            if subprocess.run(command(*table.split())).returncode:
                failed.append(table)
    if failed:
        print(f"\nNot measured: {'; '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
