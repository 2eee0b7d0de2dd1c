"""The IMU's and the odometry's readings, straight from the bytes of their messages.

These come up to hundreds of times a second, and rclpy takes twice as long to build each message as the core
does to use it. The layout is CDR's: a header of four bytes, and then each field at a multiple of its size.
"""

from __future__ import annotations

import struct
from collections.abc import Callable

from rclpy.serialization import deserialize_message

from kr_nav.sensing.readings import ABSENT, Imu, Odometry, Reading

PLAIN = b"\0\1"  # little-endian CDR, as every usual middleware sends; anything else is left to rclpy
START = 4  # of the fields
_STAMP, _LENGTH = struct.Struct("<iI"), struct.Struct("<I")
_IMU = struct.Struct("<4d d64x 3d d64x 3d d")  # each part, and the first of its nine covariances
_ODOMETRY = struct.Struct("<3d 4d 288x d 32x d")  # the pose, and the speeds along x and about z


def decode(kind: type[Reading], message_type: type, data: bytes) -> Reading | None:
    """One of `DECODED`. None if the bytes are no such message, which rclpy would have dropped too."""
    try:
        if data.startswith(PLAIN):
            return DECODED[kind](data)
        return kind.of(deserialize_message(data, message_type))
    except (struct.error, RuntimeError):
        return None


def _imu(data: bytes) -> Imu:
    frame, end = _text(data, START + _STAMP.size)
    values = _IMU.unpack_from(data, _aligned(end, 8))
    orientation, rate, force = (
        None if values[last] == ABSENT else values[first:last] for first, last in ((0, 4), (5, 8), (9, 12))
    )
    return Imu(_stamp(data), orientation, rate, force, frame)


def _odometry(data: bytes) -> Odometry:
    frame, end = _text(data, START + _STAMP.size)
    child_frame, end = _text(data, _aligned(end, 4))
    values = _ODOMETRY.unpack_from(data, _aligned(end, 8))
    return Odometry(_stamp(data), values[:3], values[3:7], values[7], values[8], frame, child_frame)


DECODED: dict[type[Reading], Callable[[bytes], Reading]] = {Imu: _imu, Odometry: _odometry}


def _stamp(data: bytes) -> float:
    whole, nanoseconds = _STAMP.unpack_from(data, START)
    return float(whole + nanoseconds / 1e9)


def _text(data: bytes, offset: int) -> tuple[str, int]:
    """A string, which is sent with its length and a closing zero; and the offset after it."""
    first = offset + _LENGTH.size
    end = first + _LENGTH.unpack_from(data, offset)[0]
    return data[first : end - 1].decode(errors="replace"), end


def _aligned(offset: int, size: int) -> int:
    return offset + (START - offset) % size
