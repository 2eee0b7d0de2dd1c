"""A cloud's sweep, on its way from lidar_node to the other two nodes, which would each pay to decode it."""

from __future__ import annotations

import array
import json
from dataclasses import fields
from typing import Any

import numpy as np
from std_msgs.msg import UInt8MultiArray

from kr_nav.geometry import Pose
from kr_nav.sensing.sweep import Sliced, Sweep

# Each node has its own track frame, and only lidar_node fits shapes.
_LEFT_OUT = {"pose", "odometry", "behind"}
_KINDS = {"b": "?", "f": "<f4", "c": "<c8", "i": "i1"}


def to_message(sliced: Sliced) -> UInt8MultiArray:
    """A line of JSON, then the arrays that it lists."""
    numbers, layout, blocks = {}, [], []
    for name in (field.name for field in fields(Sweep) if sliced.sweep and field.name not in _LEFT_OUT):
        value = getattr(sliced.sweep, name)
        if isinstance(value, np.ndarray):
            layout.append((name, value.dtype.kind, value.shape))
            blocks.append(value.astype(_KINDS[value.dtype.kind]).tobytes())
        else:
            numbers[name] = [value.real, value.imag] if isinstance(value, complex) else value
    head = json.dumps([sliced.stamp, sliced.lag, sliced.fault, numbers, layout]).encode()
    return UInt8MultiArray(data=array.array("B", b"".join([head, b"\n", *blocks])))


def from_message(message: UInt8MultiArray) -> Sliced:
    head, _, data = bytes(message.data).partition(b"\n")
    try:
        stamp, lag, fault, numbers, layout = json.loads(head)
        values: dict[str, Any] = {
            name: complex(*value) if isinstance(value, list) else value for name, value in numbers.items()
        }
        offset = 0
        for name, kind, shape in layout:
            block = np.ndarray(shape, _KINDS[kind], data, offset)
            values[name], offset = (
                block.astype({"b": bool, "f": float, "c": complex, "i": int}[kind]),
                offset + block.nbytes,
            )
        return Sliced(
            float(stamp), None if fault else Sweep(pose=Pose(), odometry=Pose(), **values), lag, fault
        )
    except (ValueError, TypeError, KeyError, AttributeError):
        return Sliced(
            0.0, None, 0.0, "lidar_node's message cannot be read; run one version of all three nodes"
        )
