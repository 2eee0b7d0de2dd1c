"""Every simulated table on a few development seeds, and what got worse since a saved run."""

from __future__ import annotations

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.harness import ledger
from benchmarks.harness.running import command
from kr_nav.files.output import output_folder

BASELINE = Path(__file__).with_name("baseline.jsonl")
RUNS = "runs.jsonl"
#: The dearest come first, so that the cores finish together. A climb cut short is judged by what is left.
TABLES = (
    "forests --runs 2",
    "field_day --lidars rings16 --runs 1 --time-limit 120",
    "field_day --lidars livox --runs 1 --time-limit 120",
    "pose --runs 1 --time-limit 90",
    "weather --runs 1",
    "floors --runs 1",
    "hazards --runs 1",
    "hills knolls shelf bench plain wall_on_the_flat chablais3 --runs 2 --time-limit 300",
    "hills gabilan hummocks slovenia maunga_whau --runs 1 --time-limit 200",
    "field_day --lidars plane --runs 1 --time-limit 120",
    "sources --runs 1",
    "hills knolls chablais3 maunga_whau --lidar rings16 --runs 1 --time-limit 100",
    "ablation --runs 1",
    "faults --runs 2",
    "first_day half_turn_plane late_plane low_lidar_rings16 sound_plane --runs 1",
    "pine_plot --runs 1 --time-limit 45",
    "weather clean 1% 3% stems wire --filter speckle --runs 1",
    "hills knolls --robot skid_steer --runs 2 --time-limit 150",
    "peers boreas_black_spruce --laws kr_nav paper --runs 1",
    "mazes --runs 1",
    "thicket plane --runs 1",
    "outings wood_rtk bare_standard pond_standard --runs 1",
    "drivers --runs 1",
    "barn --runs 3",
    "trunks --runs 2",
)


def run(against: Path) -> int:
    """Status 1 if a table could not be measured, or a run got worse."""
    before, began = ledger.read(against), time.monotonic()
    saved = output_folder(None, "quick", ()) / RUNS
    saved.touch()
    failed = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for table, done in zip(TABLES, pool.map(lambda table: _measure(table, saved), TABLES)):
            print(f"\n## {table}\n\n{done.stdout}{done.stderr}", end="", flush=True)
            if done.returncode:
                failed.append(table)
    saved.write_text("".join(sorted(saved.read_text().splitlines(keepends=True))))
    print(f"\nIt took {(time.monotonic() - began) / 60:.1f} minutes, and is saved in {saved}.")
    is_worse = compare(before, ledger.read(saved), against)
    if failed:
        print(f"\nNot measured: {'; '.join(failed)}")
    return int(is_worse or bool(failed))


def compare(before: ledger.Runs, after: ledger.Runs, against: Path) -> bool:
    """Print what changed, ending with what got worse, and say whether anything did."""
    both = before.keys() & after.keys()
    passed, passed_before = (sum(runs[key]["passed"] for key in both) for runs in (after, before))
    print(f"Of {len(both)} runs that are also in {against}, {passed} pass; {passed_before} did then.")
    print(f"{len(after) - len(both)} are new, and {len(before) - len(both)} of those were not run.")
    print(f"{len(ledger.worse(after, before))} got better in some way.")
    lines = ledger.worse(before, after)
    print(
        "\n## What got worse\n", *(lines or ["Nothing." if both else "No run could be compared."]), sep="\n"
    )
    return bool(lines) or not both


def _measure(table: str, saved: Path) -> subprocess.CompletedProcess[str]:
    words = command(*table.split(), "--first-seed", "0", "--jobs", "1", "--save", str(saved))
    began = time.monotonic()
    done = subprocess.run(words, capture_output=True, text=True)
    done.stdout += f"\n{time.monotonic() - began:.0f} s\n"
    return done
