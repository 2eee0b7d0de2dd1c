"""Speed and memory of `kr-nav replay`, on a simulated climb and on one ten times as long."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

DURATIONS = (60, 600)  # s
SCENARIO = "{time_limit: %d, terrain: {grid: ridge.csv, cell: 2}, start: {position: [10, 20], heading: 0}}"
KR_NAV = (sys.executable, "-m", "kr_nav")
CHROMIUM = ("--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--dump-dom")


def measure(*command: str | Path) -> tuple[str, float, float]:
    """What the command prints, its CPU seconds, and its peak memory in MB."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def record(folder: Path, duration: int) -> Path:
    """A climb up a wooded ridge too long to finish, so that A_c(t) grows all the way."""
    x, y = np.meshgrid(np.arange(0, 361, 2), np.arange(0, 41, 2))
    np.savetxt(folder / "ridge.csv", 0.1 * x - 0.002 * (y - 20) ** 2, delimiter=",", fmt="%.3f")
    (folder / "ridge.yaml").write_text(SCENARIO % duration)
    measure(*KR_NAV, "hill", folder / "ridge.yaml", "--no-ros", "--record", "--out", folder)
    return folder / "bag"


def opening_time(report: Path) -> str:
    """From the start of loading until the first moment is drawn, by the browser's own clock."""
    browser = shutil.which("chromium")
    if browser is None:
        return "not opened, for want of chromium"
    timed = report.with_name("timed.html")
    timed.write_text(report.read_text() + "<script>document.title = performance.now()</script>")
    flags = [f"--user-data-dir={report.with_name('profile')}", *["--no-sandbox"] * (os.geteuid() == 0)]
    page = measure(browser, *CHROMIUM, *flags, timed.as_uri())[0]
    return f"opens in {float(page.split('<title>')[1].split('<')[0]) / 1000:.2f} s"


def main() -> None:
    start_up = measure(*KR_NAV, "replay", "--help")[1]
    print(f"Start-up takes {start_up:.1f} s of CPU.")
    for duration in DURATIONS:
        with tempfile.TemporaryDirectory() as name:
            bag, out = record(Path(name), duration), Path(name, "replay")
            printed, seconds, megabytes = measure(*KR_NAV, "replay", bag, "--out", out, "--json")
            summary, report = json.loads(printed), out / "report.html"
            print(
                f"{summary['duration_s']:.0f} s, {summary['scans']} scans, {summary['obstacles']} obstacles:"
                f" {seconds:.1f} s of CPU, {summary['duration_s'] / seconds:.1f} times real time"
                f" ({summary['duration_s'] / (seconds - start_up):.1f} after start-up),"
                f" {megabytes:.0f} MB; report {report.stat().st_size / 1e6:.1f} MB, {opening_time(report)}"
            )


if __name__ == "__main__":
    main()
