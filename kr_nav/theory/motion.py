"""Integrate a robot's equations of motion under φ_k, switching as it senses obstacles."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.theory import validation
from kr_nav.theory.flows import in_range, safe_radius
from kr_nav.theory.functions import norm
from kr_nav.theory.navigation import NavigationFunction

Rates = Callable[[NavigationFunction, Array], Array]
_MAX_STEPS = 200_000
_CONTACT = 1e-9  # a robot that has less room than this to go on has hit something
_REST = 1e-4  # one that stays this near a minimum has stopped


@dataclass(frozen=True)
class Motion:
    times: Array  # [steps + 1]
    states: Array  # [steps + 1, size], the position first
    points: Array  # [steps + 1, n]
    outcome: str  # "arrived", "at rest" in some minimum, "collided", "out of time" or "solver failed"

    @property
    def end(self) -> Array:
        return self.points[-1]


def integrate(
    phi: NavigationFunction, rates: Rates, state: Array, duration: float, c: float | None, within: float
) -> Motion:
    """Run d(state)/dt = rates(φ, state) for `duration`, or until the robot is `within` so far of x*."""
    n, goal = phi.dimension, phi.objective.minimizer
    duration = validation.positive(duration, "the duration")
    known = np.zeros(len(phi.obstacles), bool)
    local = phi if c is None else phi.aware_of(known)
    phi.require_free(state[:n], "the start")
    times, states, outcome = [0.0], [state], ""
    strides: Iterator[tuple[float, Array]] = iter(())

    while not outcome:
        x = states[-1][:n]
        beta, gradients = phi.factors(x)
        sensed = in_range(beta, c) & ~known
        known |= sensed
        if len(states) < 2 or norm(x - states[-2][:n]) > _REST or not _at_minimum(local, x):
            last_moving = times[-1]
        if goal is not None and norm(x - goal) < within:
            outcome = "arrived"
        elif safe_radius(beta, gradients) < _CONTACT:
            outcome = "collided"
        elif times[-1] > 2 * last_moving > 0:
            outcome = "at rest"
        elif times[-1] >= duration * (1 - 1e-12):
            outcome = "out of time"
        else:
            if sensed.any() or (stride := next(strides, None)) is None:
                strides = _strides(phi, lambda y: rates(local, y), states[-1], times[-1], duration)
                stride = next(strides, None)
            if stride is None or len(times) > _MAX_STEPS:
                outcome = "solver failed"
            else:
                times.append(stride[0])
                states.append(stride[1])
    return Motion(np.array(times), np.array(states), np.array(states)[:, :n], outcome)


def _at_minimum(phi: NavigationFunction, x: Array) -> bool:
    g, jacobian = phi.scaled_derivatives(x)
    return bool(norm(g) < _REST * np.linalg.eigvalsh(jacobian)[0])


def _strides(
    phi: NavigationFunction, rates: Callable[[Array], Array], state: Array, begin: float, end: float
) -> Iterator[tuple[float, Array]]:
    """Times and states along the solution, so close together that no obstacle fits between two.

    ‖∇φ_k‖ spans many powers of ten along one path, so the solver is implicit and chooses its own steps.
    After an age on a plateau its clock grows too coarse for the slope beyond, and a new solver must go on.
    """
    from scipy.integrate import BDF

    n, now = phi.dimension, 0.0
    solver = BDF(lambda _, y: rates(y), now, state, end - begin, rtol=1e-7, atol=1e-9)
    while solver.status == "running" and solver.step() is None and solver.step_size > 1e-10 * solver.t:
        curve = solver.dense_output()
        while now < solver.t:
            room, lapse = safe_radius(*phi.factors(state[:n])) / 4, solver.t - now
            while norm((x := curve(now + lapse)[:n]) - state[:n]) > room or not phi.is_free(x):
                if now + (lapse := lapse / 2) == now:
                    return
            now += lapse
            state = curve(now)
            yield begin + now, state
