"""Climb a wooded hill in Gazebo."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from launch.actions import LogInfo, TimerAction

from kr_nav.errors import InputError
from kr_nav.files import shipped
from kr_nav.files.boundary import boundary_of
from kr_nav.files.output import output_folder
from kr_nav.launching import actions as launching
from kr_nav.launching.actions import DISPOSABLE, Given, ends_the_launch, process
from kr_nav.launching.isolation import check_middleware
from kr_nav.parameters import Parameters
from kr_nav.sim.gazebo import export
from kr_nav.sim.gazebo.trial import READY, with_parameters
from kr_nav.sim.world import World, load_world
from launch import Action, LaunchDescription

BAG = "bag"
HARMONIC = 8  # the version of gz-sim
WINDOW_PATIENCE = 60.0  # s, after which the robot starts unwatched
RECORDED = (
    "^/(scan|points|imu|odom|gps/fix|goal_pose|cmd_vel|tf|tf_static|truth/pose|kr_nav/(?!markers|_).*)$"
)


def generate_launch_description() -> LaunchDescription:
    return launching.describe(
        start,
        scenario=("", f"The hill: {shipped.choice('scenario')}; else the default"),
        terrain=("", "Surveyed ground in place of the dome"),
        stand=("", "CSV stem map to lay over the hill"),
        diameter_unit=("", "Of a stem map whose header gives none"),
        seed=("", "Of the trees, the start and the noise; else the scenario's"),
        params_file=("", f"Laid over the scenario's parameters: {shipped.choice('robot')}"),
        return_home=("false", "Then drive home, and score both legs"),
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


def has_gazebo() -> bool:
    """Gazebo Classic has a `gz` command too."""
    if not (shutil.which("gz") and launching.is_installed("ros_gz_bridge")):
        return False
    said = subprocess.run(["gz", "sim", "--versions"], capture_output=True, text=True).stdout
    return any(int(major) >= HARMONIC for major in re.findall(r"^(\d+)\.\d+\.", said, re.MULTILINE))


def start(given: Given) -> list[Action]:
    if not has_gazebo():
        raise InputError(
            f"Gazebo Harmonic or its bridge is missing; {launching.install('ros-gz')} and source ROS again,"
            " or climb without Gazebo: kr-nav hill"
        )
    gui, rviz, record, exit_when_done = map(given.flag, ("gui", "rviz", "record", "exit_when_done"))
    if record:
        launching.need_rosbag2("record:=true", "record with kr-nav hill --record")
    check_middleware()
    engine = engine_of(given)
    world, parameters = world_of(given)
    names = export.RESULT, *export.FILES
    folder = output_folder(given.path("out"), "gazebo", (*names, BAG) if record else names)
    file = export.write_world(world, folder)

    actions = [
        LogInfo(msg=line)
        for line in (*export.contents(world).splitlines(), *world.notes, *export.differences(world))
    ]
    nodes: list[Action] = [*launching.nodes(parameters, use_sim_time=True, prefix=DISPOSABLE).values()]
    judge, has_window = referee(given, folder, exit_when_done), gui and launching.has_display()
    actions += [
        launching.isolate(with_gazebo=True),
        server(file, engine, world.scenario.seed, is_watched=(gui or rviz) and launching.has_display()),
        bridge(),
        # The nodes start last, as on a robot: into a world whose clock and sensors run, and which is in view.
        launching.once_it_says(judge, READY, gazebo_window(engine, then=nodes) if has_window else nodes),
        judge,
    ]
    if gui and not has_window:
        actions.append(LogInfo(msg="There is no display, so Gazebo's window is left out."))
    if rviz:
        actions.append(launching.rviz())
    if record:
        words = "--use-sim-time", "--regex", RECORDED, "--output", folder / BAG
        actions.append(process("recorder", "ros2", "bag", "record", *words, on_exit=ends_the_launch))
    return actions


def engine_of(given: Given) -> str:
    if (engine := given.text("render_engine")) not in ("ogre2", "ogre"):
        raise InputError(f"render_engine:={engine}: give ogre2 or ogre")
    if engine == "ogre" and not launching.has_display():
        raise InputError("render_engine:=ogre needs a display; run under xvfb-run, or use ogre2")
    return engine


def world_of(given: Given) -> tuple[World, Parameters]:
    world = load_world(
        given.path("scenario"),
        given.path("stand"),
        given.number("seed", int),
        given.path("terrain"),
        given.text("diameter_unit") or None,
    )
    world, parameters = with_parameters(world, given.path("scenario"), given.path("params_file"))
    boundary_of(parameters)  # so that a bad file starts nothing
    if given.flag("return_home") and parameters.return_home == "never":
        parameters = replace(parameters, return_home="always")
    return world, parameters


def server(file: Path, engine: str, seed: int, is_watched: bool) -> Action:
    """It starts paused, for the referee to step."""
    # Gazebo takes a seed of 0 to mean none.
    words = ["-s", "--render-engine-server", engine, "--seed", str(seed % (2**31 - 1) + 1)]
    words += [] if launching.has_display() else ["--headless-rendering"]
    words += [] if is_watched else ["-z", "2000"]  # steps a second: as fast as the nodes can answer
    return process("gazebo", "gz", "sim", *words, file.resolve(), prefix=DISPOSABLE, on_exit=ends_the_launch)


def gazebo_window(engine: str, then: list[Action]) -> list[Action]:
    """What follows starts once the window draws, or has failed to."""
    go_on = launching.once(then)
    style = {
        "QT_QUICK_CONTROLS_STYLE": launching.config("gazebo/style"),
        "QT_QUICK_CONTROLS_FALLBACK_STYLE": "Material",
    }
    words = "sim", "-g", "--render-engine-gui", engine
    follow = sys.executable, "-m", "kr_nav.sim.gazebo.camera"
    return [
        process("gazebo_gui", "gz", *words, prefix=DISPOSABLE, additional_env=style, on_exit=[go_on]),
        process("camera", *follow, prefix=DISPOSABLE, on_exit=[go_on]),
        TimerAction(period=WINDOW_PATIENCE, actions=[go_on]),
    ]


def bridge() -> Action:
    return launching.node(
        "ros_gz_bridge",
        "parameter_bridge",
        DISPOSABLE,
        arguments=[f"{export.CONTROL}@ros_gz_interfaces/srv/ControlWorld"],
        parameters=[{"config_file": launching.config("bridge.yaml")}],
        additional_env={"FASTRTPS_DEFAULT_PROFILES_FILE": launching.config("gazebo/large_clouds.xml")},
        ros_arguments=["--log-level", "warn"],
        on_exit=ends_the_launch,
    )


def referee(given: Given, folder: Path, exit_when_done: bool) -> Action:
    options = {"stand": given.path("stand"), "seed": given.number("seed", int), "out": folder}
    options |= {"params-file": given.path("params_file"), "terrain": given.path("terrain")}
    options["diameter-unit"] = given.text("diameter_unit") or None
    words = [f"--{name}={value}" for name, value in options.items() if value is not None]
    words += ["--exit-when-done"] if exit_when_done else []
    words += ["--", str(scenario)] if (scenario := given.path("scenario")) else []
    return process(
        "referee",
        sys.executable,
        "-m",
        "kr_nav.sim.ros.referee",
        *words,
        prefix=DISPOSABLE,
        on_exit=ends_the_launch,
    )
