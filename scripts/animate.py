"""Draw the README's animation: `.venv/bin/python scripts/animate.py docs/images/climb.gif`."""

import sys

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from PIL import Image

from kr_nav.report.picture import FITTED, PATH, draw_world, outlines
from kr_nav.sim.climb import Frame, LocalClimb
from kr_nav.sim.scenario import Scenario, Start, Trees
from kr_nav.sim.world import build_world

SCENARIO = Scenario(seed=1, trees=Trees(density=1500), start=Start(position=(-20.0, 0.0)))


def main(file: str) -> None:
    climb = LocalClimb(build_world(SCENARIO))
    simulator, figure = climb.simulator, Figure(figsize=(9, 3.9), dpi=100)
    canvas, axes = FigureCanvasAgg(figure), figure.add_axes((0, 0, 1, 1))
    draw_world(axes, simulator.world, np.array([-20, 0j]), margin=2)
    axes.set(ylim=(-5.2, 5.2))
    axes.set_axis_off()
    axes.plot(0, 0, "k+", markersize=12)
    fitted = axes.add_collection(PolyCollection([], facecolors="none", edgecolors=FITTED, linewidths=1.5))
    (path,) = axes.plot([], [], color=PATH, linewidth=2)
    (robot,) = axes.plot([], [], "o", color=PATH, markersize=13, markeredgecolor="white")
    label = axes.text(0.01, 0.97, "", transform=axes.transAxes, va="top", backgroundcolor="white")
    pictures = []

    def draw(frame: Frame) -> None:
        if frame.obstacles:
            simulator.overlay.take(frame.obstacles)
        if simulator.is_due(2) or frame.state == "arrived":
            places = np.array(simulator.score.places)
            fitted.set_verts(outlines(simulator.overlay.shapes))
            path.set_data(places.real, places.imag)
            robot.set_data(places.real[-1:], places.imag[-1:])
            label.set_text(f"{simulator.now:.0f} s   {frame.state.value}: {frame.reason}")
            canvas.draw()
            pictures.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))

    print(climb.run(draw).summary())
    palette = pictures[-1].quantize(128, kmeans=2)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(file, save_all=True, append_images=rest, duration=[80] * len(rest) + [2500], loop=0)


if __name__ == "__main__":
    main(sys.argv[1])
