"""The pictures that are wrapped round the meshes, as PNG files."""

from __future__ import annotations

import math
import struct
import zlib

import numpy as np

from kr_nav.arrays import Array

MEADOW = np.array([(72, 120, 60), (104, 144, 64), (150, 160, 78), (204, 186, 120)])  # from foot to top
ROCK = np.array([(92, 104, 78), (128, 128, 122), (170, 168, 162)])  # from moss to bare stone
CONTOURS = 30  # at most, from the foot to the top


def contour_interval(relief: float) -> float:
    """A round number of metres."""
    least = max(relief, 1.0) / CONTOURS
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= least)


def turf(relief: float) -> bytes:
    """Height runs across, tinted and contoured as on a map. Down it, the grass goes from dark to light."""
    share = np.linspace(0, 1, 4096)
    level = (share * relief / contour_interval(relief) + 0.5) % 2
    shade = np.where(level < 1, 1.0, 0.9) * np.where(level % 1 < 0.035, 0.72, 1.0)
    return _png(_blend(MEADOW, share) * shade[:, None] * np.linspace(0.88, 1.1, 16)[:, None, None])


def stone() -> bytes:
    """The foot is on the left. Down it, the stone goes from dark to light."""
    return _png(_blend(ROCK, np.linspace(0, 1, 32)) * np.linspace(0.88, 1.1, 16)[:, None, None])


def _blend(colours: Array, share: Array) -> Array:
    return np.array([np.interp(share, np.linspace(0, 1, len(colours)), channel) for channel in colours.T]).T


def _png(pixels: Array) -> bytes:
    height, width, _ = pixels.shape
    rows = np.pad(pixels.clip(0, 255).astype(np.uint8).reshape(height, -1), ((0, 0), (1, 0)))  # 0: no filter
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # 8-bit RGB
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
