"""The Tanner law, which makes a differential drive follow a direction."""

from __future__ import annotations

import cmath
import math

from kr_nav.control.law import Observation
from kr_nav.safety.stopping import stopping_speed

TURN_GAIN = 3.0  # k_ω, 1/s
LEAD = 0.5  # share of the reaction time by which the heading is looked ahead
AGILE, CLUMSIEST = 3.0, 0.2  # rad/m, top turn over top speed, that allows all of FACING; its least share
FACING = 1.3  # rad of heading error at which the robot only turns


def tanner(observation: Observation, direction: complex, distance: float) -> tuple[float, float]:
    """Linear and angular speed to follow `direction` and be able to stop within `distance`.

    ω = k_ω (θ_d − θ), as in the paper. Its speed ‖∇φ_k‖² is vanishingly small at any useful k, and its sign
    would drive where the lidar may not look, so the robot goes forward at what speed it can once it faces
    the right way.
    """
    parameters = observation.parameters
    error = cmath.phase(direction / observation.pose.heading)
    coming = error - observation.angular * LEAD * parameters.reaction_time
    braking = math.sqrt(2 * parameters.max_angular_acceleration * abs(coming))
    angular = math.copysign(min(TURN_GAIN * abs(coming), braking, parameters.max_angular_speed), coming)
    # The slower the turn is beside the speed, the more of it must be done before driving.
    agility = min(parameters.max_angular_speed / parameters.max_linear_speed / AGILE, 1.0)
    facing = max(1 - (error / (FACING * max(agility, CLUMSIEST))) ** 2, 0.0)
    return min(parameters.max_linear_speed * facing, stopping_speed(distance, parameters)), angular
