"""Climb a wooded hill in Gazebo."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from launch.actions import LogInfo

from kr_nav.errors import InputError
from kr_nav.files.output import output_folder
from kr_nav.launching import actions as launching
from kr_nav.launching.actions import Given, ends_the_launch, process
from kr_nav.sim.gazebo import export
from kr_nav.sim.gazebo.trial import with_parameters
from kr_nav.sim.world import load_world
from launch import Action, LaunchDescription

BAG = "bag"
RECORDED = "^/(scan|imu|odom|gps/fix|goal_pose|cmd_vel|tf|tf_static|truth/pose|kr_nav/(?!markers).*)$"


def generate_launch_description() -> LaunchDescription:
    return launching.describe(
        start,
        scenario=("", "YAML file; else the default hill"),
        stand=("", "CSV stem map to lay over the hill"),
        seed=("", "Of the trees, the start and the noise; else the scenario's"),
        params_file=("", "Parameter file, laid over the scenario's parameters"),
        gui=("true", "Show Gazebo's window"),
        rviz=("true", "Show RViz"),
        render_engine=(usual_engine(), "Gazebo's renderer: ogre2 or ogre"),
        record=("false", "Save the run as a bag, in OUT/bag"),
        out=("", "Folder for the world and result.json; else a new one in kr_nav_runs"),
        exit_when_done=("false", "End with the run, and with status 1 if it did not succeed"),
    )


def usual_engine() -> str:
    """Ogre 2, unless this Gazebo was built with Ogre 1 alone."""
    folders = [Path(name) for name in os.environ.get("LD_LIBRARY_PATH", "").split(":") if name]
    found = [file.name for folder in folders for file in folder.glob("libgz-rendering*-ogre*")]
    return "ogre" if found and not any("ogre2" in name for name in found) else "ogre2"


def start(given: Given) -> list[Action]:
    if not (shutil.which("gz") and launching.is_installed("ros_gz_bridge")):
        raise InputError(
            f"Gazebo or its bridge is missing; {launching.install('ros-gz')} and source ROS again,"
            " or climb without Gazebo: kr-nav hill"
        )
    gui, rviz, record, exit_when_done = map(given.flag, ("gui", "rviz", "record", "exit_when_done"))
    if (engine := given.text("render_engine")) not in ("ogre2", "ogre"):
        raise InputError(f"render_engine:={engine}: give ogre2 or ogre")
    if engine == "ogre" and not launching.has_display():
        raise InputError("render_engine:=ogre needs a display; run under xvfb-run, or use ogre2")
    world = load_world(given.path("scenario"), given.path("stand"), given.number("seed", int))
    world, parameters = with_parameters(world, given.path("scenario"), given.path("params_file"))
    folder = output_folder(given.path("out"), "gazebo", (export.RESULT, *export.FILES, *[BAG] * record))
    file = export.write_world(world, folder)

    actions = [
        LogInfo(msg=line) for line in (*export.contents(world).splitlines(), *export.differences(world))
    ]
    actions += [
        launching.isolate(with_gazebo=True),
        server(file, engine, world.scenario.seed, is_watched=(gui or rviz) and launching.has_display()),
        bridge(),
        referee(given, folder, exit_when_done),
        *launching.nodes(parameters, use_sim_time=True).values(),
    ]
    if gui and launching.has_display():
        actions.append(process("gazebo_gui", "gz", "sim", "-g", "--render-engine-gui", engine))
    elif gui:
        actions.append(LogInfo(msg="There is no display, so Gazebo's window is left out."))
    if rviz:
        actions.append(launching.rviz())
    if record:
        words = "--use-sim-time", "--regex", RECORDED, "--output", folder / BAG
        actions.append(process("recorder", "ros2", "bag", "record", *words, on_exit=ends_the_launch))
    return actions


def server(file: Path, engine: str, seed: int, is_watched: bool) -> Action:
    """It starts paused, for the referee to step."""
    # Gazebo takes a seed of 0 to mean none.
    words = ["-s", "--render-engine-server", engine, "--seed", str(seed % (2**31 - 1) + 1)]
    words += [] if launching.has_display() else ["--headless-rendering"]
    words += [] if is_watched else ["-z", "2000"]  # steps a second: as fast as the nodes can answer
    return process("gazebo", "gz", "sim", *words, file.resolve(), on_exit=ends_the_launch)


def bridge() -> Action:
    return launching.node(
        "ros_gz_bridge",
        "parameter_bridge",
        arguments=[f"{export.CONTROL}@ros_gz_interfaces/srv/ControlWorld"],
        parameters=[{"config_file": launching.config("bridge.yaml")}],
        ros_arguments=["--log-level", "warn"],
        on_exit=ends_the_launch,
    )


def referee(given: Given, folder: Path, exit_when_done: bool) -> Action:
    options = {"stand": given.path("stand"), "seed": given.number("seed", int), "out": folder}
    options["params-file"] = given.path("params_file")
    words = [f"--{name}={value}" for name, value in options.items() if value is not None]
    words += ["--exit-when-done"] * exit_when_done
    words += [str(scenario.resolve())] if (scenario := given.path("scenario")) else []
    return process("referee", sys.executable, "-m", "kr_nav.sim.ros.referee", *words, on_exit=ends_the_launch)
