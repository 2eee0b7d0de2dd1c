"""Against rclpy's own serializer."""

import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("rclpy", reason="rclpy is not installed")

from rclpy.serialization import serialize_message

from kr_nav.nodes.base import MESSAGES
from kr_nav.nodes.wire import decode
from kr_nav.sensing.messages import fill
from kr_nav.sensing.readings import Imu, Odometry

NUMBERS, STAMPS = st.floats(-1e9, 1e9), st.floats(0, 2e9)
VECTORS, QUATERNIONS = st.tuples(*[NUMBERS] * 3), st.tuples(*[NUMBERS] * 4)
FRAMES = st.text("abé_/", max_size=17)
IMUS = st.builds(Imu, STAMPS, st.none() | QUATERNIONS, st.none() | VECTORS, st.none() | VECTORS, FRAMES)
ODOMETRIES = st.builds(Odometry, STAMPS, VECTORS, QUATERNIONS, NUMBERS, NUMBERS, FRAMES, FRAMES)


@given(IMUS | ODOMETRIES)
def test_the_bytes_give_the_same_reading_as_the_message_whatever_the_length_of_its_frames(reading):
    kind = type(reading)
    message = fill(MESSAGES[kind](), reading)
    assert decode(kind, MESSAGES[kind], serialize_message(message)) == kind.of(message)


def test_a_big_endian_message_is_read_too():
    fields = [0, 0, 0, 1, *[0] * 9, 0, 0, 0.5, *[0] * 9, 0, 0, 0, -1, *[0] * 8]
    data = bytes(4) + struct.pack(">iII4s37d", 3, 500_000_000, 4, b"imu", *fields)
    assert decode(Imu, MESSAGES[Imu], data) == Imu(3.5, (0, 0, 0, 1), (0, 0, 0.5), None, "imu")


@pytest.mark.parametrize("header", [b"\0\1\0\0", bytes(4)], ids=["little-endian", "big-endian"])
def test_a_message_that_is_cut_short_is_dropped(header):
    assert decode(Odometry, MESSAGES[Odometry], header + bytes(40)) is None
