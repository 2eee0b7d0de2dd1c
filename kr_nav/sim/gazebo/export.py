"""Write a world as SDF and meshes, and say what Gazebo cannot do of it."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from kr_nav.errors import InputError
from kr_nav.sim import robot
from kr_nav.sim.gazebo.ground import Ground
from kr_nav.sim.gazebo.lidar import grid
from kr_nav.sim.gazebo.pace import TIME_STEP
from kr_nav.sim.gazebo.robot import robot_model
from kr_nav.sim.gazebo.scenery import MESHES, Scenery
from kr_nav.sim.gazebo.sdf import named, system, tag
from kr_nav.sim.gazebo.window import daylight, window
from kr_nav.sim.scenario import Scenario
from kr_nav.sim.world import World

NAME, WORLD, RESULT = "hill", "world.sdf", "result.json"
CONTROL = f"/world/{NAME}/control"  # the service that steps it
FILES = WORLD, MESHES  # what an output folder gains
#: The keys of these sections that Gazebo follows. Any other that is set is refused.
FOLLOWED = {
    "lidar": ("model", "beams", "field_of_view", "range", "min_range", "pose", "rate", "first_angle"),
    "imu": (),
    "gps": ("receiver", "antenna"),
    "faults": (),
}


def check_world(world: World, source: Path | None) -> None:
    """Refuse a scenario that Gazebo would make a different one."""
    scenario = world.scenario
    if scenario.walkers:
        raise InputError(f"{source}: Gazebo's world has no walkers; set walkers to 0, or use kr-nav hill")
    if (lacking := _lacking(scenario)) and not scenario.approximate:
        raise InputError(
            f"{source}: Gazebo cannot simulate {', '.join(lacking)};"
            " add `approximate: true` to leave that out, or use kr-nav hill"
        )


def _lacking(scenario: Scenario) -> list[str]:
    lacking, usual = ["grass"] if scenario.grass else [], Scenario()
    for section, followed in FOLLOWED.items():
        given, default = getattr(scenario, section), getattr(usual, section)
        names = [field.name for field in fields(given) if field.name not in followed]
        lacking += [f"{section}.{name}" for name in names if getattr(given, name) != getattr(default, name)]
    return lacking


def differences(world: World) -> list[str]:
    """Where Gazebo departs from what this scenario asks."""
    scenario, noise, ground = world.scenario, world.scenario.noise, Ground(world)
    (beams, rows), size = grid(scenario.lidar), ground.high - ground.low
    left_out = len(world.bodies.trunks) - len(ground.bodies.trunks)
    notes = {
        f"the run leaves out {', '.join(_lacking(scenario))}": _lacking(scenario),
        "noise.tilt reaches the accelerometer only; the IMU's orientation has no noise": noise.tilt,
        "noise.gps is drawn afresh for each fix, and does not wander": noise.gps
        and scenario.gps.receiver == "ordinary",
        "RTK has its small error, but a fix's status and covariance do not show it": scenario.gps.receiver
        == "rtk",
        "noise.odometry scales distance and turns, but does not veer": noise.odometry,
        "noise.turn_scale leaves the odometry as commanded, and changes the true turn": noise.turn_scale != 1,
        "noise.delay is added by hill.launch.py, and is not in the world's file": noise.delay,
        "the source is read by hill.launch.py, and is not in the world's file": scenario.source,
        f"the Livox's pattern is a fixed grid of {beams} by {rows} beams": scenario.lidar.model == "livox",
        f"a ditch's sides slope over {ground.ditch_cell:.2f} m": len(ground.bodies.ditches),
        f"only {size.real:.0f} by {size.imag:.0f} m of ground round the way is built": ground.is_cropped,
        f"{left_out} trees far from the way are left out": left_out,
        f"the terrain is so wide that its mesh has cells of {ground.cell:.2f} m": ground.is_coarse,
    }
    return [f"In Gazebo, {note}." for note, applies in notes.items() if applies]


def contents(world: World) -> str:
    bodies, start, size = world.bodies, world.start.position, world.land.high - world.land.low
    target = world.target(start)
    rise = float(world.land.hill(target) - world.land.hill(start))
    more = {
        "stumps": len(bodies.stumps),
        "logs and branches": len(bodies.logs),
        "ditches": len(bodies.ditches),
    }
    rest = "".join(f", {name}: {count}" for name, count in more.items() if count)
    return (
        f"Seed {world.scenario.seed}: {size.real:.0f} by {size.imag:.0f} m of ground;"
        f" trees: {len(bodies.trunks)}, boulders: {len(bodies.boulders)}, walls: {len(bodies.walls)}{rest}.\n"
        f"The robot starts at ({start.real:.1f}, {start.imag:.1f}), {abs(target - start):.1f} m from the"
        f" {world.aim}, with {rise:.1f} m to climb."
    )


def write_world(world: World, folder: Path) -> Path:
    """The folder may be moved afterwards. Returns the world's file."""
    scenery = Scenery(world)
    parts = *_laws(), *daylight(world), window(world), scenery.model, robot_model(world)
    sdf = tag("sdf", named("world", NAME, *parts), at={"version": "1.9"})
    ElementTree.indent(sdf)
    text = f'<?xml version="1.0"?>\n{ElementTree.tostring(sdf, "unicode")}\n'
    try:
        (folder / MESHES).mkdir()
        for name, content in (scenery.files | {WORLD: text.encode()}).items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another output folder") from None
    return folder / WORLD


def _laws() -> list[Element]:
    return [
        tag("physics", at={"name": "dart", "type": "dart"}, max_step_size=TIME_STEP, real_time_factor=1),
        tag(
            "spherical_coordinates",
            surface_model="EARTH_WGS84",
            world_frame_orientation="ENU",
            latitude_deg=robot.LATITUDE,
            longitude_deg=robot.LONGITUDE,
            elevation=robot.ELEVATION,
        ),
        system("physics", "Physics"),
        system("sensors", "Sensors", render_engine="ogre2"),
        system("imu", "Imu"),
        system("navsat", "NavSat"),
        system("contact", "Contact"),
        system("scene-broadcaster", "SceneBroadcaster"),
        system("user-commands", "UserCommands"),
    ]
