"""A climb whose readings pass through a driver's quirk, and the quirks of a first day on a real robot."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from kr_nav.geometry import quaternion, up_of
from kr_nav.inputs import Inputs
from kr_nav.pipeline import Pipeline
from kr_nav.sensing.attitude import GRAVITY
from kr_nav.sensing.readings import Cloud, Fix, Imu, Reading, Scan
from kr_nav.sim.climb import LocalClimb
from kr_nav.sim.world import World

Quirk = Callable[[list[Reading], float], list[Reading]]  # of one frame's readings, and the time


def quirky_climb(world: World, quirk: Quirk | None = None, **told: object) -> LocalClimb:
    """`told` are parameters that the robot is given, and that the simulator does not follow."""
    climb = LocalClimb(world)
    climb.pipeline = Pipeline(Inputs(replace(world.parameters, **told)))
    if quirk:
        simulator, step = climb.simulator, climb.simulator.step
        simulator.step = lambda: quirk(step(), simulator.now)
    return climb


def each(kind: type | tuple[type, ...], change: Callable[..., Reading]) -> Quirk:
    return lambda readings, now: [change(one) if isinstance(one, kind) else one for one in readings]


def once(kind: type | tuple[type, ...], when: float, change: Callable[..., Reading]) -> Quirk:
    """Only the first of its kind from that time on."""
    left = [change]

    def quirk(readings: list[Reading], now: float) -> list[Reading]:
        return [
            left.pop()(one) if left and now >= when and isinstance(one, kind) else one for one in readings
        ]

    return quirk


def queued(delay: Callable[[float], float]) -> Quirk:
    """Sweeps keep their true stamps, and come as many seconds late as `delay` says for the time."""
    queue: deque[tuple[float, Reading]] = deque()

    def quirk(readings: list[Reading], now: float) -> list[Reading]:
        queue.extend((now + delay(now) - 1e-6, one) for one in readings if isinstance(one, Scan | Cloud))
        prompt = [one for one in readings if not isinstance(one, Scan | Cloud)]
        while queue and queue[0][0] <= now:
            prompt.append(queue.popleft()[1])
        return prompt

    return quirk


def weightless(offset: float) -> Quirk:
    """Gravity is taken out of the acceleration, as a BNO055 does, leaving `offset` on z."""

    def change(imu: Imu) -> Imu:
        rest = imu.linear_acceleration - GRAVITY * np.array(up_of(imu.orientation)) + [0, 0, offset]
        return replace(imu, linear_acceleration=tuple(rest.tolist()))

    return each(Imu, change)


def boastful(sigma: float) -> Quirk:
    """An SBAS fix whose error is made up from HDOP, as by nmea_navsat_driver. `sigma` is of its height."""
    return each(Fix, lambda fix: replace(fix, status=1, variance=sigma**2, horizontal_variance=sigma**2 / 16))


def spoilt(reading: Reading, random: np.random.Generator, name: str | None = None) -> Reading:
    """With one field changed: a little, a lot, or to what is no number."""
    name = name or random.choice([field.name for field in fields(reading) if field.name != "fault"])
    value, size = getattr(reading, name), 10 ** random.uniform(-1.5, 2.5)
    special = random.choice([0.0, math.nan, math.inf, -math.inf, 1e9]) if random.random() < 0.25 else None
    if isinstance(value, str):
        value = "spoilt"
    elif isinstance(value, int):
        value = int(random.choice([other for other in range(-2, 3) if other != value]))
    elif isinstance(value, np.ndarray):
        ways = value * size, np.roll(value, random.integers(value.size)), random.uniform(0, size, value.shape)
        value = (ways[random.integers(3)] if special is None else np.full(value.shape, special)).astype("f4")
    elif name == "orientation" and special is None:
        value = quaternion(*random.uniform(-1, 1, 3) * [0.8, 0.8, math.pi])
    elif value is not None:
        changed = value + size * random.normal(size=np.shape(value))
        changed = changed if special is None else np.full(np.shape(value), special)
        value = tuple(changed.tolist()) if isinstance(value, tuple) else float(changed)
    return replace(reading, **{name: value})
