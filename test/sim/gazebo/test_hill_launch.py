"""hill.launch.py with the real Gazebo and bridge."""

import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from kr_nav.geometry import angles_of, rotation
from kr_nav.launching.isolation import confined
from kr_nav.sensing.readings import seconds

CONFIG = Path(__file__).parents[3] / "config" / "gazebo"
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


def test_it_climbs_round_a_trunk_without_a_warning_and_ends_by_itself(gazebo, launch, tmp_path):
    run = launch(*HEADLESS, "exit_when_done:=true")
    assert run.status() == 0, run.said
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (result["state"], result["contacts"]) == ("arrived", 0)
    assert result["distance_to_summit_m"] < 1
    assert 0 < result["min_clearance_m"] < 0.3
    assert not run.survivors()
    assert "m to go" in run.said
    assert not re.search("WARN|Warning|ERROR|use_sim_time", run.said), run.said


def test_a_3d_lidar_takes_a_skid_steer_robot_round_a_log_under_its_beams(gazebo, launch, tmp_path):
    ground, _ = HILL.split("obstacles")
    (tmp_path / "hill.yaml").write_text(
        f"{ground}logs: [{{ends: [-2.5, -0.5, -2.5, 0.7], height: 0.3}}]\n"
        "start: {position: [-5, 0], heading: 0}\n"
        "lidar: {model: rings16, beams: 500}\nrobot: {base: skid_steer}\nparameters: {robot_radius: 0.34}"
    )
    run = launch(*HEADLESS, "exit_when_done:=true")
    assert run.status() == 0, run.said


def test_the_window_follows_the_robot_and_ctrl_c_ends_it_quietly(gazebo, launch):
    if not os.environ.get("DISPLAY"):
        pytest.skip("there is no display; run under xvfb-run")
    run = launch(*HEADLESS, "gui:=true")
    run.says("driving")
    looking_in = dict(word.split("=") for word in run.says("export (.*)")[1].split())
    camera = launch("gz", "topic", "-e", "--json-output", "-t", "/gui/camera/pose", **looking_in)
    run.says("Saved in")
    x = [float(word) for word in re.findall(r'"position":{"x":([^,]+),', camera.said)]
    assert x[0] < -6 < -4.5 < max(x)  # it starts 3.2 m behind a robot that drives from -4 to 0
    assert run.interrupt() == 0
    assert not run.survivors()
    assert not re.search(r"ERROR|\[Err\]|Traceback", run.said), run.said


@pytest.mark.parametrize("is_hung", [False, True])
def test_ctrl_c_quietly_ends_a_node_that_is_still_loading_or_has_hung(gazebo, launch, is_hung):
    run = launch(*HEADLESS)
    run.pid("controller_node")
    if is_hung:
        run.says("driving")
        os.kill(run.pid("awareness_node"), signal.SIGSTOP)
    assert run.interrupt() == 0
    assert not run.survivors()
    assert not re.search("ERROR|Traceback", run.said), run.said


def test_robot_launch_climbs_in_a_gazebo_that_runs_freely(gazebo, launch, tmp_path):
    """The recipe of docs/gazebo.md."""
    assert launch("kr-nav", "world", "hill.yaml", "--out", "hill").status() == 0
    with confined() as domain:
        os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=f"kr_nav_{domain}")
        launch(
            "gz",
            "sim",
            "-s",
            "-r",
            "hill/world.sdf",
            *["--headless-rendering"] * ("DISPLAY" not in os.environ),
        )
        bridged = "--ros-args", "-p", f"config_file:={CONFIG}/bridge.yaml"
        launch("ros2", "run", "ros_gz_bridge", "parameter_bridge", *bridged)
        run = launch("robot.launch.py", f"params_file:={CONFIG}/robot.yaml")
        bumps = launch("gz", "topic", "-e", "-t", "/contacts")
        assert (
            launch(
                "ros2", "service", "call", "/kr_nav/enable", "std_srvs/srv/SetBool", "{data: true}"
            ).status()
            == 0
        )
        assert run.says(r"\]: (arrived|blocked|no_gradient)")[1] == "arrived", run.said
        truth = launch("gz", "topic", "-e", "-n", "1", "--json-output", "-t", "/model/robot/pose")
        place = json.loads(truth.says("{.*}")[0])["position"]
    assert np.hypot(place["x"], place["y"]) < 1
    assert "collision" not in bumps.said


def test_it_records_the_run(gazebo, rosbag2, launch, tmp_path):
    run = launch(*HEADLESS, "record:=true")
    run.says("m to go")
    assert run.interrupt() == 0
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


@pytest.mark.parametrize(
    ("distro", "package"), [("jazzy", "ros-jazzy-ros-gz "), ("humble", "ros-humble-ros-gzharmonic ")]
)
def test_without_gazebo_it_says_what_to_install_and_names_the_other_simulator(
    launch, workspace, tmp_path, distro, package
):
    folders = [name for name in workspace["PATH"].split(":") if not shutil.which("gz", path=name)]
    complaint = launch(*HEADLESS, PATH=":".join(folders), ROS_DISTRO=distro).complaint()
    assert package in complaint
    assert "kr-nav hill" in complaint
    assert not (tmp_path / "out").exists()


def test_without_rosbag2_a_recording_starts_nothing(gazebo, launch, no_rosbag2, tmp_path):
    assert "-rosbag2" in launch(*HEADLESS, "record:=true", **no_rosbag2).complaint()
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("word", "cure"),
    [
        ("seed:=one", "give a whole number"),
        ("record:=yes", "true or false"),
        ("scenario:=cop", " cup,"),
        ("stand:=no.csv", "check the path"),
    ],
)
def test_bad_input_gets_one_line_and_starts_nothing(gazebo, launch, word, cure):
    assert cure in launch(*HEADLESS, word).complaint()
