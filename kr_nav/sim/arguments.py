"""The command-line arguments that choose a world."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from kr_nav.files import shipped
from kr_nav.files.columns import UNITS
from kr_nav.sim.world import World, load_world


def add_scenario_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        type=Path,
        metavar="SCENARIO",
        help=f"{shipped.choice('scenario')}; else the default hill",
    )
    parser.add_argument(
        "--terrain", type=Path, metavar="FILE",
        help="surveyed ground in place of the dome: ESRI ASCII, GeoTIFF, LAS, LAZ, x,y,z rows or a CSV grid",
    )  # fmt: skip
    parser.add_argument("--stand", type=Path, metavar="CSV", help="lay this stem map over the hill")
    parser.add_argument(
        "--diameter-unit", type=str.lower, choices=UNITS, help="of a stem map whose header gives none"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="seed of the trees, the start and the noise")


def world_of(arguments: Namespace) -> World:
    """Notes on what was made of the files go to standard error."""
    world = load_world(
        arguments.scenario, arguments.stand, arguments.seed, arguments.terrain, arguments.diameter_unit
    )
    for note in world.notes:
        print(note, file=sys.stderr)
    return world
