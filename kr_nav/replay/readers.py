"""Open a ROS 2 file without reading its topics' schemas or QoS, which replay never uses.

rosbags refuses a whole file for one schema in an encoding that it does not know, and rosbag2 writes the
encoding `unknown` for an action's feedback.
"""

from __future__ import annotations

import itertools
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NamedTuple

from rosbags import rosbag2
from rosbags.rosbag2 import storage_mcap

_NEVER = 2**63 - 1  # ns


class Channel(NamedTuple):
    """With the names of a connection in rosbags."""

    id: int
    topic: str
    msgtype: str
    msgcount: int


class SqliteReader:
    """The two tables that every version of rosbag2's .db3 has."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        database = sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)
        self._database = stack.enter_context(closing(database))
        counts = dict(database.execute("SELECT topic_id, count(*) FROM messages GROUP BY topic_id"))
        topics = database.execute("SELECT id, name, type FROM topics")
        self.connections = [Channel(key, name, kind, counts.get(key, 0)) for key, name, kind in topics]
        self.message_count = sum(counts.values())
        self.start_time, self.end_time = database.execute(
            "SELECT min(timestamp), max(timestamp) + 1 FROM messages"
        ).fetchone()

    def messages(
        self, connections: Collection[Any], start: int | None, stop: int | None
    ) -> Iterator[tuple[Any, int, bytes]]:
        channels = {channel.id: channel for channel in connections}
        rows = self._database.execute(
            "SELECT topic_id, timestamp, data FROM messages WHERE timestamp >= ? AND timestamp < ?"
            f" AND topic_id IN ({', '.join('?' * len(channels))}) ORDER BY timestamp, id",
            (start or 0, _NEVER if stop is None else stop, *channels),
        )
        return ((channels[key], time, data) for key, time, data in rows)


def open_mcap(path: Path, stack: ExitStack) -> rosbag2.Reader:
    """rosbags has no option to skip them, so its parsers are set aside while it reads the index."""
    module, no_schema = vars(storage_mcap), storage_mcap.get_msgdef(None)
    strings = itertools.count()

    def read_string(file: Any) -> str:
        text = storage_mcap.read_bytes(file).decode(errors="replace")  # as of protobuf
        # The first is the profile. Each channel names its own encoding, so that of ROS 1 will do too.
        return text if next(strings) else "ros2"

    lenient = {
        "get_msgdef": lambda schema: no_schema,
        "get_qos": lambda metadata: [],
        "read_string": read_string,
    }
    strict = {name: module[name] for name in lenient}
    module.update(lenient)
    try:
        return stack.enter_context(rosbag2.Reader(path))
    finally:
        module.update(strict)
