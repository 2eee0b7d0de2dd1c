import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

from kr_nav.cli.main import main

SHORT = "terrain: {height: 2, radii: [11, 9]}\ntrees: {boulders: 1}\nstart: {distance: 6}\n"
KEYS = {"state", "distance_to_summit_m", "contacts", "min_clearance_m", "path_length_m", "duration_s"}


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "short.yaml").write_text(SHORT)
    return tmp_path / "short.yaml"


def start(*arguments, folder):
    pytest.importorskip("rclpy")
    command = [sys.executable, "-m", "kr_nav", "hill", *map(str, arguments), "--out", str(folder)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def children_of(process):
    """Its nodes, once they are climbing."""
    assert any("to go" in line for line in process.stderr)
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    assert len(children) == 3
    return [os.pidfd_open(int(child)) for child in children]


def test_three_real_nodes_climb_a_short_hill(scenario, tmp_path):
    process = start(scenario, "--json", folder=tmp_path / "out")
    output, errors = process.communicate(timeout=400)
    assert process.returncode == 0, errors
    result = json.loads(output)
    assert result.keys() >= KEYS and result == json.loads((tmp_path / "out" / "result.json").read_text())
    assert (result["state"], result["contacts"]) == ("arrived", 0) and result["distance_to_summit_m"] < 1
    assert "controller_node" in (tmp_path / "out" / "nodes.log").read_text()
    assert imread(tmp_path / "out" / "climb.png").std() > 0.05


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_node_outlives_the_command(number, tmp_path):
    with start(folder=tmp_path) as process:
        children = children_of(process)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert all(select.select([child], [], [], 30)[0] for child in children)


def test_a_node_that_dies_ends_the_run_by_name(tmp_path):
    with start(folder=tmp_path) as process:
        signal.pidfd_send_signal(children_of(process)[0], signal.SIGKILL)
        assert "_node ended" in process.communicate(timeout=60)[1]
    assert process.returncode == 1


def test_without_rclpy_it_says_so_and_climbs_in_one_process(scenario, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    monkeypatch.chdir(tmp_path)
    assert main(["hill", str(scenario)]) == 0
    output = capsys.readouterr()
    assert "rclpy is not installed" in output.err and output.out.startswith("arrived")
    assert len(list(tmp_path.glob("kr_nav_runs/*/climb.png"))) == 1


def test_a_run_that_fails_exits_1_and_a_second_does_not_overwrite_it(scenario, tmp_path, capsys):
    scenario.write_text(SHORT + "time_limit: 1\n")
    command = ["hill", str(scenario), "--no-ros", "--json", "--out", str(tmp_path / "out")]
    assert main(command) == 1
    first = capsys.readouterr().out
    assert "out of time" in json.loads(first)["reason"]
    assert main([*command, "--seed", "5"]) == 2
    assert (tmp_path / "out" / "result.json").read_text() == first


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.yaml"], "absent.yaml"),
        (["--stand", "stems.csv"], "stems.csv, line 2"),
        (["--seed", "-1"], "--seed"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("stems.csv").write_text("x_m,y_m,diameter_m\n1,two,0.3\n")
    assert main(["hill", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line and not Path("kr_nav_runs").exists()


@pytest.mark.parametrize("is_virtual", [True, False])
def test_the_advice_for_a_missing_library_never_runs_pip_on_the_systems_python(
    tmp_path, monkeypatch, capsys, is_virtual
):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    monkeypatch.setattr(sys, "base_prefix", "/elsewhere" if is_virtual else sys.prefix)
    (tmp_path / "land.tif").write_bytes(b"II*\0")
    assert main(["hill", "--terrain", str(tmp_path / "land.tif")]) == 2
    advice = capsys.readouterr().err
    assert (f"{sys.executable} -m pip install rasterio" in advice) == is_virtual
    assert ("-m venv --system-site-packages" in advice) != is_virtual
