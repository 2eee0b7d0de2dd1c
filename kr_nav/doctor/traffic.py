"""Findings on the topics themselves: who publishes, how often, and on what clock."""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import median

import numpy as np

from kr_nav.doctor.capture import Capture, Topic
from kr_nav.doctor.findings import FAIL, OK, WARN, Finding
from kr_nav.parameters import Parameters
from kr_nav.safety.readiness import NOTABLE_SKEW
from kr_nav.sensing.messages import TYPES
from kr_nav.sensing.readings import Cloud, Fix, Goal, Imu, Odometry, Sample, Scan
from kr_nav.sensing.stream import SLOW_TIMEOUT

TWISTS = ("Twist", "TwistStamped")
ONE_RING = "only one of its rings, which on an Ouster points 20° upward"
FASTEST_CLOCK = 250.0  # Hz
Input = type[Scan | Cloud | Imu | Odometry | Fix]


def traffic(
    capture: Capture, kind: Input, level: str, parameters: Parameters, lag: float
) -> Iterator[Finding]:
    """`level` is how grave it is to lack this input, and `lag` how long a sweep outlasts its stamp."""
    subject, topic = kind.topic, capture.topics[kind.topic]
    heard = [(now, reading) for now, reading in capture.readings if isinstance(reading, kind)]
    yield from _clashes(topic, subject, level)
    if len(heard) < 2:
        yield Finding(level, subject, _silence(capture, subject, TYPES[kind]))
        return
    times, last = [now for now, _ in heard], heard[-1][1]
    # By the stamps where they run, since the first messages come in a bunch.
    span = max(last.stamp - heard[0][1].stamp, 0.0) or times[-1] - times[0]
    rate = (len(times) - 1) / span if span > 0 else math.nan
    frame = (
        f"'{last.frame}' to '{last.child_frame}'"
        if isinstance(last, Odometry)
        else f"'{getattr(last, 'frame', '')}'"
    )
    lags = [now - r.stamp - lag for now, r in heard if r.stamp]
    skew = median(lags) if lags else 0.0
    stamps = f"stamps {abs(skew):.3f} s {'behind' if skew >= 0 else 'ahead'}" if lags else "no stamps"
    facts = [f"{rate:.1f} Hz", "reliable" if topic.is_reliable else "best effort", stamps]
    yield Finding(
        OK, subject, f"{topic.name}: {', '.join(facts)}" + ("" if kind is Fix else f", frame {frame}")
    )

    if abs(skew) > NOTABLE_SKEW and kind is not Fix:
        yield Finding(WARN, subject, "header.stamp is off this computer's clock; synchronise the clocks")
    if len(topic.types) > 1:
        yield Finding(
            FAIL if kind is Odometry else WARN, subject, f"{len(topic.types)} publishers share it; keep one"
        )
    timeout = SLOW_TIMEOUT if kind is Fix else parameters.input_timeout
    gaps = np.diff([*times, capture.end])
    if gaps.max() > timeout:
        cure = "speed up its driver" + ("" if kind is Fix else ", or raise input_timeout")
        is_chronic = max(np.median(gaps), gaps[-1]) > timeout
        text = f"silent for {gaps.max():.2f} s, and {timeout:g} s counts as lost; {cure}"
        yield Finding(level if is_chronic else WARN, subject, text)


def orders(capture: Capture, parameters: Parameters) -> Iterator[Finding]:
    """A goal or the user's own f0. Neither need be there yet, but what is there must get through."""
    for subject, kind, objective in (
        (Goal.topic, TYPES[Goal], "goal"),
        (Sample.topic, TYPES[Sample], "external"),
    ):
        if topic := capture.topics.get(subject):
            level = FAIL if parameters.objective == objective else WARN
            yield from _clashes(topic, subject, level)
            if topic.types and kind not in topic.types:
                yield Finding(level, subject, _silence(capture, subject, kind))


def command(capture: Capture) -> Iterator[Finding]:
    name, wanted = capture.command.name, [kind for kind in capture.command.types if kind in TWISTS]
    if not wanted:
        others = _others(capture, name, *(f"geometry_msgs/msg/{kind}" for kind in TWISTS))
        cure = f"try --remap cmd_vel:={others}" if others else "start the base's driver"
        yield Finding(FAIL, "cmd_vel", f"nothing takes a velocity on {name}; {cure}")
    elif len(wanted) > 1:
        cure = "set enable_stamped_cmd_vel for the one that is the base"
        yield Finding(WARN, "cmd_vel", f"{name}: its subscribers want both Twist and TwistStamped; {cure}")
    elif not (capture.command.clashes and all(capture.command.clashes)):
        yield Finding(OK, "cmd_vel", f"{name}: its subscriber wants {wanted[0]}")
    yield from _clashes(capture.command, "cmd_vel", FAIL)
    if rivals := [node for node in capture.commanders if node != "controller_node"]:
        yield Finding(WARN, "cmd_vel", f"{', '.join(rivals)} can publish it too; share it through twist_mux")


def clock(capture: Capture) -> Iterator[Finding]:
    if capture.clock_rate > FASTEST_CLOCK:
        cure = f"each tick costs every node, so keep it to {FASTEST_CLOCK:g} Hz"
        yield Finding(WARN, "/clock", f"{capture.clock_rate:.0f} Hz; {cure}")


def _clashes(topic: Topic, subject: str, level: str) -> Iterator[Finding]:
    """Only a warning if some other peer gets through."""
    for clash in sorted(set(filter(None, topic.clashes))):
        yield Finding(level if all(topic.clashes) else WARN, subject, f"{topic.name}: {clash}")


def _silence(capture: Capture, subject: str, kind: str) -> str:
    topic = capture.topics[subject]
    if kind in topic.types:
        return f"{topic.name} has a publisher, but too little came; check its driver, or raise --seconds"
    customs = [name for name, types in capture.graph.items() if _is_livox_custom(name, types)]
    if customs and subject in (Scan.topic, Cloud.topic) and not _others(capture, topic.name, kind):
        cure = f"start its driver with xfer_format: 0, and --remap points:={customs[0]}"
        return f"{customs[0]} is Livox's CustomMsg, not {TYPES[Cloud]}; {cure}"
    if subject == Scan.topic and not topic.types:
        for scans in _others(capture, topic.name, kind).split(" or "):
            if beside := clouds_beside(capture, scans):
                return (
                    f"nothing publishes {topic.name}; try --remap points:={beside}, as {scans} is {ONE_RING}"
                )
    if subject == Scan.topic and not _others(capture, topic.name, kind):
        if TYPES[Cloud] in topic.types:
            return f"{topic.name} is {TYPES[Cloud]}, not {kind}; try --remap points:={topic.name}"
        if not topic.types and (clouds := _others(capture, topic.name, TYPES[Cloud])):
            return f"nothing publishes {topic.name}, but there are clouds; try --remap points:={clouds}"
    if topic.types:
        return f"{topic.name} is {topic.types[0]}, not {kind}; remap it to a topic of that type"
    others = _others(capture, topic.name, kind)
    cure = f"try --remap {subject}:={others}" if others else "start its driver, and check ROS_DOMAIN_ID"
    return f"nothing publishes {topic.name}; {cure}"


def clouds_beside(capture: Capture, scans: str) -> str:
    """A topic of clouds in the same namespace as a topic of scans, as one driver publishes them."""
    clouds = _others(capture, scans, TYPES[Cloud]).split(" or ")
    return next(
        (name for name in clouds if scans and name.rpartition("/")[0] == scans.rpartition("/")[0]), ""
    )


def _is_livox_custom(name: str, types: list[str]) -> bool:
    """The driver has two formats, so its topic holds the other whenever it holds no cloud."""
    is_livox = "/livox/lidar" in name or any(kind.endswith("/CustomMsg") for kind in types)
    return is_livox and TYPES[Cloud] not in types


def _others(capture: Capture, name: str, *kinds: str) -> str:
    found = [other for other, types in capture.graph.items() if other != name and set(types) & set(kinds)]
    return " or ".join(sorted(other for other in found if "/kr_nav/" not in other)[:4])
