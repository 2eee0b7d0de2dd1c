import json
from pathlib import Path

import numpy as np
import pytest
from bags import EPOCH, Replayed, drive, replay, replay_entries
from rosbags.highlevel import AnyReader

from kr_nav.cli.main import main
from kr_nav.replay.recording import blank

SCENARIOS = {
    "source": "{time_limit: 2, source: {}, gps: {receiver: rtk}, parameters: {slope_from: gps}}",
    "clouds": "{time_limit: 2, lidar: {model: livox, beams: 5000, duration: 0.1, false_returns: 0.01}}",
    "hill": "{time_limit: 5, parameters: {robot_radius: 0.35, max_linear_speed: 0.8}, noise: {delay: 0.1}}",
    "goal": "{time_limit: 20, goal: [0, 0], start: {distance: 1.5}, terrain: {height: 0, radii: [8, 8]}}",
}


@pytest.fixture(scope="module", params=SCENARIOS)
def climb(request, tmp_path_factory):
    pytest.importorskip("mujoco")
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "scenario.yaml").write_text(SCENARIOS[request.param])
    main(["hill", str(folder / "scenario.yaml"), "--no-ros", "--record", "--out", str(folder)])
    return folder, replay(folder / "bag", folder / "replay")


def test_replay_reproduces_the_recorded_commands_exactly(climb):
    folder, result = climb
    with AnyReader([folder / "bag"]) as reader:  # which checks each type against its definition in the bag
        sent = reader.messages(reader.topics["/cmd_vel"].connections)
        twists = [reader.deserialize(data, connection.msgtype).twist for connection, _, data in sent]
    recorded = np.array([(twist.linear.x, twist.angular.z) for twist in twists])
    ours = np.array([result.column("commands", name) for name in ("linear", "angular")]).T
    assert recorded[:, 0].max() > 0.15
    assert ours[result.column("commands", "sent") == 1] == pytest.approx(recorded, abs=1e-6)
    assert result.summary["max_linear_difference"] == result.summary["max_angular_difference"] == 0
    assert result.summary["state"] == json.loads((folder / "result.json").read_text())["state"]


def test_hill_writes_the_report_that_its_replay_does(climb):
    folder, result = climb
    ours, replayed = Replayed(folder, {}).report, result.report
    assert ours["events"] == replayed["events"]
    assert [moment[2:] for moment in ours["moments"]] == [moment[2:] for moment in replayed["moments"]]


def test_two_replays_are_identical(climb):
    folder, first = climb
    second = replay(folder / "bag", folder / "again")
    assert first.summary == second.summary
    for file in first.folder.iterdir():
        assert file.read_bytes() == (second.folder / file.name).read_bytes()


def test_the_recorded_tf_mounts_the_sensors_as_the_parameters_do(climb):
    folder, first = climb
    result = replay(folder / "bag", folder / "by_tf", "--set", "lidar_pose=[]", "--set", "imu_pose=[]")
    assert "TF does not place" not in result.notes
    assert result.centers("detections") == pytest.approx(first.centers("detections"))


def test_a_recording_made_by_version_0_1_still_replays(tmp_path):
    result = replay(Path(__file__).parents[1] / "released" / "early_recording.mcap", tmp_path)
    assert (result.summary["scans"], result.summary["state"], result.summary["notes"]) == (5, "driving", [])
    assert result.report["parameters"]["robot_radius"] == 0.3


def test_a_recorded_parameter_from_another_version_is_left_out_and_named(tmp_path):
    text = blank("std_msgs/msg/String")
    text.data = "/**: {ros__parameters: {warp_drive: true, max_linear_speed: 0.1}}"
    result = replay_entries(tmp_path, [*drive(1), (EPOCH, "/kr_nav/parameters", text)])
    assert result.column("commands", "linear").max() == pytest.approx(0.1)
    assert "warp_drive" in result.notes
