"""Stopping distances, and the speed that is safe among some returns.

The robot is a disc, so turning on the spot is taken to be safe.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from kr_nav.arrays import Array
from kr_nav.parameters import Parameters
from kr_nav.sensing.sweep import Sweep

MARGIN = 0.02  # m short of a return at which the robot stops
CREEP = 0.08  # m/s allowed past a return that the straight path clears
AHEAD = math.radians(40)  # to each side, which the lidar must see
WIDEST_SHADOW = math.radians(20)  # of that which it may miss: a mast's, and under the robot's width at 1 m


def stopping_speed(distance: float, parameters: Parameters) -> float:
    """The greatest speed from which the robot stops within `distance`, given its delay and braking."""
    braking, delay = parameters.max_linear_acceleration, parameters.reaction_time
    return braking * (math.sqrt(delay**2 + 2 * max(distance, 0.0) / braking) - delay)


def stopping_distance(parameters: Parameters, scan_period: float) -> float:
    """The gap at top speed beyond which something that appears in the way is not touched.

    It may wait one period to be seen, and if it is only a beam or two wide, another to be seen again.
    """
    speed = parameters.max_linear_speed
    delay = parameters.reaction_time + 2 * scan_period
    return MARGIN + speed * delay + speed**2 / (2 * parameters.max_linear_acceleration)


def reach(parameters: Parameters) -> float:
    """The distance from the robot's centre beyond which no return can limit its speed."""
    speed = parameters.max_linear_speed
    stop = speed * parameters.reaction_time + speed**2 / (2 * parameters.max_linear_acceleration)
    return parameters.robot_radius + MARGIN + 1.5 * stop


def upright(offsets: Array, lean: complex) -> Array:
    """Offsets from the base, each made an offset from the nearest point of the robot's leaning axis.

    On a slope the top of the robot overhangs its base by `lean`, and trunks do not lean with it.
    """
    return (
        offsets - lean * np.minimum(np.maximum((offsets / lean).real, 0.0), 1.0)
        if abs(lean) > 1e-3
        else offsets
    )


def returns_of(sweep: Sweep) -> Array:
    """Everything that the sweep met, in its robot frame. What is too close to measure touches the robot."""
    return sweep.points[sweep.hit | sweep.too_close]


def speed_limit(returns: Array, sent: Sequence[float], angular: float, parameters: Parameters) -> float:
    """The forward speed that is safe among some `returns`, in the robot frame, while turning at `angular`.

    `sent` are the speeds commanded over the last reaction time, which may yet carry the robot on.
    """
    coasting = parameters.reaction_time * sum(sent) / len(sent)

    def within(run: float) -> float:
        braking = math.sqrt(2 * parameters.max_linear_acceleration * max(run - coasting - 1e-9, 0.0))
        return min(braking, stopping_speed(run, parameters))

    # The robot closes on a return at v cos(bearing), for the worst bearing that the turn may bring.
    swing = angular * (parameters.reaction_time + max(sent) / (2 * parameters.max_linear_acceleration))
    off_course = np.maximum(np.abs(np.angle(returns * cmath.rect(1.0, -swing / 2))) - abs(swing) / 2, 0.0)
    gaps = np.maximum(np.abs(returns) - parameters.robot_radius - MARGIN, 1e-12)
    limit = within(1 / max((np.cos(off_course) / gaps).max(), 1e-9))
    if limit < CREEP:
        limit = max(limit, min(within(straight_run(returns, parameters.robot_radius) - MARGIN), CREEP))
    return limit


def straight_run(points: Array, radii: Array | float) -> float:
    """How far the robot's centre can go straight on before it is within `radii` of one of the points."""
    chord = (radii + MARGIN / 2) ** 2 - points.imag**2
    in_path = (chord > 0) & (points.real > 0)
    return float((points.real[in_path] - np.sqrt(chord[in_path])).min(initial=math.inf))


def blind_ahead(sweep: Sweep, masked: Array) -> bool:
    """Is too much of the way ahead outside the lidar's view, or on these masked beams?"""
    rays = sweep.points - sweep.origin
    bearings = np.angle(rays[(rays.real > 0) & ~masked])
    edges = np.concatenate([[-AHEAD], np.sort(bearings[np.abs(bearings) < AHEAD]), [AHEAD]])
    return bool((edges[1:] - edges[:-1]).max() > WIDEST_SHADOW)
