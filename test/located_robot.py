"""The toy robot with an RTK receiver, on a sphere, in a frame whose x does not point east."""

import cmath
import json
import math
from dataclasses import replace

import numpy as np
from toy_robot import ToyRobot

from kr_nav.sensing.readings import Fix

ORIGIN, EAST = -70.5 - 41j, cmath.rect(1, 2.0)  # longitude + i·latitude of the summit; and east in its frame
DEGREE = 111_195.0  # m


def degrees(place):
    offset = place / EAST
    return ORIGIN + (offset.real / math.cos(math.radians(ORIGIN.imag)) + 1j * offset.imag) / DEGREE


def box(low, high):
    """A GeoJSON ring."""
    corners = low, complex(high.real, low.imag), high, complex(low.real, high.imag), low
    return [[degrees(corner).real, degrees(corner).imag] for corner in corners]


def boundary_file(folder, *rings):
    (path := folder / "boundary.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    return path


class LocatedRobot(ToyRobot):
    def __init__(self, *arguments, sigma=0.02, **options):
        super().__init__(*arguments, **options)
        self.sigma, self._random = sigma, np.random.default_rng(0)

    def step(self, stamp):
        return [self._located(r) if isinstance(r, Fix) else r for r in super().step(stamp)]

    def _located(self, fix):
        place = degrees(self.place + complex(*self._random.normal(0, self.sigma, 2)))
        return replace(
            fix, longitude=place.real, latitude=place.imag, variance=9.0, horizontal_variance=self.sigma**2
        )
