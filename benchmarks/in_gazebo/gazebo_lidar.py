"""How true is Gazebo's lidar? One scan without noise in each of three worlds, against their geometry."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from kr_nav.arrays import Array
from kr_nav.sim.gazebo.export import write_world
from kr_nav.sim.scenario import Lidar, Noise, Obstacle, Scenario, Start, Terrain, Trees, Wall
from kr_nav.sim.world import build_world

FIELD = Scenario(
    terrain=Terrain(height=0, radii=(15, 15)),
    trees=Trees(density=0),
    start=Start(position=(0, 0), heading=0),
    noise=Noise(range=0),
)
LOW = 0.01  # m; from this height, even a slight dip meets the ground within range


def scan(scenario: Scenario, height: float | None = None) -> tuple[Array, Array]:
    """Bearings and ranges, from a robot that is held level."""
    environment = os.environ | {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"kr_nav_{os.getpid()}"}
    with tempfile.TemporaryDirectory() as folder:
        sdf = ElementTree.parse(file := write_world(build_world(scenario), Path(folder)))
        (model,) = sdf.findall(".//model[@name='robot']")
        ElementTree.SubElement(model, "static").text = "true"
        model.findall("pose")[0].text = "0 0 0 0 0 0"
        if height is not None:
            model.findall(".//sensor[@name='gpu_lidar']/pose")[0].text = f"0 0 {height} 0 0 0"
        sdf.write(file)
        with subprocess.Popen(
            ["gz", "sim", "-s", "-r", file], env=environment, stderr=subprocess.DEVNULL
        ) as server:
            try:
                echo = ["gz", "topic", "-e", "-n", "1", "--json-output", "-t", "/scan"]
                said = subprocess.check_output(echo, env=environment, timeout=120)
            finally:
                server.terminate()
    message = json.loads(said.splitlines()[0])
    rows = np.array(message["ranges"], float).reshape(-1, message["count"])
    # The bridge passes on the middle row.
    return message["angleMin"] + message["angleStep"] * np.arange(message["count"]), rows[len(rows) // 2]


def bearing_errors(field: Scenario) -> Array:
    """In degrees. A wall that is met at a slant turns an error of bearing into one of range."""
    errors = []
    for turn in 0.2, 0.2 + np.pi / 4:
        normals = np.exp(1j * (turn + np.pi / 2 * np.arange(4)))
        ends = 4.05 * normals[:, None] * [1 - 1j, 1 + 1j]
        walls = tuple(Wall(ends=tuple(pair.view(float)), thickness=0.1) for pair in ends)
        bearings, ranges = scan(replace(field, walls=walls))
        slant = np.abs((bearings - turn + np.pi / 4) % (np.pi / 2) - np.pi / 4)
        errors.append((np.arccos(np.minimum(4 / ranges, 1)) - slant)[(slant > 0.3) & (slant < 0.76)])
    return np.degrees(np.abs(np.concatenate(errors)))


def thin_trunks(field: Scenario) -> tuple[int, int, int]:
    """Beams that should meet one, those of them that miss, and beams that meet one and should not."""
    random = np.random.default_rng(10_000)
    centers = random.uniform(2, 8, 90) * np.exp(
        2j * np.pi * (np.arange(90) + random.uniform(0, 0.3, 90)) / 90
    )
    trunks = tuple(Obstacle(center=(c.real, c.imag), radii=(0.04,)) for c in centers)
    bearings, ranges = scan(replace(field, obstacles=trunks))
    local = centers * np.exp(-1j * bearings)[:, None]
    should, does = ((local.real > 0) & (np.abs(local.imag) < 0.04)).any(axis=1), np.isfinite(ranges)
    return should.sum(), (should & ~does).sum(), (does & ~should).sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beams", type=int, default=Lidar().beams)
    field = replace(FIELD, lidar=Lidar(beams=parser.parse_args().beams))
    errors = bearing_errors(field)
    print(f"Bearing error: median {np.median(errors):.2f}°, greatest {errors.max():.2f}°")
    dips = np.degrees(np.arcsin(LOW / scan(field, LOW)[1]))
    print(f"Dip: {dips.min():.2f}° to {dips.max():.2f}°")
    print(
        "Trunks 8 cm thick, 2 to 8 m off: {} beams should hit, {} miss, {} others hit".format(
            *thin_trunks(field)
        )
    )


if __name__ == "__main__":
    main()
