"""The columns of a PointCloud2, whatever their order, padding, width and byte order."""

from __future__ import annotations

from typing import Any

import numpy as np

from kr_nav.arrays import Array

MAX_POINTS = 2_000_000
FLOAT32 = 7
_CODES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), start=1))  # PointField's datatypes
#: What Velodyne, Ouster, Hesai and RoboSense, and Livox drivers call a point's time.
TIME_FIELDS = ("time", "t", "timestamp", "offset_time")
SHORTEST_SWEEP, LONGEST_SWEEP = 0.001, 0.5  # s


class Malformed(ValueError):
    """The message names the field and the cure."""


def columns(message: Any, names: tuple[str, ...]) -> dict[str, Array]:
    """Those of these fields that it has, as views of its data, a row of the cloud to a row."""
    height, width, step = int(message.height), int(message.width), int(message.point_step)
    if height * width > MAX_POINTS:
        raise Malformed(f"it has {height * width} points, above the limit of {MAX_POINTS}; thin the cloud")
    if not height * width:
        return {name: np.zeros((0, 0)) for name in names}
    row_step = max(int(message.row_step), width * step)  # some drivers leave it at zero
    if height > 1 and len(message.data) == height * width * step:
        row_step = width * step  # and some give the length of the whole
    if len(message.data) < (height - 1) * row_step + width * step:
        raise Malformed(
            f"data has {len(message.data)} bytes, too few for {height} by {width} points of {step};"
            " mend its publisher"
        )
    found = {}
    for field in message.fields:
        if field.name in names:
            code = _CODES.get(field.datatype)
            if code is None or field.offset + int(code[1]) > step:
                raise Malformed(f"its fields do not fit its data, '{field.name}' for one; mend its publisher")
            kind = (">" if message.is_bigendian else "<") + code
            found[field.name] = np.ndarray(
                (height, width), kind, message.data, field.offset, (row_step, step)
            )
    return found


def decode(message: Any, stamp: float) -> tuple[Array, Array | None]:
    """A lidar's points as rows of x, y and z, and each one's seconds after the stamp if it says."""
    found = columns(message, ("x", "y", "z", *TIME_FIELDS))
    if not all(axis in found and found[axis].dtype.kind == "f" for axis in "xyz"):
        raise Malformed("fields must hold x, y and z as floats, in metres; mend its publisher")
    points = np.empty((3, *found["x"].shape), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        points[0], points[1], points[2] = found["x"], found["y"], found["z"]
        times = next((_seconds(found[name], stamp) for name in TIME_FIELDS if name in found), None)
    return points.reshape(3, -1).T, times


def _seconds(times: Array, stamp: float) -> Array | None:
    """Drivers count seconds or nanoseconds, from the stamp or from the epoch. None if none of that fits."""
    if not times.size:
        return None
    first, last = float(times.min()), float(times.max())
    for unit in (1.0, 1e-9) if times.dtype.kind == "f" else (1e-9,):
        for zero in (0.0, stamp):
            is_near = zero - LONGEST_SWEEP < first * unit and last * unit < zero + LONGEST_SWEEP
            if is_near and (last - first) * unit > SHORTEST_SWEEP:
                return ((times * unit - zero) if zero or unit != 1 else times).astype(np.float32).ravel()
    return None
