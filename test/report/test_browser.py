"""report.html in a real browser, worked by a script that is appended to a copy of it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from bags import EPOCH, TRUNK, Replayed, drive, entry, replay_entries, scan

from kr_nav.cli.main import main

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
MARKUP = "</script><!--<img src=x onerror=alert(1)>/*DATA*/"
WATCH = "<script>const errors = []; onerror = (message) => errors.push(message)</script>"
VISIT = """<script>
const text = (id) => document.getElementById(id).textContent, seen = {errors};
try {
  seen.linked = text("clock");
  [...document.querySelectorAll("#events button")].find((b) => b.textContent.includes("stale")).click();
  seen.event = [text("clock"), text("state")];
  const slider = document.getElementById("slider"), canvas = document.getElementById("map");
  slider.value = 0;
  slider.dispatchEvent(new Event("input"));
  seen.first = text("clock");
  const u = canvas.width / 2 + (%f - view.x) * view.scale, v = canvas.height / 2 - (%f - view.y) * view.scale;
  const pen = canvas.getContext("2d");
  seen.pixels = [v, canvas.height - v].map((row) => [...pen.getImageData(u, row, 1, 1).data]);
  for (const id of ["in", "out", "follow", "fit", "play", "play"]) document.getElementById(id).click();
  Object.assign(seen, {notes: text("notes"), images: document.images.length});
  seen.plots = document.querySelectorAll("#plots canvas").length;
  seen.fetched = performance.getEntriesByType("resource").length;
} catch (error) { errors.push(String(error)); }
document.title = JSON.stringify(seen);
</script>"""


def visit(result, script=VISIT % (TRUNK.real, TRUNK.imag)):
    page = (result.folder / "report.html").read_text(encoding="utf-8").replace("<body>", "<body>" + WATCH, 1)
    copy = result.folder / "visited.html"
    copy.write_text(page + script, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--window-size=1300,900", "--dump-dom"]
    flags += [f"--user-data-dir={result.folder / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    shown = subprocess.run(
        [BROWSER, *flags, copy.as_uri() + "#t=0.5"], capture_output=True, text=True, timeout=180
    )
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", shown.stdout)[1]))


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    entries = drive(1.02, topics="scan", frame=MARKUP) + drive(3, topics="odom imu gps/fix")
    return visit(replay_entries(tmp_path_factory.mktemp("report"), entries, "--set", "input_timeout=0.42"))


def test_it_runs_without_errors_and_fetches_nothing(seen):
    assert (seen["errors"], seen["fetched"], seen["plots"]) == ([], 0, 9)


def test_a_link_an_event_and_the_slider_each_choose_their_moment(seen):
    assert (seen["linked"], seen["event"], seen["first"]) == ("0.50 s", ["1.35 s", "waiting"], "0.00 s")


def test_the_trunk_is_drawn_in_its_place_and_not_in_its_mirror_image(seen):
    (red, green, blue, alpha), mirror = seen["pixels"]
    assert green > max(red, blue) + 30 and alpha > 200
    assert mirror[1] < mirror[0] + 30


def test_text_from_the_bag_stays_text(seen):
    assert MARKUP in seen["notes"] and seen["images"] == 0


def test_a_report_of_two_scans_and_a_long_gap_works_too(tmp_path):
    seen = visit(replay_entries(tmp_path, [entry(time, scan(time)) for time in (1, EPOCH)]))
    assert (seen["errors"], seen["first"]) == ([], "0.00 s")


def test_a_simulated_climb_shows_the_true_world_north_up_and_the_returns_discarded(tmp_path):
    (tmp_path / "hill.yaml").write_text(
        "{time_limit: 1, terrain: {height: 0}, trees: {density: 0}, lidar: {false_returns: 0.02},"
        " start: {position: [3, 2], heading: 1.5708}, ditches: [{ends: [2, 4, 4, 4]}]}"
    )
    main(["hill", str(tmp_path / "hill.yaml"), "--no-ros", "--out", str(tmp_path)])
    script = """<script>
    const canvas = $("map"), pen = canvas.getContext("2d");
    const {width, height} = canvas, {scale} = view;
    const at = (x, y) => [width / 2 + (x - view.x) * scale, height / 2 - (y - view.y) * scale];
    const pixel = (x, y) => [...pen.getImageData(...at(x, y), 1, 1).data];
    const {pose: [x, y, north], yaw, doubtful} = moments[shown], [[dx, dy]] = unpack(doubtful, 2);
    const [cos, sin] = [Math.cos(north - yaw), Math.sin(north - yaw)];
    document.title = JSON.stringify([errors, pixel(2.3, 4.2),
      pixel(x + dx * cos - dy * sin, y + dx * sin + dy * cos),
      $("verdict").textContent, plots.map((plot) => plot.title)]);
    </script>"""
    errors, ditch, discarded, verdict, plots = visit(Replayed(tmp_path, {}), script)
    assert verdict.startswith("failed") and {"Error in the pose, m", "Tilt, degrees"} <= set(plots)
    assert errors == [] and ditch[2] > ditch[0] + 15 and discarded[:3] == pytest.approx([0, 169, 224], abs=30)
