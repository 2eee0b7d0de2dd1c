"""What a release offered keeps working, and what users stored with it still opens. Add; never edit."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import yaml
from released import surface

from kr_nav.control.decision import State
from kr_nav.files.parameter_file import read_parameters
from kr_nav.sim.world import load_world

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "0.1.0.json").read_text())


def test_every_exported_name_takes_the_arguments_that_it_took():
    now = surface.signatures()
    for name, arguments in RELEASED["signatures"].items():
        assert now[name][: len(arguments)] == arguments, name
        assert all("=" in added or "*" in added for added in now[name][len(arguments) :]), name


@pytest.mark.parametrize("part", ["flags", "launch_arguments"])
def test_every_command_and_launch_file_takes_what_it_took(part):
    now = getattr(surface, part)()
    for name, words in RELEASED[part].items():
        assert set(words) - set(now[name]) == set(), name


def test_every_parameter_keeps_its_default_and_takes_the_values_that_it_took():
    now = surface.parameters()
    for name, (default, low, high, choices) in RELEASED["parameters"].items():
        assert now[name][0] == default, name
        assert float(now[name][1]) <= float(low) and float(now[name][2]) >= float(high), name
        assert set(choices) <= set(now[name][3]), name


def test_the_states_are_the_same():
    assert [state.value for state in State] == RELEASED["states"]


@pytest.mark.parametrize("command", RELEASED["json"])
def test_every_json_key_file_and_column_is_still_written(command):
    assert set(RELEASED["json"][command]) - set(surface.json_keys(command)) == set()


def test_the_real_nodes_keep_their_topics_services_and_status_keys():
    assert set(RELEASED["graph"]) - set(surface.graph()) == set()


def holds(read, written):
    """Does what was read have every value that was written?"""
    if isinstance(written, dict):
        return all(holds(read[name], value) for name, value in written.items())
    if isinstance(written, list):
        return len(read) == len(written) and all(map(holds, read, written))
    return read == written or read == str(HERE / str(written))


def test_a_parameter_file_opens_whole():
    written = yaml.safe_load((HERE / "parameters.yaml").read_text())["/**"]["ros__parameters"]
    del written["use_sim_time"]
    assert holds(asdict(read_parameters(HERE / "parameters.yaml")), written)


@pytest.mark.parametrize(
    ("name", "start", "trunks", "centers", "radii", "boulders", "height"),
    [
        ("scenario", 3 + 3j, 4, 27 + 19.2j, 0.72, 17.5 + 17.5j, 0.59243),
        ("seeded_scenario", -4.7106 - 5.1778j, 116, 195.796 + 139.013j, 18.8104, -4.915 - 2.9377j, 1.55173),
    ],
)
def test_a_scenario_opens_whole_and_grows_the_world_that_it_grew(
    name, start, trunks, centers, radii, boulders, height
):
    world = load_world(file := HERE / f"{name}.yaml")
    assert holds(asdict(world.scenario), yaml.safe_load(file.read_text()))
    stand = world.bodies.trunks
    grown = world.start.position, len(stand), stand.center.sum(), stand.a.sum()
    assert grown == pytest.approx((start, trunks, centers, radii), abs=1e-3)
    assert world.bodies.boulders.center.sum() == pytest.approx(boulders, abs=1e-3)
    assert world.land.height(np.array(3 + 4j)) == pytest.approx(height, abs=1e-4)


def test_a_world_file_gets_the_verdict_that_it_got(tmp_path):
    verdict = json.loads(surface.printed("check", HERE / "world.yaml", "--json", "--out", tmp_path))
    assert (verdict["holds"], verdict["least_k"], len(verdict["critical_points"])) == (True, 4, 5)
    assert verdict["max_condition_number"] == pytest.approx(2.88172, abs=1e-4)


def test_a_recording_replays_whole(tmp_path):
    summary = json.loads(surface.printed("replay", HERE / "recording.mcap", "--json", "--out", tmp_path))
    assert (summary["scans"], summary["rejected"], summary["partial"]) == (30, {}, False)
    assert (summary["objective"], summary["state"], summary["obstacles"]) == ("goal", "driving", 4)
    assert not any("left out" in note for note in summary["notes"])
