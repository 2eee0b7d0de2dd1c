"""Does `ros2 launch kr_nav hill.launch.py` reach the top? Run it where the built workspace is sourced."""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.harness.data import folder

HEADLESS = "gui:=false", "rviz:=false", "exit_when_done:=true"
COLUMNS = "World", "State", "From the summit, m", "Contacts", "Least clearance, m", "Path, m", "Simulated, s"


def climb(name: str, *words: str) -> bool:
    with tempfile.TemporaryDirectory() as out:
        began = time.monotonic()
        command = ["ros2", "launch", "kr_nav", "hill.launch.py", *HEADLESS, f"out:={out}", *words]
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if not (file := Path(out, "result.json")).exists():
            raise SystemExit(run.stdout + run.stderr)
        result = json.loads(file.read_text())
    cells = "{state} | {distance_to_summit_m:.2f} | {contacts} | {min_clearance_m:.2f} | {path_length_m:.1f}"
    times = f"{result['duration_s']:.0f} | {time.monotonic() - began:.0f}"
    print(f"| {name} | {cells.format(**result)} | {times} |", flush=True)
    return bool(result["success"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("more", nargs="*", metavar="NAME:=VALUE", help="further launch arguments")
    more, stand = parser.parse_args().more, folder() / "stands" / "spruces.csv"
    print(f"| {' | '.join(COLUMNS)} | Real, s |\n{'|---' * (len(COLUMNS) + 1)}|", flush=True)
    passed = [climb(f"Default hill, seed {seed}", f"seed:={seed}", *more) for seed in range(5)]
    passed.append(climb("Spruces, seed 0", f"stand:={stand}", *more))
    passed.append(climb("`forest_floor`, 16-ring lidar", "scenario:=forest_floor", *more))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    raise SystemExit(main())
