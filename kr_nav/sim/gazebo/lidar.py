"""The scenario's lidar in Gazebo, which reads each beam from the nearest pixel of a cube of depth images."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from kr_nav.sim import robot
from kr_nav.sim.equipment import Lidar
from kr_nav.sim.gazebo.sdf import LIDAR_MASK, sensor, tag
from kr_nav.sim.robot import LIVOX_HIGHEST, LIVOX_LOWEST, RINGS
from kr_nav.sim.world import World

# Gazebo gives a face of the cube as many pixels as it has beams across or rows down, rounded up to 128, 256,
# 512 or 1024. So a 2-D lidar with few beams has its one row many times over. The bridge sends the middle one.
ROWS = 129  # for 256 pixels, at a sixth more of the whole run's computing; 512 would nearly double it
HAIR = 1e-4  # rad above and below level, since the rows may not quite coincide
SHOWN, SHOWN_RATE = 120, 5  # rays that the window draws, and Hz


def lidars(world: World) -> Iterator[Element]:
    """The robot's, and a sparse twin for the window, which Gazebo renders only while that is open."""
    lidar, pose = world.scenario.lidar, world.robot.lidar_pose
    beams, rows = grid(lidar)
    spans = {"plane": (-HAIR, HAIR), "rings16": (RINGS[0], RINGS[-1]), "livox": (LIVOX_LOWEST, LIVOX_HIGHEST)}
    lowest, highest = map(float, spans[lidar.model])

    def rays(beams: int, rows: int, *more: Element) -> Element:
        scan = {"horizontal": _fan(*replace(lidar, beams=beams).angles, beams)}
        if rows > 1:
            scan["vertical"] = {"samples": rows, "min_angle": lowest, "max_angle": highest}
        reach = {"min": max(lidar.min_range, robot.RANGE_MIN), "max": lidar.range}
        return tag("lidar", *more, scan=scan, range=reach, visibility_mask=LIDAR_MASK)

    noisy = rays(beams, rows, tag("noise", type="gaussian", stddev=world.scenario.noise.range))
    topic = "/lidar" if lidar.is_3d else "/scan"  # Gazebo sends a cloud on `points` under it
    yield sensor("gpu_lidar", "gpu_lidar", topic, robot.LIDAR, lidar.rate, pose, noisy)
    layers = 3 if lidar.is_3d else 1
    sparse = rays(min(beams, SHOWN // layers), layers)
    yield sensor("rays", "gpu_lidar", "/rays", robot.LIDAR, SHOWN_RATE, pose, sparse)


def grid(lidar: Lidar) -> tuple[int, int]:
    """Beams across and rows down. Gazebo has only grids, so a Livox becomes one of as many points."""
    if lidar.model == "livox":
        rows = max(2, round(math.sqrt(lidar.beams / 20)))
        return max(lidar.beams // rows, 8), rows
    if lidar.is_3d:
        return lidar.beams, len(RINGS)
    on_a_face = int(lidar.beams * min(1.0, math.pi / 2 / lidar.field_of_view))
    return lidar.beams, ROWS if on_a_face < ROWS else 1


def _fan(first: float, step: float, count: int) -> dict[str, float]:
    """Turned a little if a beam lies on an edge of the cube, where it would read from 90° away."""
    fans = first + step * (np.arange(count) + np.arange(0, 1, 0.02)[:, None])
    # Four edges rule out less than 0.8 of a step, so one of these is always clear.
    is_clear = np.abs(fans % (math.pi / 2) - math.pi / 4).min(axis=1) > 0.09 * min(step, math.radians(1))
    bearings = fans[is_clear.argmax()]
    return {"samples": count, "min_angle": float(bearings[0]), "max_angle": float(bearings[-1])}
