"""A ROS 1 or ROS 2 bag as one stream of messages."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rosbags import rosbag1
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from kr_nav.errors import InputError
from kr_nav.replay.storage import Reader, damage, files_of, open_file, salvage, unpacked

TF = "tf2_msgs/msg/TFMessage"


class Topic(NamedTuple):
    name: str
    type: str


class Message(NamedTuple):
    time: int  # ns, when the recorder received it
    topic: Topic
    data: bytes
    is_ros1: bool

    def decode(self) -> Any:
        """Its fields, or None if it is damaged."""
        try:
            if self.is_ros1:
                return types(is_ros1=True).deserialize_ros1(self.data, self.topic.type)
            return types().deserialize_cdr(unpacked(self.data), self.topic.type)
        except Exception:
            return None


@cache
def types(is_ros1: bool = False) -> Typestore:
    """The standard definitions. The bag's own are never parsed, so its unknown types cannot matter."""
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_JAZZY)
    if TF not in store.types:
        store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF))
    return store


class Bag:
    def __init__(self, path: Path, readers: dict[Path, Reader], losses: dict[Path, str]) -> None:
        self.path = path
        self.losses = losses  # for each file that could not be read to its end, why
        self._readers = readers
        self.start = min(reader.start_time for reader in readers.values())  # ns
        self.end = max(reader.end_time for reader in readers.values())
        self.counts: Counter[Topic] = Counter()
        for reader in readers.values():
            for connection in reader.connections:
                self.counts[_topic(connection)] += connection.msgcount

    def messages(
        self, topics: Collection[Topic], start: int | None = None, stop: int | None = None
    ) -> Iterator[Message]:
        """In order of time, from `start` and before `stop`."""
        streams = (self._read(file, topics, start, stop) for file in self._readers)
        return heapq.merge(*streams, key=lambda message: message.time)

    def _read(
        self, file: Path, topics: Collection[Topic], start: int | None, stop: int | None
    ) -> Iterator[Message]:
        reader = self._readers[file]
        connections: list[Any] = [one for one in reader.connections if _topic(one) in topics]
        if not connections:  # to rosbags, none means all
            return
        names, time = {c.id: _topic(c) for c in connections}, reader.start_time
        of_ros1 = {c.id for c in connections if isinstance(reader, rosbag1.Reader) or _encoding(c) == "ros1"}
        try:
            for connection, time, data in reader.messages(connections, start, stop):
                yield Message(time, names[connection.id], data, connection.id in of_ros1)
        except Exception as error:
            self.losses[file] = f"{file}: {damage(error)} after {(time - self.start) / 1e9:.1f} s"


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    with ExitStack() as stack:
        readers, losses = {}, {}
        for file in files_of(path):
            try:
                readers[file] = open_file(file, stack)
            except InputError as error:
                losses[file] = str(error)
                if (reader := salvage(file, stack)) and reader.message_count:
                    readers[file] = reader
                    losses[file] = f"{file}: cut short; {reader.message_count} whole messages were salvaged"
            journal = file.with_name(f"{file.name}-wal")
            if journal.is_file() and journal.stat().st_size:
                losses[file] = f"{journal}: its messages are left out; open a copy of both once with sqlite3"
        readers = {file: reader for file, reader in readers.items() if reader.message_count}
        if not readers:
            raise InputError(next(iter(losses.values()), f"{path}: holds no messages; record it again"))
        yield Bag(path, dict(sorted(readers.items(), key=lambda item: item[1].start_time)), losses)


def _encoding(connection: Any) -> str:
    return str(getattr(getattr(connection, "ext", None), "serialization_format", ""))


def _topic(connection: Any) -> Topic:
    kind = connection.msgtype
    kind = kind.replace("/", "/msg/") if kind.count("/") == 1 else kind  # as ROS 1 names it
    kind = TF if kind == "tf/msg/tfMessage" else kind
    return Topic("/" + connection.topic.lstrip("/"), kind)
