"""The world and the parameters of one run in Gazebo, which the launch file and the referee both work out."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from kr_nav.errors import InputError
from kr_nav.files.parameter_file import read_parameters
from kr_nav.parameters import Parameters
from kr_nav.sim.gazebo.export import check_world
from kr_nav.sim.world import World, build_world

READY = "Gazebo is running"  # what the referee says when the nodes may start


def with_parameters(world: World, source: Path | None, file: Path | None) -> tuple[World, Parameters]:
    """Lay a parameter file over the scenario's parameters. Its `robot_radius` sizes the simulated robot."""
    check_world(world, source)
    if file is not None:
        given = read_parameters(file, base=world.scenario.parameters)
        try:
            world = build_world(replace(world.scenario, parameters=given))
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
    return world, read_parameters(file, base=world.parameters)
