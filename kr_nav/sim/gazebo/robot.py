"""The robot of `kr_nav.sim.robot` as a Gazebo model. config/bridge.yaml carries its topics to ROS."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from kr_nav.sim import robot
from kr_nav.sim.gazebo.lidar import lidars
from kr_nav.sim.gazebo.sdf import (
    FOR_SHOW,
    GROUND,
    OBSTACLE,
    at,
    collision,
    leaf,
    named,
    sensor,
    system,
    tag,
    visual,
)
from kr_nav.sim.world import World

MODEL = "robot"
PAINT, RUBBER = (0.95, 0.5, 0.1), (0.1, 0.1, 0.1)


def robot_model(world: World) -> Element:
    body, start = world.robot, world.start
    random = np.random.default_rng([world.scenario.seed, 1])
    height, roll, pitch = world.stance
    inertial = _inertial(body.mass, body.inertia, body.center_of_mass)
    base = named("link", robot.BASE, inertial, *_body(body), *_sensors(world, random))
    truth = system(
        "pose-publisher",
        "PosePublisher",
        publish_link_pose=False,
        publish_model_pose=True,
        publish_nested_model_pose=True,  # early Harmonic releases publish no model's pose without it
        update_frequency=robot.MOTION_RATE,
    )
    pose = start.position.real, start.position.imag, height, roll, pitch, start.yaw
    return named("model", MODEL, base, *_wheels(body), _drive(world, random), truth, pose=pose)


def _body(body: robot.Robot) -> Iterator[Element]:
    bottom, top = body.drum
    shape: object = {"cylinder": {"radius": body.radius, "length": top - bottom}}
    drawn, nose = shape, body.radius
    if isinstance(body, robot.SkidSteer):
        shape = {"box": {"size": (body.length, body.width, top - bottom)}}
        # Drawn narrower, so that the wheels show.
        drawn, nose = {"box": {"size": (body.length, 0.8 * body.track, top - bottom)}}, body.length / 2
    else:
        caster = {"sphere": {"radius": body.wheel_radius}}, at(body.caster_x, body.wheel_radius)
        yield collision("caster", *caster, GROUND, friction=0.0)
        yield visual("caster_drawn", *caster, RUBBER, FOR_SHOW)
    yield collision("body", shape, at(0j, (bottom + top) / 2), OBSTACLE)
    yield visual("body_drawn", drawn, at(0j, (bottom + top) / 2), PAINT, FOR_SHOW)
    pole = {"cylinder": {"radius": robot.MAST_RADIUS, "length": body.height - bottom}}
    mast = pole, at(complex(*body.lidar_pose[:2]), (bottom + body.height) / 2)
    yield collision("mast", *mast, OBSTACLE)
    yield visual("mast_drawn", *mast, RUBBER, FOR_SHOW)
    yield visual(
        "visor", {"box": {"size": (0.2 * nose, 0.8 * nose, 0.04)}}, at(0.75 * nose, top), RUBBER, FOR_SHOW
    )


def _inertial(mass: float, inertia: tuple[float, ...], center: tuple[float, ...] = (0, 0, 0)) -> Element:
    return tag(
        "inertial", pose=(*center, 0, 0, 0), mass=mass, inertia=dict(zip(("ixx", "iyy", "izz"), inertia))
    )


def _wheel_names(body: robot.Robot) -> list[str]:
    return ["left", "right", "left_rear", "right_rear"][: len(body.wheels)]


def _wheels(body: robot.Robot) -> Iterator[Element]:
    ball = {"sphere": {"radius": body.wheel_radius}}, at()
    tyre = {"cylinder": {"radius": body.wheel_radius, "length": 0.06}}, (0, 0, 0, math.pi / 2, 0, 0)
    for name, place in zip(_wheel_names(body), body.wheels):
        yield named(
            "link",
            f"{name}_wheel",
            _inertial(body.wheel_mass, (body.wheel_inertia,) * 3),
            collision("tyre", *ball, GROUND, body.friction, fdir1=(0, 1, 0)),  # grips alike on any heading
            visual("tyre_drawn", *tyre, RUBBER, FOR_SHOW),
            pose=at(place, body.wheel_radius),
        )
        joint = {"name": name, "type": "revolute"}
        yield tag("joint", at=joint, parent=robot.BASE, child=f"{name}_wheel", axis={"xyz": (0, 1, 0)})


def _drive(world: World, random: np.random.Generator) -> Element:
    """The odometry is made wrong as a real base's is: by wrong figures for its wheels."""
    body, noise = world.robot, world.scenario.noise
    stretch, overturn = 1 + noise.odometry * random.choice([-1.0, 1.0], 2)
    drive = system(
        "diff-drive",
        "DiffDrive",
        wheel_radius=body.wheel_radius * stretch,
        wheel_separation=body.turning_track * stretch / (overturn * noise.turn_scale),
        min_linear_acceleration=-body.acceleration,
        max_linear_acceleration=body.acceleration,
        min_angular_acceleration=-body.angular_acceleration,
        max_angular_acceleration=body.angular_acceleration,
        topic="/cmd_vel",
        odom_topic="/odom",
        tf_topic="/tf",
        odom_publish_frequency=robot.MOTION_RATE,
        frame_id=robot.ODOMETRY,
        child_frame_id=robot.BASE,
    )
    drive.extend(leaf(f"{name.split('_')[0]}_joint", name) for name in _wheel_names(body))
    return drive


def _sensors(world: World, random: np.random.Generator) -> Iterator[Element]:
    body, noise = world.robot, world.scenario.noise
    yield from lidars(world)

    means = {"x": 0.0, "y": 0.0, "z": noise.gyro_bias}  # Gazebo would give its `bias_mean` a random sign
    imu = tag(
        "imu",
        tag("angular_velocity", *(_noisy(axis, noise.gyro, noise.gyro / 3, means[axis]) for axis in "xyz")),
        tag("linear_acceleration", *(_noisy(axis, 10 * noise.tilt) for axis in "xyz")),
        # Otherwise it reads level in whatever pose it starts.
        orientation_reference_frame={"localization": "ENU"},
    )
    error = cmath.rect(noise.imu_mount, random.uniform(0, math.tau))
    askew = tuple(np.add(body.imu_pose, (0, 0, 0, error.real, error.imag, 0)))
    yield sensor("imu", "imu", "/imu", robot.IMU, robot.MOTION_RATE, askew, imu)

    if (receiver := world.scenario.gps.receiver) != "none":
        spread = robot.RTK if receiver == "rtk" else noise.gps
        errors = _noisy("horizontal", spread / robot.METRES_PER_DEGREE), _noisy("vertical", spread)
        navsat = tag("navsat", tag("position_sensing", *errors))
        yield sensor("navsat", "navsat", "/gps/fix", robot.GPS, robot.GPS_RATE, body.gps_pose, navsat)

    contact = tag("contact", leaf("collision", "body"), leaf("collision", "mast"), topic="/contacts")
    yield tag("sensor", contact, at={"name": "bumper", "type": "contact"})


def _noisy(name: str, deviation: float, bias: float = 0.0, mean: float = 0.0) -> Element:
    return tag(name, tag("noise", at={"type": "gaussian"}, mean=mean, stddev=deviation, bias_stddev=bias))
