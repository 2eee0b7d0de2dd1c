import os
import signal
import subprocess
from pathlib import Path

import pytest
from ros_rig import rigged

# isort: split
from rcl_interfaces.srv import GetParameters

from kr_nav.cli.main import main
from kr_nav.files.parameter_file import NODES, read_parameters
from kr_nav.nodes.spin import check_arguments

CONFIG = Path(__file__).parents[2] / "config"


def children(process):
    return [int(pid) for pid in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def start(rig, *words):
    robot = rig.run("robot", "-m", "kr_nav", "robot", "--use-sim-time", *words, stderr=subprocess.PIPE)
    rig.step_until(lambda: rig.state == "idle")
    return robot, children(robot)


@pytest.mark.parametrize(("layout", "processes"), [([], 1), (["--composed"], 1), (["--separate"], 3)])
def test_it_starts_idle_drives_by_the_file_and_the_flags_and_ctrl_c_leaves_nothing(layout, processes):
    with rigged(namespace="burger") as rig:
        rig.publishers["scan"] = rig.node.create_publisher(rig.publishers["scan"].msg_type, "front/scan", 10)
        flags = "--namespace", "burger", "--remap", "scan:=front/scan", "--set", "max_angular_speed=0.4"
        rig.robot.yaw = 1.0
        robot, nodes = start(rig, "--params-file", str(CONFIG / "turtlebot3.yaml"), *flags, *layout)
        rig.enable()
        rig.step_until(lambda: rig.robot.place.real > -2.5)
        assert max(linear for _, linear, _ in rig.commands) == pytest.approx(0.22, abs=0.005)
        assert max(abs(angular) for _, _, angular in rig.commands) == 0.4
        robot.send_signal(signal.SIGINT)
        assert robot.wait(60) == 0
        assert rig.wait(lambda: rig.robot.command == (0, 0))
        assert len(nodes) == processes
        assert not any(Path(f"/proc/{pid}").exists() for pid in nodes)
        assert "Traceback" not in robot.stderr.read()


def test_the_command_line_beats_a_nodes_section_and_all_three_nodes_get_one_set(tmp_path):
    (file := tmp_path / "robot.yaml").write_text(
        "/controller_node: {ros__parameters: {autostart: true, max_linear_speed: 1.5, robot_radius: 0.3}}"
    )
    with rigged() as rig:
        flags = "--params-file", str(file), "--set", "autostart=false", "--set", "max_linear_speed=0.1"
        start(rig, *flags)  # which waits for `idle`
        for name in NODES:
            client = rig.node.create_client(GetParameters, f"/{name}/get_parameters")
            assert rig.wait(client.service_is_ready)
            answer = client.call_async(GetParameters.Request(names=["max_linear_speed", "robot_radius"]))
            rig.step_until(answer.done)
            assert [value.double_value for value in answer.result().values] == [0.1, 0.3]


def test_a_node_that_dies_is_named_and_takes_the_others_with_it():
    with rigged() as rig:
        robot, nodes = start(rig, "--separate")
        os.kill(nodes[0], signal.SIGKILL)
        assert robot.wait(60) == 1
        assert "lidar_node ended with status -9" in robot.stderr.read()
        assert not any(Path(f"/proc/{pid}").exists() for pid in nodes)


@pytest.mark.parametrize(
    ("line", "flags", "word"),
    [
        ("robot_radus: 0.2", [], "line 3: unknown name 'robot_radus'; did you mean 'robot_radius'"),
        ("autostart: true", ["--set", "max_linear_speed=50"], "from 0.01 to 5"),
        ("autostart: true", ["--remap", "scan=front"], "FROM:=TO"),
        ("autostart: true", ["--namespace", "1st robot"], "1st robot"),
    ],
)
def test_bad_input_gets_one_line_before_any_node_starts(tmp_path, capfd, monkeypatch, line, flags, word):
    monkeypatch.setattr(
        "kr_nav.cli.robot.running_nodes", lambda *_, **__: pytest.fail("it started the nodes")
    )
    (file := tmp_path / "robot.yaml").write_text(f"/**:\n  ros__parameters:\n    {line}\n")
    assert main(["robot", "--params-file", str(file), *flags]) == 2
    (complaint,) = capfd.readouterr().err.splitlines()
    assert word in complaint


@pytest.mark.parametrize(("name", "corner"), [("turtlebot3", 0.102 + 0.070j), ("jackal", 0.254 + 0.2159j)])
def test_the_ready_files_are_read_by_ros_and_hold_the_makers_outline(name, corner):
    check_arguments(["--params-file", str(CONFIG / f"{name}.yaml")])
    assert 0 < read_parameters(CONFIG / f"{name}.yaml").robot_radius - abs(corner) < 0.005
