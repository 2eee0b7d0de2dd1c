"""Which of a bag's topics plays each part."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from kr_nav.errors import InputError
from kr_nav.replay.bag import TF, Bag, Topic
from kr_nav.sensing.messages import TYPES
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Reading, Sample, Scan

NONE = "none"


@dataclass(frozen=True)
class Role:
    usual: str  # the topic's name on a kr_nav robot
    types: tuple[str, ...]
    pattern: str = ""  # that the name must match, where the type has other uses too
    reading: type[Reading] | None = None

    @classmethod
    def of(cls, reading: type[Reading], pattern: str = "") -> Role:
        return cls(reading.topic, (TYPES[reading],), pattern, reading)


ROLES = {
    "scan": Role.of(Scan),
    "points": Role.of(Cloud, "^(?!.*/kr_nav/)"),  # the nodes send their ellipses as clouds
    "odom": Role.of(Odometry),
    "imu": Role.of(Imu),
    "gps": Role.of(Fix, "^(?!.*/kr_nav/)"),  # and take goals as fixes
    "goal": Role.of(Goal, "goal"),
    "objective": Role.of(Sample, "kr_nav/objective$"),
    "cmd": Role("cmd_vel", ("geometry_msgs/msg/TwistStamped", "geometry_msgs/msg/Twist"), "cmd|command"),
    "tf": Role("tf", (TF,), "/tf$"),
    "tf_static": Role("tf_static", (TF,), "/tf_static$"),
    "parameters": Role("kr_nav/parameters", ("std_msgs/msg/String",), "kr_nav/parameters$"),
}
LIDARS = ("scan", "points")
SENSORS = (*LIDARS, "odom", "imu", "gps")
CHOOSABLE = (*SENSORS, "goal", "cmd")


def candidates(bag: Bag, role: str) -> list[Topic]:
    """The topics of the role's type that hold something."""
    return sorted(topic for topic, count in bag.counts.items() if count and topic.type in ROLES[role].types)


def choose(bag: Bag, wanted: Mapping[str, str]) -> dict[str, Topic]:
    """The `wanted` name for each role, or else the likeliest topic, from one robot's namespace."""
    chosen = {role: _named(bag, role, name) for role, name in wanted.items() if name != NONE}
    for role in ROLES:
        found = [topic for topic in candidates(bag, role) if re.search(ROLES[role].pattern, topic.name)]
        if found and role not in wanted:
            anchor = next(iter(chosen.values())).name if chosen else "/"
            chosen[role] = max(found, key=lambda t: (*_likeness(t.name, role, anchor), bag.counts[t]))
    if not chosen.keys() & SENSORS:
        raise InputError(
            f"{bag.path}: there is no LaserScan, PointCloud2, Odometry, Imu or NavSatFix; record one of them"
        )
    return {role: chosen[role] for role in ROLES if role in chosen}


def _named(bag: Bag, role: str, name: str) -> Topic:
    found = candidates(bag, role)
    for topic in found:
        if topic.name == "/" + name.lstrip("/"):
            return topic
    kind = ROLES[role].types[-1].rpartition("/")[2]
    cure = f"use one of {', '.join(topic.name for topic in found)}" if found else "it has none on any topic"
    raise InputError(f"{bag.path}: no {kind} messages on --{role}-topic {name}; {cure}")


def _likeness(name: str, role: str, anchor: str) -> tuple[bool, int, bool, bool]:
    """A simulator's truth comes last, since no robot has it."""
    shared = sum(a == b for a, b in zip(name.split("/")[:-1], anchor.split("/")[:-1]))
    usual = "/" + ROLES[role].usual
    return "truth" not in name, shared, name == usual, name.endswith(usual)
