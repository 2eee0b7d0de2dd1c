"""`kr-nav check`: does the paper's guarantee hold in this world, and what does φ_k look like there?"""

from __future__ import annotations

import argparse
from collections import Counter
from dataclasses import asdict
from pathlib import Path

from rich.console import Console

from kr_nav.errors import InputError
from kr_nav.experiments import pictures
from kr_nav.experiments.results import Row, as_json, as_table, progress
from kr_nav.experiments.world_file import read_world
from kr_nav.files import shipped
from kr_nav.files.output import output_folder
from kr_nav.theory import validation
from kr_nav.theory.conditions import WorldCheck, check_world
from kr_nav.theory.critical import CriticalPoint, critical_points, least_k, morse_count_holds
from kr_nav.theory.navigation import NavigationFunction
from kr_nav.theory.obstacles import Obstacle, stack

PICTURE = "levels.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("world", type=Path, metavar="WORLD", help=shipped.choice("world"))
    parser.add_argument("--k", type=float, metavar="K", help="the order to draw (default: the file's, or 10)")
    parser.add_argument(
        "--k-max", type=int, default=200, metavar="N", help="the last k to try (default: 200)"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help=f"folder for {PICTURE}")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of a table")


def run(arguments: argparse.Namespace) -> int:
    """The run succeeds if the guarantee holds."""
    world = read_world(shipped.find(arguments.world, "world"))
    k = world.k if arguments.k is None else validation.positive(arguments.k, "--k")
    validation.positive(arguments.k_max, "--k-max")
    objective, obstacles, workspace = world.make()
    picture = output_folder(arguments.out, "check", [PICTURE]) / PICTURE if objective.dimension > 1 else None

    check = check_world(objective, obstacles, workspace)
    points: list[CriticalPoint] = []
    search: Row = {"critical_points": None, "all_points_found": None, "least_k": None}
    try:
        phi = NavigationFunction(objective, obstacles, workspace, k)
    except InputError:
        # The check has already named the overlap or the buried goal. Such a world can only be drawn.
        phi = NavigationFunction(objective, stack(obstacles, objective.dimension), workspace, k)
    else:
        with progress("Searching for critical points"):
            points = critical_points(phi)
            search = {
                "critical_points": [asdict(point) for point in points],
                "all_points_found": morse_count_holds(phi, points),
                "least_k": least_k(phi, arguments.k_max),
            }
    if picture:
        _draw(phi, obstacles, check, points, picture)

    if arguments.json:
        verdict = {"holds": check.holds, "max_condition_number": check.max_condition_number, **asdict(check)}
        print(as_json({**verdict, "k": k, **search, "picture": picture and str(picture)}))
    else:
        _print_check(check)
        if points:
            _print_search(points, search, k, arguments.k_max)
        if picture:
            print(f"Level sets: {picture}")
    return 0 if check.holds else 1


def _draw(
    phi: NavigationFunction,
    shapes: list[Obstacle],
    check: WorldCheck,
    points: list[CriticalPoint],
    path: Path,
) -> None:
    plane = "" if phi.dimension == 2 else ", on a plane through the goal"
    figure, [axes] = pictures.panels(f"Level sets at k = {phi.k:g}{plane}")
    pictures.draw_world(axes, phi, shapes, check.culprits)
    pictures.draw_points(axes, points)
    for i in range(len(shapes)) if len(shapes) <= 30 else check.culprits:
        axes.annotate(str(i), tuple(shapes[i].center[:2]), ha="center", va="center", fontsize=8)
    pictures.save(figure, path)


def _print_check(check: WorldCheck) -> None:
    if check.holds:
        print("The guarantee holds: at every large enough k, almost every start leads to the goal.")
    else:
        print("The guarantee does not hold:", *check.failures, sep="\n  ")
    rows = [
        {
            "obstacle": i,
            "gap": obstacle.gap,
            "gap_to": "wall" if obstacle.nearest is None else obstacle.nearest,
            "goal_distance": obstacle.goal_distance,
            "mu_min": obstacle.mu_min,
            "general_margin": obstacle.general_margin,
            "ellipsoid_margin": obstacle.ellipsoid_margin,
            "max_condition_number": obstacle.max_condition_number,
        }
        for i, obstacle in enumerate(check.obstacles)
    ]
    if rows:
        Console().print(as_table(rows))
        limit = check.max_condition_number
        print(f"f0's condition number is {check.condition_number:.4g}; the limit is {limit:.4g}.")


def _print_search(points: list[CriticalPoint], search: Row, k: float, k_max: int) -> None:
    kinds = ", ".join(f"{kind} × {count}" for kind, count in Counter(point.kind for point in points).items())
    print(f"Critical points at k = {k:g}: {kinds}.")
    for point in points:
        if point.kind == "false minimum":
            print(f"  false minimum at {validation.show(point.x)}")
    if not search["all_points_found"]:
        print("  Their indices do not add up, so the search has missed some.")
    if search["least_k"]:
        print(f"The least k with no false minimum is {search['least_k']}.")
    else:
        print(f"Every k up to {k_max} has a false minimum; --k-max tries further.")
