"""The robot's body and base, in MuJoCo."""

from __future__ import annotations

import mujoco
import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Quaternion, quaternion, rotation
from kr_nav.sim.physics import mjcf
from kr_nav.sim.physics.walkers import Walkers
from kr_nav.sim.world import World

SETTLING = 0.5  # s of standing before the run begins
ROAM = 3.0  # m that the robot may move before the model is built again round it
Twist = tuple[float, float]  # m/s, rad/s


class Physics:
    """Like many real bases, this one holds its last command for ever."""

    def __init__(self, world: World) -> None:
        self.world, self.robot = world, world.robot
        self.walkers = Walkers(world.crossings)
        self._mount = rotation(*self.robot.lidar_pose[3:])
        # What the base asks of its wheels, what of that takes hold, and the rest as an angle for each side.
        self._asked = self._made = self._spun = (0.0, 0.0)
        self._build(world.start.position)
        height, roll, pitch = world.stance
        x, y, z, w = quaternion(roll, pitch, world.start.yaw)
        self.data.qpos[:7] = world.start.position.real, world.start.position.imag, height, w, x, y, z
        self.advance(SETTLING, (0.0, 0.0))

    def _build(self, middle: complex) -> None:
        self._middle = middle
        self.model = mjcf.build_model(self.world, middle, ROAM + self.robot.radius + self.robot.height + 0.5)
        self.data = mujoco.MjData(self.model)
        self._body = {self.model.geom(name).id for name in mjcf.BODY}

    @property
    def velocity(self) -> Array:
        """In the world frame."""
        return self.data.qvel[:3]

    def lidar_pose(self) -> tuple[Array, Array]:
        return self.position + self.rotation @ self.robot.lidar_pose[:3], self.rotation @ self._mount

    def advance(self, dt: float, command: Twist, grip: Twist = (1.0, 1.0)) -> None:
        """`grip` is the share of the command's speed, and of its turn, that moves the robot."""
        self._asked = self._ramp(self._asked, command, dt)
        self._made = self._ramp(self._made, (grip[0] * command[0], grip[1] * command[1]), dt)
        asked, made = self._wheel_speeds(self._asked), self._wheel_speeds(self._made)
        self._spun = self._spun[0] + dt * (asked[0] - made[0]), self._spun[1] + dt * (asked[1] - made[1])
        self.data.ctrl[:] = made * (len(self.robot.wheels) // 2)
        if len(self.walkers.places):
            self.walkers.advance(dt, complex(*self.data.qpos[:2]), self.robot.radius)
            places = self.walkers.places
            self.data.mocap_pos[:] = np.array(
                [places.real, places.imag, self.world.land.hill(places) + 0.5]
            ).T
        mujoco.mj_step(self.model, self.data, round(dt / mjcf.TIME_STEP))
        self._observe()
        if abs(self.place - self._middle) > ROAM:
            old = self.data
            self._build(self.place)
            for name in ("qpos", "qvel", "qacc_warmstart"):
                getattr(self.data, name)[:] = getattr(old, name)

    def _observe(self) -> None:
        pose, matrix = self.data.qpos.copy(), np.empty(9)
        east, north, _, w, x, y, z, *wheels = pose.tolist()
        mujoco.mju_quat2Mat(matrix, pose[3:7])
        self.position, self.place, self.rotation = pose[:3], complex(east, north), matrix.reshape(3, 3)
        self.orientation: Quaternion = x, y, z, w
        #: As the encoders count them, left and right.
        self.wheel_angles = [2 * sum(wheels[side::2]) / len(wheels) + self._spun[side] for side in (0, 1)]
        self.is_touching = not self._body.isdisjoint(self.data.contact.geom.ravel().tolist())

    def _ramp(self, speeds: Twist, wanted: Twist, dt: float) -> Twist:
        linear, angular = dt * self.robot.acceleration, dt * self.robot.angular_acceleration
        return (
            speeds[0] + min(max(wanted[0] - speeds[0], -linear), linear),
            speeds[1] + min(max(wanted[1] - speeds[1], -angular), angular),
        )

    def _wheel_speeds(self, speeds: Twist) -> tuple[float, float]:
        rim, radius = speeds[1] * self.robot.turning_track / 2, self.robot.wheel_radius
        return (speeds[0] - rim) / radius, (speeds[0] + rim) / radius
