"""The paper's law unmodified, for comparison: a fixed k, its own β_i over all of A_c(t), and no escape."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.control.decision import Motion, State
from kr_nav.control.law import Observation
from kr_nav.control.potential import descend
from kr_nav.control.tanner import tanner
from kr_nav.safety.stopping import upright
from kr_nav.theory.obstacles import EllipsoidSet


class PaperLaw:
    reach, is_routed = math.inf, False

    def steer(self, observation: Observation) -> Motion:
        parameters, shapes = observation.parameters, observation.obstacles.ellipses
        grown = observation.inflation
        a, b, centers = (
            shapes.a + grown,
            shapes.b + grown,
            upright(shapes.center - observation.pose.position, observation.lean),
        )
        minor = np.array([-np.sin(shapes.angle), np.cos(shapes.angle)]).T
        matrices = np.eye(2) + ((a / b) ** 2 - 1)[:, None, None] * minor[:, :, None] * minor[:, None, :]
        obstacles = EllipsoidSet(np.array([centers.real, centers.imag]).T, matrices, -(a**2))
        direction = descend(observation, obstacles, parameters.paper_k)
        linear, angular = tanner(observation, direction, abs(observation.estimate.to_minimum))
        return Motion(
            State.DRIVING, "following the paper's law", linear, angular, direction, parameters.paper_k
        )
