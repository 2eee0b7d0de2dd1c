"""Robots with inertia or wheels, driven by φ_k.

Each run lasts `duration`, or ends `within` that distance of x*. With `c`, it uses the switched potential.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.theory import validation
from kr_nav.theory.functions import OfPoint
from kr_nav.theory.motion import Motion, integrate
from kr_nav.theory.navigation import NavigationFunction

Field = Callable[[Array, Array], Array]


def torque(
    phi: NavigationFunction, x: Array, velocity: Array, damping: float | Field, h: OfPoint | None = None
) -> Array:
    """τ = −∇φ_k + d(x, ẋ) + h(x), where `damping` is the field d, or the K of d = −K ẋ.

    The paper leaves h out, but then the robot comes to rest where ∇φ_k = −h, not at the minimum.
    """
    if callable(damping):
        drag = damping(x, velocity)
    else:
        drag = -validation.positive(damping, "the damping") * np.asarray(velocity)
    return drag - phi.gradient(x) + (validation.points(h(x), phi.dimension, "h") if h else 0.0)


def mechanical_system(
    phi: NavigationFunction,
    start: ArrayLike,
    damping: float | Field,
    duration: float,
    *,
    M: OfPoint | None = None,
    g: Field | None = None,
    h: OfPoint | None = None,
    velocity: ArrayLike | None = None,
    c: float | None = None,
    within: float = 0.0,
) -> Motion:
    """M(x) ẍ + g(x, ẋ) + h(x) = τ under `torque`, with the state (x, ẋ).

    Without M, g and h it is the double integrator, ẍ = τ.
    """
    n = phi.dimension

    def rates(local: NavigationFunction, state: Array) -> Array:
        x, v = state[:n], state[n:]
        force: Array = torque(local, x, v, damping, h) - (h(x) if h else 0.0)
        if g:
            force = force - validation.points(g(x, v), n, "g")
        if M:
            force = np.linalg.solve(validation.positive_definite(M(x), n, "M"), force)
        return np.concatenate([v, force])

    x = validation.points(validation.vector(start, "the start"), n, "the start")
    v = np.zeros(n) if velocity is None else validation.points(velocity, n, "the velocity")
    return integrate(phi, rates, np.concatenate([x, v]), duration, c, within)


def drive_command(gradient: Array, heading: float, k_v: float, k_omega: float) -> tuple[float, float]:
    """Tanner's (v_c, ω_c). The desired heading is up the gradient, so the robot reverses to the goal."""
    error = math.atan2(gradient[1], gradient[0]) - heading
    wrapped = math.pi - (math.pi - error) % math.tau
    # A bare sign would switch infinitely often when the robot is side-on, so it ramps within 0.6° of that.
    sign = max(-1.0, min(1.0, 100 * math.cos(error)))
    return -sign * k_v * float(gradient @ gradient), k_omega * wrapped


def differential_drive(
    phi: NavigationFunction,
    pose: ArrayLike,
    duration: float,
    *,
    k_v: float = 1.0,
    k_omega: float = 1.0,
    damping: tuple[float, float] | None = None,
    c: float | None = None,
    within: float = 0.0,
) -> Motion:
    """A two-wheeled robot from `pose`, (x, y, θ), under `drive_command`.

    Without `damping` it is kinematic, and moves at the commanded speeds. With (k_vd, k_ωd) its state gains
    v and ω, with v̇ = v_c − k_vd v and ω̇ = ω_c − k_ωd ω; no theorem then rules out a collision.
    """
    if phi.dimension != 2:
        raise InputError(f"the world has dimension {phi.dimension}; a differential drive needs a plane")
    state = validation.points(validation.vector(pose, "the pose"), 3, "the pose (x, y, θ)")
    gains = validation.positive(k_v, "k_v"), validation.positive(k_omega, "k_omega")
    if damping is not None:
        drag = np.array(
            [validation.positive(k, "the damping") for k in validation.points(damping, 2, "the damping")]
        )
        state = np.concatenate([state, [0.0, 0.0]])

    def rates(local: NavigationFunction, state: Array) -> Array:
        command = drive_command(local.gradient(state[:2]), state[2], *gains)
        v, omega = command if damping is None else state[3:]
        motion = np.array([v * math.cos(state[2]), v * math.sin(state[2]), omega])
        return motion if damping is None else np.concatenate([motion, command - drag * state[3:]])

    return integrate(phi, rates, state, duration, c, within)
