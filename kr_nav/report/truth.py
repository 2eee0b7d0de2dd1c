"""A simulated world from above, as the picture and the page both show it."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.perception.ellipses import Ellipses
from kr_nav.sim.sensors.source import strength
from kr_nav.sim.world import World
from kr_nav.sim.world.bodies import HEADROOM, Walls

SAMPLES, PIXELS = 200, 1000  # to a side: of the field, and of its image
BANDS = 16  # at most, between contours
HILL, FIELD = ("#b5d1a4", "#e3eac6", "#fcf5df"), ("#f4f6fb", "#d9d3ee", "#f7c9a8")  # low, middle, high
MOST_SHAPES = 20_000  # of one kind, on the page
STALK = 0.02  # m, as drawn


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
        self.ground, self.contours = self._ground(world)

    def for_page(self, poses: Sequence[Pose], target: complex, aim: str) -> dict[str, Any]:
        """`poses` are the robot's true ones at the page's moments."""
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
            "poses": np.round([[p.position.real, p.position.imag, p.yaw] for p in poses], 4).tolist(),
        }

    def _ground(self, world: World) -> tuple[Image.Image, str]:
        """The hill or the source's field in bands, north up, and what they mean."""
        marks, source, land = (
            (np.arange(SAMPLES) + 0.5) * self.side / SAMPLES,
            world.scenario.source,
            world.land,
        )
        east, north = self.low.real + marks, self.low.imag + marks
        lattice = east + 1j * north[:, None]
        if source and world.source is not None:
            field, colours, unit = (
                strength(source, lattice - world.source),
                FIELD,
                " dB" * (source.kind != "bump"),
            )
        else:
            field, colours, unit = land.patch(east, north), HILL, " m"
        holds = land.holds(lattice)
        lowest, relief = field[holds].min(), np.ptp(field[holds])
        step = round125(max(relief, 1e-3) / BANDS)
        levels = Image.fromarray((field[::-1] / step - math.floor(lowest / step)).astype(np.float32))
        bands = np.clip(np.asarray(levels.resize((PIXELS, PIXELS))) + 1e-3, 0, BANDS + 1).astype(np.uint8)
        is_edge = (
            np.diff(bands, axis=0, append=bands[-1:]) | np.diff(bands, axis=1, append=bands[:, -1:])
        ) > 0
        holds = holds[::-1].repeat(PIXELS // SAMPLES, axis=0).repeat(PIXELS // SAMPLES, axis=1)
        image = Image.fromarray(np.where(holds, 2 * bands + is_edge, 255).astype(np.uint8))
        stops = np.array([ImageColor.getrgb(colour) for colour in colours]).T
        tints = np.array(
            [np.interp(np.arange(128), np.linspace(0, max(bands.max(), 1), 3), c) for c in stops]
        )
        palette = (tints.T[:, None] * [[1.0], [0.8]]).reshape(256, 3)
        palette[255] = 255
        image.putpalette(palette.astype(np.uint8).tobytes())
        name = "contours" if colours is HILL else "the source's field"
        return image, f"{name}, every {step:g}{unit}" if relief > 1e-3 else ""


def round125(size: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that is at least `size`."""
    power = 10.0 ** math.floor(math.log10(size))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= size)
