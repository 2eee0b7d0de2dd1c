"""What a release offered keeps working, and what users stored with it still opens. Add; never edit."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml
from released import surface

from kr_nav.control.decision import State
from kr_nav.experiments.world_file import read_world
from kr_nav.files.parameter_file import read_parameters
from kr_nav.sim.world import load_world

HERE = Path(__file__).parent
# The files of commit 4f91997 lie here, and those of each later release in a folder named for its commit.
INTERFACES = [HERE / "0.1.0.json", *sorted(HERE.glob("*/interface.json"))]
RELEASES = [json.loads(file.read_text()) for file in INTERFACES]
GROWN = {
    file.parent / name: figures
    for file in sorted(HERE.glob("**/grown.json"))
    for name, figures in json.loads(file.read_text()).items()
}


def released(part):
    """The entries of this part in every release."""
    return [entry for release in RELEASES for entry in release[part].items()]


def label(file):
    return str(file.relative_to(HERE))


def test_every_exported_name_takes_the_arguments_that_it_took():
    now = surface.signatures()
    for name, arguments in released("signatures"):
        assert now[name][: len(arguments)] == arguments, name
        assert all("=" in added or "*" in added for added in now[name][len(arguments) :]), name


@pytest.mark.parametrize("part", ["flags", "launch_arguments"])
def test_every_command_and_launch_file_takes_what_it_took(part):
    now = getattr(surface, part)()
    for name, words in released(part):
        assert set(words) - set(now[name]) == set(), name


def test_every_parameter_keeps_its_default_and_takes_the_values_that_it_took():
    now = surface.parameters()
    for name, (default, low, high, choices) in released("parameters"):
        assert now[name][0] == default, name
        assert float(now[name][1]) <= float(low) and float(now[name][2]) >= float(high), name
        assert set(choices) <= set(now[name][3]), name


def test_the_states_are_the_same():
    for release in RELEASES:
        assert [state.value for state in State] == release["states"]


@pytest.mark.parametrize("command", dict(released("json")))
def test_every_json_key_file_and_column_is_still_written(command):
    written = {key for name, keys in released("json") if name == command for key in keys}
    assert written - set(surface.json_keys(command)) == set()


def test_the_real_nodes_keep_their_topics_services_and_status_keys():
    # A hidden topic, whose name starts with an underscore, is the nodes' own affair.
    offered = {line for release in RELEASES for line in release["graph"] if "/_" not in line}
    assert offered - set(surface.graph()) == set()


def holds(read, written, folder):
    """Does what was read have every value that was written? A file's name is read as its path."""
    if isinstance(written, dict):
        return all(holds(read[name], value, folder) for name, value in written.items())
    if isinstance(written, list):
        return len(read) == len(written) and all(holds(*pair, folder) for pair in zip(read, written))
    return read == written or read == str(folder / str(written))


@pytest.mark.parametrize("file", sorted(HERE.glob("**/parameters.yaml")), ids=label)
def test_a_parameter_file_opens_whole(file):
    written = yaml.safe_load(file.read_text())["/**"]["ros__parameters"]
    del written["use_sim_time"]
    assert holds(asdict(read_parameters(file)), written, file.parent)


@pytest.mark.parametrize("file", GROWN, ids=label)
def test_a_scenario_opens_whole_and_grows_the_world_that_it_grew(file):
    world = load_world(file)
    assert holds(asdict(world.scenario), yaml.safe_load(file.read_text()), file.parent)
    now = surface.grown(world)
    for name, figure in GROWN[file].items():
        assert now[name] == pytest.approx(figure, abs=1e-4 if name == "height" else 1e-3), name


@pytest.mark.parametrize(
    ("name", "is_guaranteed", "least_k", "critical_points", "condition_number"),
    [
        ("world.yaml", True, 4, 5, 2.88172),
        ("564bdfa/world.yaml", False, 1, 3, 0),
        ("564bdfa/offset.yaml", True, 1, 2, 4.82971),
    ],
)
def test_a_world_file_opens_whole_and_gets_the_verdict_that_it_got(
    tmp_path, name, is_guaranteed, least_k, critical_points, condition_number
):
    file = HERE / name
    assert holds(asdict(read_world(file)), yaml.safe_load(file.read_text()), file.parent)
    verdict = json.loads(surface.printed("check", file, "--json", "--out", tmp_path))
    assert (verdict["holds"], verdict["least_k"]) == (is_guaranteed, least_k)
    assert len(verdict["critical_points"]) == critical_points
    assert verdict["max_condition_number"] == pytest.approx(condition_number, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "facts", "topics"),
    [
        ("recording.mcap", {"scans": 30, "objective": "goal", "state": "driving"}, {"scan"}),
        ("564bdfa/recording_2d.mcap", {"scans": 20, "objective": "hill"}, {"scan", "gps"}),
        ("564bdfa/recording_3d.mcap", {"scans": 10, "objective": "hill"}, {"points", "gps"}),
    ],
)
def test_a_recording_replays_whole(tmp_path, name, facts, topics):
    summary = json.loads(surface.printed("replay", HERE / name, "--json", "--out", tmp_path))
    assert {key: summary[key] for key in facts} == facts
    assert (summary["rejected"], summary["partial"]) == ({}, False)
    assert topics | {"imu", "odom", "parameters"} <= set(summary["topics"])
    assert summary["detections"] > 0 and summary["obstacles"] >= 4 * (name == "recording.mcap")
    assert not any("left out" in note for note in summary["notes"])
