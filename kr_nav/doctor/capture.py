"""What was captured of a robot's topics, as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from kr_nav.sensing.readings import Odometry, Reading


@dataclass(frozen=True)
class Topic:
    name: str  # in full, after remapping
    types: tuple[str, ...] = ()  # one for each publisher; for cmd_vel, those that its subscribers take
    is_reliable: bool = False
    clashes: tuple[str, ...] = ()  # for each peer, why its QoS keeps it from the nodes, or ""


@dataclass
class Capture:
    readings: list[tuple[float, Reading]] = field(default_factory=list)  # each with its time of arrival
    end: float = 0.0
    is_simulated: bool = False  # times are /clock's
    clock_rate: float = 0.0  # of /clock, in Hz of real time
    topics: dict[str, Topic] = field(default_factory=dict)  # by kr_nav's name for each input
    command: Topic = Topic("/cmd_vel")
    commanders: list[str] = field(default_factory=list)  # the nodes that publish cmd_vel
    graph: dict[str, list[str]] = field(default_factory=dict)  # every topic's types
    mounts: dict[tuple[str, str], Sequence[float] | None] = field(default_factory=dict)  # by TF

    @property
    def base(self) -> str:
        """The frame that the odometry names."""
        frames = [reading.child_frame for _, reading in self.readings if isinstance(reading, Odometry)]
        return frames[-1] if frames and frames[-1] else "base_link"

    def lookup(self, parent: str, child: str) -> Sequence[float] | None:
        return self.mounts.get((parent, child))
