"""A climb from above: the ground, what truly stands on it, the shapes that the robot fitted, and its path.

It is drawn with Pillow, since loading and running matplotlib would take a fifth as long as the climb.
"""

from __future__ import annotations

import importlib.util
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from kr_nav.arrays import Array
from kr_nav.geometry import Pose, unit
from kr_nav.perception.ellipses import Ellipses
from kr_nav.report.truth import Truth, round125
from kr_nav.sim.scoring.score import Incident
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import Walls

INK, FITTED, PATH, GRADIENT = "#20261f", "#f0621d", "#1c57b8", "#0d8a8a"
SEARCH, HOMEWARD, TROUBLE, CONTOUR = "#a03cc4", "#e0a100", "#c0342b", "#5d6b52"
FINE = 2  # times the size at which it is drawn, which smooths the edges
WIDTH, HEIGHT, LEFT, TOP, SIDE = 900, 1065, 85, 130, 770  # pixels: the picture's, and the map's place in it
ARROW, ARROW_GAP = 34, 45  # pixels
TIMES, TIME_GAP = 12, 40  # marks along the path at most, and pixels between them at least
_RIM = np.exp(2j * np.pi * np.arange(25) / 24)


@dataclass(frozen=True)
class Timeline:
    """What happened along a path whose places are `period` seconds apart."""

    period: float
    is_searching: Array  # at each place
    incidents: Sequence[Incident]
    turned_home: float | None = None  # s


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
        for place, text in truth.labels:
            _write(pen, self._pixels(place), text, "mm", 12, CONTOUR)

    def draw(
        self,
        title: str,
        path: Array,
        fitted: Ellipses,
        descents: Sequence[Pose] = (),
        timeline: Timeline | None = None,
    ) -> Image.Image:
        """The title's first line is its heading.

        Each of `descents` stands on the path, and faces down the gradient as estimated there.
        """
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
        entries = [("arrow", GRADIENT, "estimated −∇f0")] if descents else []
        if timeline:
            entries += self._annotate(pen, self._pixels(path), timeline)
        _mark(pen, "ring", self._pixels(path[:1]), PATH)
        _mark(pen, "disc", self._pixels(path[-1:]), PATH)
        _mark(pen, "cross", self._pixels(np.array([self.target])), INK)
        page.paste(chart, (FINE * LEFT, FINE * TOP))

        pen = ImageDraw.Draw(page)
        heading, *rest = title.splitlines() or [""]
        lines = [(part, 18) for part in textwrap.wrap(heading, 88, max_lines=2)]
        lines += [(part, 13) for line in rest for part in textwrap.wrap(line, 125, max_lines=1)]
        bottom = TOP - 8
        for line, size in reversed(lines):
            _write(pen, complex(WIDTH / 2, bottom), line, "md", size)
            bottom -= size + 5
        self._axes(pen)
        self._legend(pen, entries)
        return page.reduce(FINE)

    def _annotate(
        self, pen: ImageDraw.ImageDraw, path: Array, timeline: Timeline
    ) -> list[tuple[str, str, str]]:
        """Mark what happened along a path in pixels, and give the entries for the legend."""
        entries = []
        ends = np.flatnonzero(np.diff(timeline.is_searching, prepend=False, append=False))
        for first, last in ends.reshape(-1, 2):
            _mark(pen, "path", np.append(path[first:last:4], path[last - 1]), SEARCH)
            entries = [("path", SEARCH, "search for higher ground")]
        if timeline.turned_home is not None:
            _mark(
                pen,
                "path",
                np.append(path[round(timeline.turned_home / timeline.period) :: 4], path[-1]),
                HOMEWARD,
            )
            entries.append(("path", HOMEWARD, "way home"))
        gap, labelled = round125(max(len(path) * timeline.period / TIMES, 1.0)), [path[0]]
        for time in np.arange(gap, len(path) * timeline.period, gap):
            index = round(time / timeline.period) - 1
            place, ahead = path[index], path[min(index + 40, len(path) - 1)] - path[max(index - 40, 0)]
            if np.abs(np.array(labelled) - place).min() > TIME_GAP:
                labelled.append(place)
                _mark(pen, "dot", np.array([place]), INK)
                side = 1j * unit(ahead) or 1j
                _write(pen, place + complex(24 * side.real, 14 * side.imag), f"{time:g} s", "mm", 12)
        troubles = [incident for incident in timeline.incidents if incident.kind != "unseen"]
        for incident in troubles:
            _mark(pen, "saltire", self._pixels(np.array([incident.place])), TROUBLE)
        if troubles:
            entries.append(("saltire", TROUBLE, ", ".join(sorted({incident.kind for incident in troubles}))))
        return entries

    def _pixels(self, places: Any) -> Any:
        return (places - self.truth.low).conjugate() * SIDE / self.truth.side + 1j * SIDE

    def _axes(self, pen: ImageDraw.ImageDraw) -> None:
        """In the scenario's coordinates."""
        side, corner = self.truth.side, complex(LEFT, TOP + SIDE)
        low, gap = self.truth.low + self.truth.origin, round125(side / 8)
        pen.rectangle(_flat(np.array([corner - 1j * SIDE, corner + SIDE])), outline=INK, width=FINE)
        for first, along, out, anchor in (low.real, 1, 1j, "mt"), (low.imag, -1j, -1, "rm"):
            for value in gap * np.arange(math.ceil(first / gap), math.floor((first + side) / gap) + 1):
                foot = corner + along * (value - first) * SIDE / side
                pen.line(_flat(np.array([foot, foot + 5 * out])), INK, FINE)
                _write(pen, foot + 9 * out, f"{value + 0.0:.10g}", anchor)
        caption = "; ".join(filter(None, ["metres east and north", self.truth.contours]))
        _write(pen, corner + SIDE / 2 + 40j, caption, "mm")

    def _legend(self, pen: ImageDraw.ImageDraw, further: Sequence[tuple[str, str, str]]) -> None:
        entries = [("path", PATH, "path"), ("ring", PATH, "start"), ("disc", PATH, "end")]
        entries += [("cross", INK, self.world.aim), ("line", FITTED, "fitted by the robot"), *further]
        entries += [("hatch", colour, name) for name, colour in self.truth.hatchings]
        entries += [("swatch", layer.colour, layer.name) for layer in self.truth.layers]
        for index, (kind, colour, name) in enumerate(entries):
            left = complex(LEFT + SIDE / 4 * (index % 4), TOP + SIDE + 68 + 19 * (index // 4))
            _mark(pen, kind, left + np.array([0, 24]), colour)
            _write(pen, left + 32, name, "lm", 12)


def _mark(pen: ImageDraw.ImageDraw, kind: str, pixels: Array, colour: str) -> None:
    middle = pixels.mean()
    if radius := {"ring": 5, "disc": 6, "dot": 3}.get(kind):
        corners = _flat(middle + radius * np.array([-1 - 1j, 1 + 1j]))
        pen.ellipse(corners, "white" if kind == "ring" else colour, colour, 2 * FINE)
        return
    if kind == "hatch":
        for shift in -7, 0, 7:
            pen.line(_flat(middle + shift + np.array([-5 + 5j, 5 - 5j])), colour, FINE)
        return
    if kind in ("cross", "saltire"):
        pixels = middle + (8 if kind == "cross" else 7 + 7j) * np.array([-1, 1, 0, 1j, -1j])
    elif kind == "arrow":
        back = 8 * np.exp(1j * np.angle(pixels[0] - pixels[1]))
        pixels = np.append(pixels, pixels[1] + back * np.array([1 + 0.5j, 0, 1 - 0.5j]))
    pen.line(_flat(pixels), colour, round(FINE * {"path": 3, "swatch": 11, "line": 1.5}.get(kind, 2)))


def _write(
    pen: ImageDraw.ImageDraw, at: complex, text: str, anchor: str, size: int = 14, colour: str = INK
) -> None:
    """A white rim keeps it legible over the map."""
    place = FINE * at.real, FINE * at.imag
    pen.text(place, text, colour, _font(size), anchor, stroke_width=FINE, stroke_fill="white")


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
