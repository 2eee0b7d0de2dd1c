"""The robot and what lies round it, as a MuJoCo model."""

from __future__ import annotations

import mujoco
import numpy as np

from kr_nav.sim.physics import walkers
from kr_nav.sim.robot import MAST_RADIUS, Robot, SkidSteer
from kr_nav.sim.world import World
from kr_nav.sim.world.land import CELL
from kr_nav.sim.world.solids import Solids, solids_of

TIME_STEP = 1 / 120  # s
BODY = ("body", "mast")  # the geoms whose touch is a contact
_RIM = np.exp(2j * np.pi * np.arange(96) / 96)
# The wheels meet the ground and what is low enough to drive over; the body meets all but the ground.
_GROUND, _WHEEL = 'contype="0" conaffinity="1"', 'contype="1" conaffinity="0" priority="1"'
_OBSTACLE, _LOW = 'contype="0" conaffinity="2"', 'contype="0" conaffinity="3"'
_BODY = 'contype="2" conaffinity="0"'


def _text(*values: float) -> str:
    return " ".join(f"{value:.12g}" for value in values)


def build_model(world: World, middle: complex, reach: float) -> mujoco.MjModel:
    """Only the square within `reach` of `middle`. The robot's pose is left for the caller to set."""
    land, robot, bodies = world.land, world.robot, world.bodies.near(middle, reach)
    east, north = land.window(middle, reach)
    heights = land.patch(east, north)
    if len(bodies.ditches):
        # A cell in from the edge, so that the slope between two heights never starts outside the ditch.
        inside = bodies.ditches.distance((east + 1j * north[:, None]).ravel()) < -CELL
        heights = heights + (inside * bodies.ditches.top[:, None]).min(axis=0).reshape(heights.shape)
    lowest, relief = heights.min(), max(np.ptp(heights), 0.01)
    solids = solids_of(bodies, land)
    tops = solids.center[:, 2] + solids.half[:, 0] - land.height(solids.center[:, :2] @ [1, 1j])
    is_low = (np.abs(solids.axes[:, 2, 2]) < 0.7) & (tops < robot.drum[0])
    meshes, geoms = _scenery(solids, is_low.tolist())
    person = f'<geom type="cylinder" size="{walkers.RADIUS} 1.5" {_OBSTACLE}/>'
    motors = "".join(f'<velocity joint="wheel{index}" kv="50"/>' for index in range(len(robot.wheels)))
    model = mujoco.MjModel.from_xml_string(f"""
    <mujoco>
      <compiler angle="radian"/>
      <size memory="4M"/>
      <option timestep="{TIME_STEP}" integrator="implicitfast" cone="elliptic" impratio="20"/>
      <asset>
        <hfield name="land" nrow="{len(north)}" ncol="{len(east)}"
                size="{_text(np.ptp(east) / 2, np.ptp(north) / 2, relief, 1)}"/>
        {meshes}
      </asset>
      <worldbody>
        <geom type="hfield" hfield="land" pos="{_text(east.mean(), north.mean(), lowest)}" {_GROUND}/>
        {_robot(robot)} {geoms} {f'<body mocap="true">{person}</body>' * len(world.crossings)}
      </worldbody>
      <actuator>{motors}</actuator>
    </mujoco>""")
    model.hfield_data[:] = ((heights - lowest) / relief).ravel()
    return model


def _robot(robot: Robot) -> str:
    (bottom, top), (x, y) = robot.drum, robot.lidar_pose[:2]
    ball = f'type="sphere" size="{robot.wheel_radius}" {_WHEEL}'
    wheels = "".join(
        f"""<body pos="{_text(place.real, place.imag, robot.wheel_radius)}">
              <joint name="wheel{index}" axis="0 1 0" armature="0.2"/>
              <geom {ball} mass="{robot.wheel_mass}" friction="{robot.friction}"/>
            </body>"""
        for index, place in enumerate(robot.wheels)
    )
    if isinstance(robot, SkidSteer):
        shape, caster = (
            f'type="box" size="{_text(robot.length / 2, robot.width / 2, (top - bottom) / 2)}"',
            "",
        )
    else:
        shape = f'type="cylinder" size="{_text(robot.radius, (top - bottom) / 2)}"'
        caster = f'<geom {ball} pos="{_text(robot.caster_x, 0, robot.wheel_radius)}" condim="1"/>'
    return f"""
    <body name="robot">
      <freejoint/>
      <inertial pos="{_text(*robot.center_of_mass)}" mass="{robot.mass}"
                diaginertia="{_text(*robot.inertia)}"/>
      <geom name="body" {shape} pos="0 0 {(bottom + top) / 2}" {_BODY}/>
      <geom name="mast" type="cylinder" size="{MAST_RADIUS}" {_BODY}
            fromto="{_text(x, y, bottom, x, y, robot.height)}"/>
      {caster} {wheels}
    </body>"""


def _scenery(solids: Solids, is_low: list[bool]) -> tuple[str, str]:
    meshes, geoms = [], []
    rows = zip(solids.center.tolist(), solids.axes[:, :2].reshape(-1, 6).tolist(), solids.half.tolist())
    for index, (center, axes, (a, b, c)) in enumerate(rows):
        if solids.is_box[index]:
            shape = f'type="box" size="{_text(a, b, c)}"'
        elif a == b:
            shape = f'type="cylinder" size="{_text(a, c)}"'
        else:
            vertices = " ".join(_text(a * point.real, b * point.imag, z) for z in (-c, c) for point in _RIM)
            meshes.append(f'<mesh name="boulder{index}" vertex="{vertices}"/>')
            shape = f'type="mesh" mesh="boulder{index}"'
        kind = _LOW if is_low[index] else _OBSTACLE
        geoms.append(f'<geom {shape} pos="{_text(*center)}" xyaxes="{_text(*axes)}" {kind}/>')
    return "".join(meshes), "".join(geoms)
