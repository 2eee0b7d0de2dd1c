"""The services, topics and `kr-nav send`, through real node processes."""

import json
import subprocess

import pytest
from ros_rig import rigged

# isort: split
from located_robot import LocatedRobot, boundary_file, box, degrees
from sensor_msgs.msg import BatteryState


def send(rig, *words):
    """Its exit status and all that it printed, while the robot runs on."""
    words = "-m", "kr_nav", "send", "--timeout", "60", *words
    process = rig.run("send", *words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    rig.step_until(lambda: process.poll() is not None)
    return process.returncode, rig.processes.pop("send").communicate()[0]


def test_an_outing_by_send_alone():
    with rigged(LocatedRobot(-30 + 0j, curvature=0.005), namespace="rover") as rig:
        rig.start("composed")

        def order(*words):
            return send(rig, *words, "--namespace", "rover")

        status, said = order("home")
        assert status == 1 and "never enabled" in said
        assert order("enable") == (0, "enabled\n")
        rig.step_until(lambda: rig.robot.place.real > -29)
        assert order("stop") == (0, "disabled\n") and rig.wait(lambda: rig.state == "idle")
        status, said = order("goal", "-1", "2")
        assert status == 1 and "ignored while objective is hill" in said
        assert order("home") == (0, "going home\n")
        rig.step_until(lambda: rig.state == "arrived")
        assert abs(rig.robot.place + 30) < 0.3
        assert order("status")[1].startswith("arrived: home, as it was told")
        values = json.loads(order("status", "--json")[1])
        assert (values["leg"], values["top_x"]) == ("home", None) and values["position_doubt"] < 1
        assert order("reset")[0] == 0
        status, said = send(rig, "status", "--timeout", "3")
        assert status == 1 and "no controller_node answered" in said


def test_goals_by_send_inside_a_boundary_with_the_status_followed(tmp_path):
    with rigged(LocatedRobot(-3 + 0j, 1.0)) as rig:
        fence = boundary_file(tmp_path, box(-6 - 3j, 1 + 3j))
        rig.start("composed", objective="goal", autostart=True, boundary=fence)
        place, words = degrees(-2 - 1j), ("-m", "kr_nav", "send", "status", "--follow", "--timeout", "60")
        with (tmp_path / "followed").open("w") as followed:
            rig.run("follow", *words, stdout=followed)
        assert send(rig, "goal", "--lat", f"{place.imag:.8f}", "--lon", f"{place.real:.8f}")[0] == 0
        rig.step_until(lambda: rig.state == "arrived")
        assert abs(rig.robot.place + 2 + 1j) < 0.3
        status, said = send(rig, "goal", "1", "1", "--frame", "map")
        assert status == 1 and "'map' is unknown" in said
        assert send(rig, "goal", "5", "-1")[0] == 0
        rig.step_until(lambda: "blocked: the goal lies outside" in (tmp_path / "followed").read_text())


def test_a_low_battery_brings_it_home():
    with rigged(LocatedRobot(-30 + 0j, curvature=0.005)) as rig:
        battery = rig.node.create_publisher(BatteryState, "battery_state", 1)
        rig.start("composed", autostart=True, return_below=0.2)
        rig.step_until(lambda: rig.robot.place.real > -29.5)
        rig.step_until(lambda: battery.publish(BatteryState(percentage=0.15)) or rig.state == "arrived")
        assert "battery is down to 15%" in rig.reason and abs(rig.robot.place + 30) < 0.3


def test_a_bad_boundary_ends_the_node_with_one_line(tmp_path):
    with rigged() as rig:
        words = "-m", "kr_nav.nodes.composed", "--ros-args", "-p", f"boundary:={tmp_path / 'absent.geojson'}"
        process = rig.run("composed", *words, stderr=subprocess.PIPE)
        assert process.wait(60) == 2 and "absent.geojson: no such file" in process.stderr.read()


@pytest.mark.parametrize(
    "words", ["goal", "goal 1", "goal 1 nan", "goal --lat 3", "goal --lat 120 --lon 40", "stop 1 2"]
)
def test_a_malformed_order_is_bad_input(words, capsys):
    from kr_nav.cli.main import main

    assert main(["send", *words.split()]) == 2 and len(capsys.readouterr().err.splitlines()) == 1
