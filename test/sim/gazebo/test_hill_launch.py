"""hill.launch.py with the real Gazebo and bridge."""

import json
import os
import shutil
import signal
import subprocess

import numpy as np
import pytest

from kr_nav.geometry import angles_of, rotation
from kr_nav.sensing.readings import seconds

HEADLESS = "hill.launch.py", "scenario:=hill.yaml", "gui:=false", "rviz:=false", "out:=out"
HILL = """
terrain: {height: 1.2, radii: [8, 8]}
trees: {density: 0}
obstacles: [{center: [-2.5, 0.1], radii: [0.3]}, {center: [-2, 2.5], radii: [0.9, 0.5]}]
walls: [{ends: [-4.7, -1, -4.7, 1]}]
start: {position: [-4, 0], heading: 0}
time_limit: 90
"""


@pytest.fixture(autouse=True)
def scenario(tmp_path):
    (tmp_path / "hill.yaml").write_text(HILL)


def test_it_climbs_round_a_trunk_records_the_run_and_ends_by_itself(gazebo, launch, tmp_path):
    run = launch(*HEADLESS, "exit_when_done:=true", "record:=true")
    assert run.status() == 0, run.said
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (result["state"], result["contacts"]) == ("arrived", 0)
    assert result["distance_to_summit_m"] < 1
    assert 0 < result["min_clearance_m"] < 0.3
    assert not run.survivors()
    recorded = subprocess.check_output(["ros2", "bag", "info", tmp_path / "out" / "bag"], text=True)
    for topic in "scan", "imu", "odom", "gps/fix", "cmd_vel", "tf", "tf_static", "kr_nav/parameters":
        assert int(recorded.split(f"Topic: /{topic} ")[1].split("Count:")[1].split()[0]) > 0


def test_the_lidar_is_true_a_dead_controller_stops_the_robot_and_a_bump_counts(
    gazebo, launch, look_in, tmp_path
):
    from geometry_msgs.msg import PoseStamped, TwistStamped
    from sensor_msgs.msg import LaserScan

    (tmp_path / "slow.yaml").write_text("/**: {ros__parameters: {max_linear_speed: 0.1}}")
    run = launch(*HEADLESS, "params_file:=slow.yaml")
    node, heard, spin = look_in(run, {"truth/pose": PoseStamped, "scan": LaserScan, "cmd_vel": TwistStamped})
    poses = heard["truth/pose"]

    def after(duration, wait=spin):
        end = seconds(poses[-1].header.stamp) + duration
        run.until(lambda: seconds(poses[-1].header.stamp) > end, wait)
        return complex(poses[-1].pose.position.x, poses[-1].pose.position.y)

    run.until(lambda: poses and heard["cmd_vel"] and heard["cmd_vel"][-1].twist.linear.x > 0.08, spin)
    os.kill(run.pid("controller_node"), signal.SIGKILL)
    run.says("controller_node.*has died")
    assert abs(after(1.5) - after(0.5)) < 0.005

    scan, p, q = heard["scan"][-1], poses[-1].pose.position, poses[-1].pose.orientation
    beams = np.array(scan.ranges) * np.exp(1j * (scan.angle_min + scan.angle_increment * np.arange(360)))
    beams, turned = beams[np.isfinite(beams)], rotation(*angles_of((q.x, q.y, q.z, q.w)))
    x, y, _ = turned @ [beams.real, beams.imag, np.full(len(beams), 0.45)] + [[p.x], [p.y], [p.z]]
    off_trunk = np.hypot(x + 2.5, y - 0.1) - 0.3
    assert np.count_nonzero(np.abs(off_trunk) < 0.03) > 15
    assert 0.004 < np.std(off_trunk[off_trunk < 0.1]) < 0.015
    assert np.median(x[x < -4.2]) == pytest.approx(-4.55, abs=0.01)

    joystick, backwards = node.create_publisher(TwistStamped, "cmd_vel", 1), TwistStamped()
    backwards.twist.linear.x = -0.4
    run.until(lambda: "Saved in" in run.said, lambda: (joystick.publish(backwards), spin()))
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert result["contacts"] > 0
    assert (result["success"], result["reason"]) == (False, "controller_node has fallen silent")
    assert run.interrupt() == 0
    assert not run.survivors()


def test_without_gazebo_it_says_what_to_install_and_names_the_other_simulator(launch, workspace, tmp_path):
    folders = [name for name in workspace["PATH"].split(":") if not shutil.which("gz", path=name)]
    run = launch(*HEADLESS, PATH=":".join(folders))
    assert run.status() == 1
    assert "-ros-gz" in run.said
    assert "kr-nav hill" in run.said
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("word", "cure"),
    [
        ("seed:=one", "give a whole number"),
        ("record:=yes", "true or false"),
        ("stand:=no.csv", "check the path"),
    ],
)
def test_bad_input_gets_one_line_and_starts_nothing(gazebo, launch, word, cure):
    run = launch(*HEADLESS, word)
    assert run.status() == 1
    (complaint,) = [line for line in run.said.splitlines() if not line.startswith("[INFO] [launch]")]
    assert cure in complaint
