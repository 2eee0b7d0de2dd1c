"""Draw the manual's animation: `.venv/bin/python scripts/animate.py docs/images/climb.gif [SCENARIO]`."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from kr_nav.report.picture import Picture
from kr_nav.report.truth import Truth
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Trees, load_scenario
from kr_nav.sim.world import build_world, load_world

RIDGE = Path(__file__).parents[1] / "config" / "scenarios" / "ridge.yaml"
SCENARIO = replace(load_scenario(RIDGE, None, None), trees=Trees(density=1500, boulders=25))


def main(file: str, scenario: str = "") -> None:
    world = load_world(Path(scenario)) if scenario else build_world(SCENARIO)
    climb, stills = LocalClimb(world), []
    simulator = climb.simulator

    def watch(frame: Frame) -> None:
        if frame.obstacles:
            simulator.overlay.take(frame.obstacles)
        if simulator.is_due(2) or frame.state == "arrived":
            title = f"{simulator.now:.0f} s   {frame.state.value}: {frame.reason}"
            stills.append((title, np.array(simulator.score.places), simulator.overlay.shapes))

    print(climb.run(watch).summary(world.aim))
    path = np.array(simulator.score.places)
    target = world.target(path[-1])
    picture = Picture(world, Truth(world, np.append(path, target), margin=3), target)
    palette = picture.draw(*stills[-1]).quantize(255, kmeans=2)
    first, *rest = (
        picture.draw(*still).quantize(palette=palette, dither=Image.Dither.NONE) for still in stills
    )
    first.save(file, save_all=True, append_images=rest, duration=[80] * len(rest) + [2500], loop=0)


if __name__ == "__main__":
    main(*sys.argv[1:])
