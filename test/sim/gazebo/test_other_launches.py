"""robot.launch.py and replay.launch.py with the real `ros2 launch`."""

import shutil

import pytest

from kr_nav.cli.main import main


def test_colcon_puts_kr_nav_on_the_path(workspace):
    assert "/install/kr_nav/" in shutil.which("kr-nav", path=workspace["PATH"])


@pytest.mark.parametrize(("layout", "processes"), [([], 1), (["separate:=true"], 3)])
def test_a_robot_starts_idle_drives_by_its_file_and_stops_when_the_launch_is_killed(
    launch, tmp_path, layout, processes
):
    from ros_rig import rigged

    lines = "use_sim_time: true", "max_linear_speed: 0.2", "imu_pose: [0, 0, 0.1, 0, 0, 0]"
    (tmp_path / "robot.yaml").write_text("/**:\n  ros__parameters:\n" + "".join(f"    {x}\n" for x in lines))
    with rigged(namespace="rover") as rig:
        rig.publishers["scan"] = rig.node.create_publisher(rig.publishers["scan"].msg_type, "front/scan", 10)
        run = launch(
            "robot.launch.py",
            "namespace:=rover",
            "params_file:=robot.yaml",
            "scan_topic:=front/scan",
            *layout,
        )
        rig.step_until(lambda: rig.state == "idle")
        assert not any(linear or angular for _, linear, angular in rig.commands)
        rig.enable()
        rig.drive()
        rig.step_for(1)
        assert max(linear for _, linear, _ in rig.commands) == pytest.approx(0.2, abs=0.01)
        assert len(run.survivors()) == processes
        run.process.kill()
        assert rig.wait(lambda: rig.robot.command == (0, 0) and not run.survivors())


def test_a_compressed_bag_replays_by_its_own_parameters_and_never_on_cmd_vel(
    rosbag2, launch, look_in, tmp_path
):
    for name in "mujoco", "rosbags":
        pytest.importorskip(name, reason=f"{name}, which makes the bag, is not installed")
    from geometry_msgs.msg import TwistStamped

    (scenario := tmp_path / "hill.yaml").write_text(
        "terrain: {height: 1.2, radii: [8, 8]}\ntime_limit: 12\nparameters: {max_linear_speed: 0.2}"
    )
    main(["hill", str(scenario), "--no-ros", "--record", "--out", str(tmp_path)])
    packing = "{uri: packed, all_topics: true, compression_mode: file, compression_format: zstd}"
    (tmp_path / "pack.yaml").write_text(f"output_bags: [{packing}]")
    assert launch("ros2", "bag", "convert", "-i", "bag", "-o", "pack.yaml").status() == 0
    assert list(tmp_path.glob("packed/*.zstd"))
    run = launch("replay.launch.py", "bag:=packed", "rviz:=false", ROS_DOMAIN_ID="57")
    assert run.says(r"ROS_DOMAIN_ID=(\d+)")[1] != "57"
    _, heard, spin = look_in(run, {"cmd_vel": TwistStamped, "kr_nav/replayed_cmd_vel": TwistStamped})
    run.until(lambda: run.process.poll() is not None, spin)
    assert run.status() == 0, run.said
    assert max(m.twist.linear.x for m in heard["kr_nav/replayed_cmd_vel"]) == pytest.approx(0.2, abs=0.01)
    assert not heard["cmd_vel"]
    assert not run.survivors()

    run = launch("replay.launch.py", "bag:=bag", "scan_topic:=base_scan")
    assert run.status() == 1
    assert "it has no /base_scan; set scan_topic to one of /cmd_vel" in run.said


def test_without_rosbag2_a_replay_names_it_and_the_other_way(launch, no_rosbag2):
    assert "-rosbag2, or use kr-nav replay" in launch("replay.launch.py", "bag:=.", **no_rosbag2).complaint()


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["robot.launch.py", "namespace:=1st"], "namespace:=1st: not a ROS name"),
        (["robot.launch.py", "cmd_vel_topic:=a b"], "cmd_vel_topic:=a b: not a ROS name"),
        (["robot.launch.py", "params_file:=robot.yaml"], "did you mean 'robot_radius'"),
        (["replay.launch.py"], "there is no such bag"),
    ],
)
def test_bad_input_gets_one_line_and_starts_nothing(launch, tmp_path, words, cure):
    (tmp_path / "robot.yaml").write_text("/**: {ros__parameters: {robot_radus: 0.3}}")
    assert cure in launch(*words).complaint()
