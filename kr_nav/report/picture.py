"""A climb from above: the ground, what truly stands on it, the shapes that the robot fitted, and its path.

It is drawn with Pillow, since loading and running matplotlib would take a fifth as long as the climb.
"""

from __future__ import annotations

import importlib.util
import math
import textwrap
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.report.truth import Truth, round125
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import Walls

INK, FITTED, PATH, GRADIENT = "#20261f", "#f0621d", "#1c57b8", "#0d8a8a"
FINE = 2  # times the size at which it is drawn, which smooths the edges
WIDTH, HEIGHT, LEFT, TOP, SIDE = 900, 990, 85, 80, 770  # pixels: the picture's, and the map's place in it
ARROW, ARROW_GAP = 34, 45  # pixels
_RIM = np.exp(2j * np.pi * np.arange(25) / 24)


class Picture:
    """Pixels are complex too: x to the right, and y down."""

    def __init__(self, world: World, truth: Truth, target: complex) -> None:
        self.world, self.truth, self.target = world, truth, target
        self._map = truth.ground.resize((FINE * SIDE, FINE * SIDE)).convert("RGB")
        pen = ImageDraw.Draw(self._map)
        for layer in truth.layers:
            shapes = layer.shapes
            for outline in shapes.corners() if isinstance(shapes, Walls) else shapes.outline(compass=_RIM):
                pen.polygon(_flat(self._pixels(outline)), layer.colour, layer.colour)

    def draw(self, title: str, path: Array, fitted: Ellipses, descents: Sequence[Pose] = ()) -> Image.Image:
        """Each of `descents` stands on the path, and faces down the gradient as estimated there."""
        chart, page = self._map.copy(), Image.new("RGB", (FINE * WIDTH, FINE * HEIGHT), "white")
        pen = ImageDraw.Draw(chart)
        for outline in fitted.outline(compass=_RIM):
            _mark(pen, "line", self._pixels(outline), FITTED)
        _mark(pen, "path", self._pixels(np.append(path[::4], path[-1])), PATH)
        last = complex(math.inf)
        for descent in descents:
            if abs((tail := self._pixels(descent.position)) - last) > ARROW_GAP:
                _mark(
                    pen,
                    "arrow",
                    np.array([last := tail, tail + ARROW * descent.heading.conjugate()]),
                    GRADIENT,
                )
        _mark(pen, "ring", self._pixels(path[:1]), PATH)
        _mark(pen, "cross", self._pixels(np.array([self.target])), INK)
        page.paste(chart, (FINE * LEFT, FINE * TOP))

        pen = ImageDraw.Draw(page)
        lines = [part for line in title.splitlines() for part in textwrap.wrap(line, 100, max_lines=2)]
        for above, line in enumerate(reversed(lines)):
            _write(pen, complex(LEFT + SIDE / 2, TOP - 14 - 18 * above), line, "mm", 15)
        self._axes(pen)
        self._legend(pen, bool(descents))
        return page.reduce(FINE)

    def _pixels(self, places: Any) -> Any:
        return (places - self.truth.low).conjugate() * SIDE / self.truth.side + 1j * SIDE

    def _axes(self, pen: ImageDraw.ImageDraw) -> None:
        """In the scenario's coordinates."""
        side, corner = self.truth.side, complex(LEFT, TOP + SIDE)
        low, gap = self.truth.low + complex(*self.world.scenario.terrain.origin), round125(side / 8)
        pen.rectangle(_flat(np.array([corner - 1j * SIDE, corner + SIDE])), outline=INK, width=FINE)
        for first, along, out, anchor in (low.real, 1, 1j, "mt"), (low.imag, -1j, -1, "rm"):
            for value in gap * np.arange(math.ceil(first / gap), math.floor((first + side) / gap) + 1):
                foot = corner + along * (value - first) * SIDE / side
                pen.line(_flat(np.array([foot, foot + 5 * out])), INK, FINE)
                _write(pen, foot + 9 * out, f"{value + 0.0:.10g}", anchor)
        caption = "; ".join(filter(None, ["metres east and north", self.truth.contours]))
        _write(pen, corner + SIDE / 2 + 40j, caption, "mm")

    def _legend(self, pen: ImageDraw.ImageDraw, has_arrows: bool) -> None:
        entries = [("path", PATH, "path"), ("ring", PATH, "start"), ("cross", INK, self.world.aim)]
        entries += [
            ("line", FITTED, "fitted by the robot"),
            *[("arrow", GRADIENT, "estimated −∇f0")] * has_arrows,
        ]
        entries += [("swatch", layer.colour, layer.name) for layer in self.truth.layers]
        for index, (kind, colour, name) in enumerate(entries):
            left = complex(LEFT + SIDE / 4 * (index % 4), TOP + SIDE + 68 + 19 * (index // 4))
            _mark(pen, kind, left + np.array([0, 24]), colour)
            _write(pen, left + 32, name, "lm")


def _mark(pen: ImageDraw.ImageDraw, kind: str, pixels: Array, colour: str) -> None:
    middle = pixels.mean()
    if kind == "ring":
        pen.ellipse(_flat(middle + np.array([-5 - 5j, 5 + 5j])), "white", colour, 2 * FINE)
        return
    if kind == "cross":
        pixels = middle + 8 * np.array([-1, 1, 0, 1j, -1j])
    elif kind == "arrow":
        back = 8 * np.exp(1j * np.angle(pixels[0] - pixels[1]))
        pixels = np.append(pixels, pixels[1] + back * np.array([1 + 0.5j, 0, 1 - 0.5j]))
    pen.line(_flat(pixels), colour, round(FINE * {"path": 3, "swatch": 11, "line": 1.5}.get(kind, 2)))


def _write(pen: ImageDraw.ImageDraw, at: complex, text: str, anchor: str, size: int = 14) -> None:
    pen.text((FINE * at.real, FINE * at.imag), text, INK, _font(size), anchor)


def _flat(pixels: Array) -> list[float]:
    return list((FINE * pixels.astype(complex)).view(float))


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    """DejaVu Sans: in matplotlib's wheel, or among the system's fonts where apt installed matplotlib."""
    package = importlib.util.find_spec("matplotlib")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(name="matplotlib")
    file = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(str(file) if file.exists() else file.name, FINE * size)
