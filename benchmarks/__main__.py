"""Rerun every benchmark, or those named, and print the tables of the docs. It takes some hours."""

from __future__ import annotations

import os
import subprocess
import sys

#: The module and arguments for each table.
TABLES = (
    "hills",
    "hills knolls --robot skid_steer",
    "hills knolls chablais3 maunga_whau --lidar rings16",
    "forests",
    "barn",
    "trunks",
    "faults",
    "sources",
    "weather",
    "weather clean 1% 3% stems wire --filter speckle --runs 10",
    "drivers",
    "floors",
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
    "gazebo",
    "gazebo_lidar",
)


def main() -> int:
    names, known = sys.argv[1:], dict.fromkeys(table.split()[0] for table in TABLES)
    if not set(names) <= known.keys():
        print(f"{__doc__}\nusage: python -m benchmarks [{' '.join(known)}]", file=sys.stderr)
        return 2
    failed = []
    for table in TABLES:
        if table.split()[0] in (names or known):
            print(f"\n## python -m benchmarks.{table}\n", flush=True)
            command = [sys.executable, "-m", *f"benchmarks.{table}".split()]
            if subprocess.run(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}).returncode:
                failed.append(table)
    if failed:
        print(f"\nNot measured: {'; '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
