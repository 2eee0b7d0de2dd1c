"""Many ellipses as one set of arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose

_COMPASS = np.exp(1j * np.pi / 4 * np.arange(8))


@dataclass(frozen=True)
class Ellipses:
    """Semi-axes a ≥ b in metres, before inflation; `angle` turns x onto the a axis.

    `weight` is 1/σ² of the size of a whole body, such as a trunk. It is 0 for a patch, which only
    covers a piece of some larger surface.
    """

    center: Array
    a: Array
    b: Array
    angle: Array
    weight: Array
    id: Array

    @classmethod
    def of(
        cls, center: Any = (), a: Any = 0.0, b: Any = None, angle: Any = 0.0, weight: Any = 0.0
    ) -> Ellipses:
        """Numbered from 0. Without `b` they are circles."""
        center = np.asarray(center, dtype=complex).reshape(-1)
        zero = np.zeros(len(center))
        return cls(
            center,
            zero + a,
            zero + (a if b is None else b),
            zero + angle,
            zero + weight,
            np.arange(len(zero)),
        )

    @classmethod
    def join(cls, *parts: Ellipses) -> Ellipses:
        """If only one of them holds anything, it is given back and not copied."""
        if len(filled := [part for part in parts if len(part.center)]) == 1:
            return filled[0]
        return cls(*map(np.concatenate, zip(*(part.columns() for part in parts))))

    def columns(self) -> tuple[Array, ...]:
        return self.center, self.a, self.b, self.angle, self.weight, self.id

    def __len__(self) -> int:
        return len(self.center)

    def __getitem__(self, which: Any) -> Ellipses:
        return Ellipses(
            self.center[which],
            self.a[which],
            self.b[which],
            self.angle[which],
            self.weight[which],
            self.id[which],
        )

    def put(self, where: Array, others: Ellipses) -> None:
        """Overwrite some, in place."""
        for column, values in zip(self.columns(), others.columns()):
            column[where] = values

    def numbered(self, ids: Array) -> Ellipses:
        return Ellipses(self.center, self.a, self.b, self.angle, self.weight, ids)

    def moved(self, pose: Pose) -> Ellipses:
        """The same shapes, seen from the frame in which their own stands at `pose`."""
        return Ellipses(
            pose.to_world(self.center), self.a, self.b, self.angle + pose.yaw, self.weight, self.id
        )

    def within(self, reach: float, point: complex) -> Array:
        """Indices of those whose bounding circle comes within `reach` of `point`."""
        return (np.abs(self.center - point) <= self.a + reach).nonzero()[0]

    def outline(self, inset: Any = 0.0, compass: Array = _COMPASS) -> Array:
        """Points round each, a row an ellipse, `inset` metres inside it or as far as there is room."""
        a, b = np.maximum(self.a - inset, 0)[:, None], np.maximum(self.b - inset, 0)[:, None]
        return (
            self.center[:, None]
            + (a * compass.real + 1j * b * compass.imag) * np.exp(1j * self.angle)[:, None]
        )

    def distance(self, points: Any) -> Array:
        """From each ellipse to its own row of `points`, or to one row for all; negative inside."""
        local = (points - self.center[:, None]) * np.exp(-1j * self.angle)[:, None]
        a, b = self.a[:, None], self.b[:, None]
        if (a == b).all():
            return np.abs(local) - a
        u, v = np.abs(local.real), np.abs(local.imag)
        cos = sin = np.full(u.shape, 0.5**0.5)
        focal = a * a - b * b
        x_cusp, y_cusp = focal / a, -focal / b  # of the evolute
        # Each pass takes the ellipse for its circle of curvature at the present foot point.
        for _ in range(3):
            x, y = x_cusp * cos * cos * cos, y_cusp * sin * sin * sin
            du, dv = u - x, v - y
            scale = _length(a * cos - x, b * sin - y) / (_length(du, dv) + 1e-12)
            cos = np.minimum(np.maximum((du * scale + x) / a, 1e-9), 1.0)
            sin = np.minimum(np.maximum((dv * scale + y) / b, 1e-9), 1.0)
            norm = _length(cos, sin)
            cos, sin = cos / norm, sin / norm
        return np.copysign(_length(u - a * cos, v - b * sin), (u / a) ** 2 + (v / b) ** 2 - 1)

    def discs(self, spacing: float) -> tuple[Array, Array, Array]:
        """Inscribed discs that fill each ellipse, at most `spacing` apart: centres, radii and owners."""
        focal = self.a**2 - self.b**2
        if not np.count_nonzero(focal):  # the usual case in a forest, and the rest is dear
            return self.center, self.a, np.arange(len(self))
        half = focal / self.a
        # A large body that is nearly round needs a few, however short the line that they lie on.
        steps = np.maximum(half / spacing, np.sqrt((self.a - self.b) / (0.3 * spacing)))
        counts = 2 * np.minimum(np.ceil(steps - 0.05), 100).astype(int) + 1
        owner = np.arange(len(self)).repeat(counts)
        if len(owner) == len(self):
            return self.center, self.a, owner
        rank = np.arange(len(owner)) - (counts.cumsum() - counts)[owner]
        along = (2 * rank + 1 - counts[owner]) / np.maximum(counts - 1, 1)[owner]
        radii = self.b[owner] * np.sqrt(1 - along**2 * (focal / self.a**2)[owner])
        return self.center[owner] + along * (half * np.exp(1j * self.angle))[owner], radii, owner


def _length(x: Array, y: Array) -> Array:
    """np.hypot takes several times as long, to guard against an overflow that cannot happen here."""
    return np.sqrt(x * x + y * y)


@dataclass(frozen=True)
class Shapes:
    """What crosses between nodes: ellipses in the odometry frame, as of the scan with this stamp."""

    stamp: float
    ellipses: Ellipses
