"""Two well-known local controllers, as laws that take the place of kr_nav's own."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import quadprog
import torch
from pytorch_mppi import MPPI

from kr_nav.control.controller import PERIOD
from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Observation
from kr_nav.control.tanner import tanner
from kr_nav.geometry import unit

torch.set_num_threads(1)


@dataclass
class BarrierQp:
    """The velocity nearest the uphill one for which every clearance h keeps ḣ ≥ −γ h, then the Tanner law."""

    gamma: float  # 1/s
    swirl: float  # share of the lost speed that is put back sideways, the usual cure for deadlock
    margin: float = 0.05  # m
    reach, is_routed = 2.0, False

    def steer(self, observation: Observation) -> Motion:
        parameters, obstacles = observation.parameters, observation.obstacles
        wanted = parameters.max_linear_speed * observation.estimate.downhill
        away = -observation.offsets
        clearances = np.maximum(np.abs(away) - obstacles.radii - parameters.robot_radius - self.margin, 1e-4)
        normals = np.array([away.real, away.imag]) / np.abs(away)

        def nearest_safe(velocity: complex) -> complex:
            if not len(away):
                return velocity
            target = np.array([velocity.real, velocity.imag])
            return complex(*quadprog.solve_qp(np.eye(2), target, normals, -self.gamma * clearances)[0])

        velocity = nearest_safe(wanted)
        if self.swirl and velocity != wanted:
            side = math.copysign(1.0, ((velocity + 0.05 * observation.pose.heading) / wanted).imag)
            velocity = nearest_safe(wanted + 1j * side * self.swirl * abs(wanted - velocity) * unit(wanted))
        # It may take the safe direction at full speed, which is quicker, since the guard stands behind it.
        return Motion(
            State.DRIVING, "barrier QP", *tanner(observation, velocity, abs(observation.estimate.to_minimum))
        )


@dataclass
class Mppi:
    """Nav2's sampling defaults, on a local costmap, towards a goal that lies up the slope."""

    goal_weight: float
    obstacle_weight: float
    margin: float = 0.05  # m
    reach, is_routed = 2.0, False
    ROLLOUTS, STEPS, TEMPERATURE, NOISE = 2000, 56, 0.3, (0.2, 0.4)
    CELL, HALF = 0.025, 64  # the costmap is 3.2 m wide, beyond any rollout

    def __post_init__(self) -> None:
        torch.manual_seed(0)
        self._planner: MPPI | None = None
        self._mapped: object = None
        side = self.CELL * (np.arange(2 * self.HALF) - self.HALF + 0.5)
        self._cells = torch.tensor(side, dtype=torch.float32)

    def steer(self, observation: Observation) -> Motion:
        parameters, pose, estimate = observation.parameters, observation.pose, observation.estimate
        if self._planner is None:
            self._change = PERIOD * torch.tensor(
                [parameters.max_linear_acceleration, parameters.max_angular_acceleration]
            )
            self._planner = MPPI(
                self._dynamics,
                lambda state, control: state[:, 0] * 0,
                nx=5,
                noise_sigma=torch.diag(torch.tensor(self.NOISE) ** 2),
                num_samples=self.ROLLOUTS,
                horizon=self.STEPS,
                lambda_=self.TEMPERATURE,
                terminal_state_cost=self._cost,
                u_min=torch.tensor([0.0, -parameters.max_angular_speed]),
                u_max=torch.tensor([parameters.max_linear_speed, parameters.max_angular_speed]),
                U_init=torch.zeros(self.STEPS, 2),
            )
            # As Nav2 does: its γ weighs the control cost, where the package would use the temperature.
            self._planner._compute_action_cost = lambda noise: 0.015 * noise / torch.tensor(self.NOISE) ** 2
        if observation.obstacles is not self._mapped:
            self._map(observation)
        here = pose.position - self._origin
        self._goal = here + estimate.downhill * min(abs(estimate.to_minimum), 4.0)
        self._planner.u_init = self._planner.U[-1].clone()
        with torch.no_grad():
            state = torch.tensor([here.real, here.imag, pose.yaw, observation.linear, observation.angular])
            linear, angular = self._planner.command(state).tolist()
        # Its mean control never quite reaches the bound, so it is scaled up to the same top speed.
        return Motion(State.DRIVING, "MPPI", linear * 1.1, angular)

    def _map(self, observation: Observation) -> None:
        obstacles = self._mapped = observation.obstacles
        self._origin = observation.pose.position
        clearance = torch.full((2 * self.HALF,) * 2, 9.0)
        for center, radius in zip(observation.offsets.tolist(), obstacles.radii.tolist()):
            distance = torch.hypot(self._cells[:, None] - center.real, self._cells - center.imag)
            clearance = torch.minimum(
                clearance, distance - radius - observation.parameters.robot_radius - self.margin
            )
        inflation = self.obstacle_weight * torch.exp(-6 * clearance.clamp(min=0))
        self._costmap = (inflation + (clearance < 0) * (100 - 3000 * clearance)).ravel()

    def _dynamics(self, state: torch.Tensor, control: torch.Tensor) -> torch.Tensor:
        speeds = torch.clamp(control, state[:, 3:] - self._change, state[:, 3:] + self._change)
        step, yaw = PERIOD * speeds[:, 0], state[:, 2] + PERIOD * speeds[:, 1]
        x, y = state[:, 0] + step * torch.cos(yaw), state[:, 1] + step * torch.sin(yaw)
        return torch.stack([x, y, yaw, speeds[:, 0], speeds[:, 1]], dim=1)

    def _cost(self, states: torch.Tensor, controls: torch.Tensor) -> torch.Tensor:
        x, y, yaw = states[0, :, :, 0], states[0, :, :, 1], states[0, :, -1, 2]
        column, row = ((axis / self.CELL + self.HALF).long().clamp(0, 2 * self.HALF - 1) for axis in (x, y))
        east, north = self._goal.real - x, self._goal.imag - y
        distance = torch.hypot(east, north)
        astray = 1 - torch.cos(torch.atan2(north[:, -1], east[:, -1]) - yaw)
        to_goal = distance.mean(dim=1) + distance[:, -1] + 0.3 * astray * distance[:, -1].clamp(max=1)
        return self.goal_weight * to_goal + self._costmap[column * 2 * self.HALF + row].mean(dim=1)
