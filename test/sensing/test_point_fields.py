"""PointCloud2 as drivers lay it out."""

import numpy as np
import pytest

from kr_nav.replay.bag import types
from kr_nav.replay.recording import blank
from kr_nav.sensing.messages import TYPES, fill
from kr_nav.sensing.readings import Cloud

POINTS = np.arange(36, dtype=np.float32).reshape(12, 3) / 4
TIMES = np.linspace(0, 0.1, 12)
STAMP = 1_700_000_000
DATATYPES = {"u1": 2, "u2": 4, "i4": 5, "u4": 6, "f4": 7, "f8": 8}


def blank_cloud():
    header = blank("std_msgs/msg/Header")
    return types().types[TYPES[Cloud]](header, 0, 0, [], False, 0, 0, np.zeros(0, np.uint8), False)


def message_of(layout, step, height=1, row_padding=0, order="<", **values):
    """`layout` gives each field's type and offset."""
    formats, offsets = zip(*layout.values())
    kind = {"names": list(layout), "formats": [order + f for f in formats], "offsets": offsets}
    rows = np.zeros(12, np.dtype({**kind, "itemsize": step}))
    for name, column in {**dict(zip("xyz", POINTS.T)), **values}.items():
        if name in layout:
            rows[name] = column
    data = np.pad(rows.view(np.uint8).reshape(height, -1), ((0, 0), (0, row_padding)))
    message, field = blank_cloud(), types().types["sensor_msgs/msg/PointField"]
    message.header.stamp.sec, message.is_bigendian = STAMP, order == ">"
    message.fields = [field(name, offset, DATATYPES[code], 1) for name, (code, offset) in layout.items()]
    message.height, message.width, message.point_step = height, 12 // height, step
    message.row_step, message.data = data.shape[1], data.ravel()
    return message


XYZ = {"x": ("f4", 0), "y": ("f4", 4), "z": ("f4", 8)}


@pytest.mark.parametrize(
    "message",
    [
        message_of(XYZ, 12),
        message_of({"ring": ("u2", 0), "z": ("f4", 3), "x": ("f4", 7), "y": ("f4", 15)}, 22),
        message_of({"x": ("f8", 0), "y": ("f8", 8), "z": ("f8", 16)}, 32, order=">"),
        message_of(XYZ, 16, height=4, row_padding=5),
    ],
)
def test_any_order_padding_and_width_gives_the_same_points(message):
    cloud = Cloud.of(message)
    assert (cloud.points == POINTS).all() and cloud.times is None and not cloud.fault


@pytest.mark.parametrize(
    ("name", "code", "values", "wanted"),
    [
        ("time", "f4", TIMES - 0.1, TIMES - 0.1),  # Velodyne, stamped at the end
        ("t", "u4", TIMES * 1e9, TIMES),  # Ouster
        ("timestamp", "f8", STAMP + TIMES, TIMES),  # Hesai
        ("timestamp", "f8", (STAMP + TIMES) * 1e9, TIMES),  # Livox
        ("timestamp", "f8", 77 + TIMES * 1e3, None),
        ("time", "f4", TIMES * np.nan, None),
    ],
)
def test_times_become_seconds_after_the_stamp_or_are_left_out(name, code, values, wanted):
    times = Cloud.of(message_of({**XYZ, name: (code, 12)}, 20, **{name: values})).times
    assert times is None if wanted is None else times == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"width": 13}, "too few"),
        ({"point_step": 8}, "'z'"),
        ({"fields": []}, "x, y and z"),
        ({"fields": message_of({**XYZ, "x": ("i4", 0)}, 12).fields}, "floats"),
        ({"height": 2**32 - 1, "width": 2**32 - 1}, "limit of 2000000"),
    ],
)
def test_a_malformed_cloud_says_what_is_wrong(changes, words):
    message = message_of(XYZ, 12)
    vars(message).update(changes)
    assert words in Cloud.of(message).fault


@pytest.mark.parametrize("library", ["rosbags", "rclpy"])
def test_a_cloud_comes_back_from_either_librarys_message(library):
    sent = Cloud(2.5, POINTS, TIMES.astype(np.float32), "lidar")
    if library == "rclpy":
        message = fill(pytest.importorskip("sensor_msgs.msg").PointCloud2(), sent)
    else:
        raw = types().serialize_cdr(fill(blank_cloud(), sent), TYPES[Cloud])
        message = types().deserialize_cdr(raw, TYPES[Cloud])
    back = Cloud.of(message)
    assert (back.stamp, back.frame) == (2.5, "lidar")
    assert (back.points == sent.points).all() and (back.times == sent.times).all()
