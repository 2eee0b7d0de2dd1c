"""Write an outing as a scenario, with its terrain and its stem map."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from kr_nav.arrays import Array
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing.ground import Ground
from kr_nav.replay.outing.outing import Outing
from kr_nav.sim.scenario import FORMAT, Scenario
from kr_nav.sim.world.bodies import Walls

NAMES = SCENARIO, GROUND, UNSEEN, STEMS = "scenario.yaml", "ground.asc", "unseen.asc", "stems.csv"
PATIENCE = 1.5  # times as long as the outing, or as its track at top speed, that a rerun may take
SMALLEST = 0.1  # m of radius, of a simulated robot
ROOM = 0.02  # m that it needs round it at the start
INLAND = 2.0  # m from the terrain's edge, of a goal
#: These describe the real sensors and the real place, and would misdescribe the simulated ones.
NOT_SIMULATED = (
    "objective", "autostart", "lidar_input", "lidar_pose", "imu_pose", "gps_pose", "ignored_sectors",
    "zero_is_clear", "scan_is_cropped", "scan_order", "scan_stamp", "enable_stamped_cmd_vel", "boundary",
)  # fmt: skip


def write_scenario(outing: Outing, folder: Path) -> list[str]:
    """Gives notes on what had to be assumed."""
    notes, ground, parameters = list[str](), outing.ground, _parameters(outing.parameters)
    radius = parameters.get("robot_radius", Parameters.robot_radius) + ROOM
    start = outing.track[:1]
    found: list[Any] = [outing.stems, outing.boulders, outing.walls, outing.ditches]
    stems, boulders, walls, ditches = kept = [part[part.distance(start)[:, 0] > radius] for part in found]
    if crowding := sum(map(len, found)) - sum(map(len, kept)):
        notes.append(f"{crowding} things that touch the robot at its start are left out of the scenario.")
    if outing.parameters.boundary:
        notes.append(
            "The boundary is left out of the scenario, since the simulated GPS is not at the real place."
        )
    _write_grid(folder / GROUND, ground, ground.heights + round(outing.elevation or 0.0), "%.3f")
    _write_grid(folder / UNSEEN, ground, ground.is_unseen, "%d")
    rows = np.array([stems.center.real, stems.center.imag, 2 * stems.a]).T
    np.savetxt(folder / STEMS, rows, "%.3f", ",", header="x_m,y_m,diameter_m", comments="")
    driving = np.abs(np.diff(outing.track)).sum() / outing.parameters.max_linear_speed
    scenario = {
        "format": FORMAT,
        "time_limit": max(Scenario.time_limit, round(PATIENCE * max(outing.times[-1], driving))),
        "approximate": True,
        "terrain": {"grid": GROUND, "unseen": UNSEEN},
        "trees": {"stand": STEMS} if len(stems) else {"density": 0},
        "start": {"position": _rounded(0, 0), "heading": round(float(np.angle(outing.poses[0].heading)), 4)},
        "goal": _goal(outing, notes),
        **outing.equipment,
        "parameters": parameters,
        "obstacles": _obstacles(boulders),
        "walls": _lines(walls, "thickness"),
        "ditches": _lines(ditches, "width"),
    }
    axes = "x is east and y north" if outing.earth.knows_north else "on the axes of the odometry"
    end = outing.track[-1]
    comment = (
        f"# What a bag showed. Places are in metres from its start; {axes}.\n"
        f"# The recorded robot ended at [{end.real:.2f}, {end.imag:.2f}], after {outing.times[-1]:.0f} s.\n"
    )
    given = {key: value for key, value in scenario.items() if value}
    text = yaml.safe_dump(given, default_flow_style=None, sort_keys=False, width=110)
    (folder / SCENARIO).write_text(comment + text, encoding="utf-8")
    return notes


def _parameters(parameters: Parameters) -> dict[str, Any]:
    """Those that are not the defaults."""
    values, usual = asdict(parameters), asdict(Parameters())
    values["robot_radius"] = max(parameters.robot_radius, SMALLEST)
    return {
        name: value for name, value in values.items() if value != usual[name] and name not in NOT_SIMULATED
    }


def _goal(outing: Outing, notes: list[str]) -> list[float] | None:
    goal, track, ground = outing.goal, outing.track, outing.ground
    if not outing.has_heights:
        notes.append("Nothing measured a slope, so the scenario's ground is level.")
    if goal is None and outing.has_heights and outing.parameters.objective == "hill":
        return None
    if goal is None:
        goal = track[np.abs(track).argmax()]
        notes.append("The scenario has nothing to climb or seek, so its goal is the track's farthest place.")
    low, high = ground.corner + INLAND * (1 + 1j), ground.far_corner - INLAND * (1 + 1j)
    inland = complex(np.clip(goal.real, low.real, high.real), np.clip(goal.imag, low.imag, high.imag))
    if inland != goal:
        notes.append(f"The goal lay {abs(goal - inland):.0f} m beyond the terrain, and is moved onto it.")
    return _rounded(inland.real, inland.imag)


def _obstacles(shapes: Ellipses) -> list[dict[str, Any]]:
    return [
        {
            "center": _rounded(center.real, center.imag),
            "radii": _rounded(a, b),
            "angle": round(float(angle), 3),
        }
        for center, a, b, angle in zip(shapes.center, shapes.a, shapes.b, shapes.angle)
    ]


def _lines(lines: Walls, breadth: str) -> list[dict[str, Any]]:
    return [
        {"ends": _rounded(*ends.view(float)), breadth: round(2 * float(half.imag), 3)}
        for ends, half in zip(lines.spines(2), lines.half)
    ]


def _rounded(*numbers: float) -> list[float]:
    return [round(float(number), 3) for number in numbers]


def _write_grid(file: Path, ground: Ground, values: Array, form: str) -> None:
    """An ESRI ASCII grid."""
    (rows, columns), corner = values.shape, ground.corner
    header = f"ncols {columns}\nnrows {rows}\nxllcenter {corner.real}\nyllcenter {corner.imag}\n"
    np.savetxt(file, values[::-1], form, header=f"{header}cellsize {ground.cell}", comments="")
