"""A simulated world from above, as the picture and the page both show it."""

from __future__ import annotations

import base64
import io
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from kr_nav.arrays import Array
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.sensors.source import strength
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import HEADROOM, Walls

SAMPLES, PIXELS = 200, 1000  # to a side: of the field, and of its image
BANDS = 16  # at most, between contours
HILL, FIELD = ("#b5d1a4", "#e3eac6", "#fcf5df"), ("#f4f6fb", "#d9d3ee", "#f7c9a8")  # low, middle, high
MOST_SHAPES = 20_000  # of one kind, on the page
STALK = 0.02  # m, as drawn
STEEP, UNSEEN = "#b3402a", "#7a7a8c"  # of the hatching on such ground
HATCH = 9  # pixels between its lines
LABEL_GAP = 0.13  # of the side, between labels of contours; thrice that between two of one contour


@dataclass(frozen=True)
class Layer:
    name: str
    colour: str
    shapes: Ellipses | Walls


class Truth:
    """The square round some points, with a margin in metres. `low` is its south-west corner."""

    def __init__(self, world: World, shown: Array, margin: float = 5.0) -> None:
        low, high = complex(shown.real.min(), shown.imag.min()), complex(shown.real.max(), shown.imag.max())
        self.side = max((high - low).real, (high - low).imag) + 2 * margin
        self.low = (low + high - self.side * (1 + 1j)) / 2
        middle, reach = (low + high) / 2, self.side / math.sqrt(2)
        bodies, stalks = world.bodies.near(middle, reach), Ellipses.of(world.stalks, STALK)
        is_aloft = bodies.logs.top - 2 * bodies.logs.half.imag >= HEADROOM
        layers = (
            Layer("ditches", "#6f93a8", bodies.ditches),
            Layer("grass", "#5fa049", stalks[stalks.within(reach, middle)]),
            Layer("high branches", "#cdbb9d", bodies.logs[is_aloft]),
            Layer("logs, low branches", "#a5743c", bodies.logs[~is_aloft]),
            Layer("stumps", "#7d5524", bodies.stumps),
            Layer("rocks", "#8b8d8f", bodies.boulders),
            Layer("walls", "#6f7174", bodies.walls),
            Layer("trunks", "#3d2f22", bodies.trunks),
        )
        self.layers = [layer for layer in layers if len(layer.shapes)]
        self.origin = complex(*world.scenario.terrain.origin)
        self.labels: list[tuple[complex, str]] = []  # of contours
        self.hatchings: list[tuple[str, str]] = []  # the name and colour of each that is drawn
        self.ground, self.contours = self._ground(world, shown)

    def for_page(self, target: complex, aim: str) -> dict[str, Any]:
        self.ground.save(image := io.BytesIO(), "PNG", compress_level=3)
        layers = []
        for layer in self.layers:
            shapes, is_box = layer.shapes, isinstance(layer.shapes, Walls)
            a, b = (shapes.half.real, shapes.half.imag) if isinstance(shapes, Walls) else (shapes.a, shapes.b)
            rows = np.array([shapes.center.real, shapes.center.imag, a, b, shapes.angle]).T[:MOST_SHAPES]
            layers.append([layer.name, layer.colour, is_box, rows.round(3).tolist()])
        return {
            "image": "data:image/png;base64," + base64.b64encode(image.getvalue()).decode(),
            "square": [self.low.real, self.low.imag, self.side],
            "contours": self.contours,
            "layers": layers,
            "target": [target.real, target.imag, aim],
            "labels": [[round(place.real, 2), round(place.imag, 2), text] for place, text in self.labels],
            "hatchings": self.hatchings,
            "origin": [self.origin.real, self.origin.imag],
        }

    def _ground(self, world: World, shown: Array) -> tuple[Image.Image, str]:
        """The hill or the source's field in bands, north up, and what they mean."""
        marks, source = (np.arange(SAMPLES) + 0.5) * self.side / SAMPLES, world.scenario.source
        east, north = self.low.real + marks, self.low.imag + marks
        lattice = east + 1j * north[:, None]
        if source and world.source is not None:
            field, colours = strength(source, lattice - world.source), FIELD
            name, unit = "the source's field", "" if source.kind == "bump" else " dB"
        else:
            field, colours = world.land.patch(east, north) + world.land.datum, HILL
            name, unit = "contours", " m"
        holds = world.land.holds(lattice)
        lowest, relief = field[holds].min(), np.ptp(field[holds])
        step = round125(max(relief, 1e-3) / BANDS)
        bands, is_edge = _bands(field / step - math.floor(lowest / step))
        pixels = np.where(_enlarged(holds), 2 * bands + is_edge, 255).astype(np.uint8)
        self._hatch(pixels, world, lattice, holds)
        image = Image.fromarray(pixels)
        image.putpalette(_palette(colours, int(bands.max())))
        if relief <= 1e-3:
            return image, ""
        self._label(lattice, np.where(holds, field, np.nan), step, shown)
        return image, f"{name}, every {step:g}{unit}"

    def _hatch(self, pixels: Array, world: World, lattice: Array, holds: Array) -> None:
        heights = world.land.hill_patch(lattice[0].real, lattice[:, 0].imag)
        slopes = np.hypot(*np.gradient(heights, self.side / SAMPLES))
        is_steep = holds & (slopes > math.tan(world.scenario.parameters.max_tilt))
        rows, columns = np.ogrid[:PIXELS, :PIXELS]
        for index, name, colour, cells, lines in (
            (253, "steeper than max_tilt", STEEP, is_steep, rows + columns),
            (254, "never seen", UNSEEN, holds & world.land.is_unseen(lattice), rows - columns),
        ):
            if cells.any():
                pixels[_enlarged(cells) & (lines % HATCH == 0)] = index
                self.hatchings.append((name, colour))

    def _label(self, lattice: Array, field: Array, step: float, shown: Array) -> None:
        """Spread labels over the contours, clear of the border, of what is shown, and of each other."""
        inner, gap = slice(SAMPLES // 16, -SAMPLES // 16), LABEL_GAP * self.side
        lattice, field = lattice[inner, inner], field[inner, inner] / step
        places, levels = map(np.concatenate, zip(_crossings(lattice, field), _crossings(lattice.T, field.T)))
        is_free = np.abs(places[:, None] - shown[:: -(len(shown) // 200 + 1)]).min(axis=1) > gap / 3
        while is_free.any():
            for level in np.unique(levels[is_free])[::-1]:
                for index in np.flatnonzero(is_free & (levels == level))[:1]:
                    self.labels.append((complex(places[index]), f"{level * step:.6g}"))
                    is_free &= np.abs(places - places[index]) > np.where(levels == level, 3 * gap, gap)


def _bands(levels: Array) -> tuple[Array, Array]:
    """The whole part of these samples at each pixel, and where that changes."""
    image = Image.fromarray(levels[::-1].astype(np.float32)).resize((PIXELS, PIXELS))
    bands = np.clip(np.asarray(image) + 1e-3, 0, BANDS + 1).astype(np.uint8)
    steps = np.diff(bands, axis=0, append=bands[-1:]) | np.diff(bands, axis=1, append=bands[:, -1:])
    return bands, steps > 0


def _palette(colours: tuple[str, ...], top: int) -> bytes:
    """A tint for each band, and then a darker one for its edge. The last three are for hatching and void."""
    stops = np.array([ImageColor.getrgb(colour) for colour in colours]).T
    tints = np.array([np.interp(np.arange(128), np.linspace(0, max(top, 1), 3), part) for part in stops])
    palette = (tints.T[:, None] * [[1.0], [0.8]]).reshape(256, 3)
    palette[253:] = [ImageColor.getrgb(colour) for colour in (STEEP, UNSEEN, "white")]
    return bytes(palette.astype(np.uint8).tobytes())


def _crossings(lattice: Array, field: Array) -> tuple[Array, Array]:
    """Where the field passes a whole number between one row and the next, and which."""
    levels = np.floor(np.maximum(field[1:], field[:-1]))
    crosses = levels > np.minimum(field[1:], field[:-1])
    shares = (levels - field[:-1])[crosses] / np.diff(field, axis=0)[crosses]
    return lattice[:-1][crosses] + shares * np.diff(lattice, axis=0)[crosses], levels[crosses]


def _enlarged(cells: Array) -> Array:
    """From samples with the southernmost row first, to pixels."""
    return cells[::-1].repeat(PIXELS // SAMPLES, axis=0).repeat(PIXELS // SAMPLES, axis=1)


def round125(size: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that is at least `size`."""
    power = 10.0 ** math.floor(math.log10(size))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= size)
