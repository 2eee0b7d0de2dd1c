"""What a replay used, what it lacked and what came of it: the JSON object, and the same in words."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass

from kr_nav.replay.run import Replay
from kr_nav.replay.topics import CHOOSABLE, ROLES, candidates
from kr_nav.sensing.readings import Odometry

_WITHOUT = {
    "scan": "No LaserScan or PointCloud2: no detections, obstacles or commands.",
    "odom": "No Odometry: no track, obstacles or commands, and any detections are in the robot's frame.",
    "imu": "No Imu: no slope, and any scans are taken to be level.",
}


@dataclass(frozen=True)
class Mapped:
    """What `--scenario` wrote."""

    stems: int
    end: tuple[float, float]  # of the recorded robot, in the scenario's coordinates
    geojson: bool


@dataclass(frozen=True)
class Summary:
    scans: int  # messages read
    duration_s: float
    partial: bool  # some of the bag could not be read
    topics: dict[str, str]
    objective: str
    state: str
    reason: str
    detections: int
    obstacles: int
    commands: int  # steps at which the robot would have driven
    rejected: dict[str, int]
    height_m: float | None
    height_source: str | None
    max_linear_difference: float | None  # m/s, recomputed against recorded
    max_angular_difference: float | None  # rad/s
    notes: list[str]
    discarded: float | None  # mean share of the lidar's returns
    scenario: Mapped | None = None

    @classmethod
    def of(cls, replay: Replay) -> Summary:
        journal = replay.journal
        linear, angular = journal.difference or (None, None)
        has_height = math.isfinite(journal.height)
        return cls(
            scans=replay.scans,
            duration_s=round(journal.row.time - journal.began, 3),
            partial=bool(replay.bag.losses),
            topics={role: topic.name for role, topic in replay.topics.items()},
            objective=replay.parameters.objective,
            state=journal.row.state,
            reason=journal.row.reason,
            detections=journal.detected,
            obstacles=len(journal.known),
            commands=journal.driven,
            rejected=dict(journal.refused),
            height_m=round(journal.height, 3) if has_height else None,
            height_source=journal.height_source if has_height else None,
            max_linear_difference=linear,
            max_angular_difference=angular,
            notes=[*_losses(replay), *_lacks(replay), *_doubts(replay), *replay.remarks],
            discarded=journal.discarded,
        )

    def to_json(self) -> str:
        return json.dumps(asdict(self), indent=2, allow_nan=False)

    @property
    def verdict(self) -> str:
        """A bag holds no truth, so this is the controller's own last word."""
        return f"Ends {self.state}: {self.reason}"

    def facts(self) -> dict[str, str]:
        facts = {
            "Duration": f"{self.duration_s:.1f} s",
            "Objective": self.objective,
            "Scans": f"{self.scans:,}",
        }
        facts |= {"Detections": f"{self.detections:,}", "Obstacles": f"{self.obstacles:,}"}
        if self.discarded:
            facts["Returns discarded"] = f"{self.discarded:.1%}"
        facts["Commands to drive"] = f"{self.commands:,}"
        if self.height_m is not None:
            source = "slope and odometry" if self.height_source == "fused" else "GPS alone"
            facts["Height"] = f"{self.height_m:+.2f} m, from {source}"
        if self.max_linear_difference is not None:
            gap = f"{self.max_linear_difference:.3g} m/s, {self.max_angular_difference:.3g} rad/s"
            facts["Largest gap to the recorded commands"] = gap
        if self.scenario:
            facts["Stems mapped"] = f"{self.scenario.stems:,}"
        return facts

    def to_text(self) -> str:
        lines = [self.verdict, "Topics: " + ", ".join(f"{role} {name}" for role, name in self.topics.items())]
        lines += [f"{name}: {value}" for name, value in self.facts().items()]
        lines += [f"- {note}" for note in self.notes]
        # Names come from the bag, and must not steer the terminal.
        return "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", line) for line in lines)


def _losses(replay: Replay) -> Iterator[str]:
    for loss in replay.bag.losses.values():
        yield f"Partial result. {loss}."
    if replay.unplaced:
        yield f"{replay.unplaced} scans before the first odometry are left out; see --odom-topic none."
    for topic, count in replay.journal.refused.items():
        total = count + replay.journal.accepted[topic]
        yield f"{count} of {total} {topic} messages were rejected: {replay.journal.faults[topic]}."


def _lacks(replay: Replay) -> Iterator[str]:
    topics = {"scan" if role == "points" else role for role in replay.topics}
    objective, slope = replay.parameters.objective, "gps" if replay.parameters.slope_from == "gps" else "imu"
    yield from (
        text for role, text in _WITHOUT.items() if role not in topics and (role, slope) != ("imu", "gps")
    )
    needed = {"hill": slope, "goal": "goal", "external": "objective"}[objective]
    if {"scan", "odom"} <= topics and needed not in topics and replay.options.goal is None:
        yield f"No commands: objective {objective} needs {ROLES[needed].usual}. Give --goal X Y to see some."
    if "gps" not in topics and needed == "imu" and "imu" in topics:
        yield "No NavSatFix: " + ("height comes from slope alone." if "odom" in topics else "no height.")
    if replay.journal.height_source == "gps" and math.isfinite(replay.journal.height):
        yield "The height is the GPS's own, which can wander by tens of metres; nothing here can check it."
    if "cmd" not in topics and replay.journal.driven:
        yield "No recorded commands to compare with."


def _doubts(replay: Replay) -> Iterator[str]:
    journal, timeout = replay.journal, replay.parameters.input_timeout
    for role in CHOOSABLE:
        found = [t for t in candidates(replay.bag, role) if "/kr_nav/" not in t.name]
        others = [t.name for t in found if t != replay.topics.get(role)]
        if others and role in replay.topics and role not in replay.options.topics:
            yield f"Chose {replay.topics[role].name}; --{role}-topic could also be {', '.join(others[:8])}."
    for name, frame in journal.inputs.frames.unmounted.items():
        yield f"TF does not place '{frame}', so it is taken to sit at the base's origin; set {name}."
    for frame in sorted(replay.transforms.disputed):
        yield f"Static transforms disagree about '{frame}'; the last is used."
    first, last = replay.first_odometry, journal.inputs.streams[Odometry.topic]
    if first and (content := first.decode()) and (span := last.arrival - first.time / 1e9) > 2:
        pace = (last.stamp - Odometry.of(content).stamp) / span
        if 0.01 < pace < 0.8 or 1.25 < pace < 100:
            yield f"The stamps run at {pace:.2g} times the bag's clock; record with --use-sim-time."
    for topic, count in journal.late.items():
        if 2 * count > journal.accepted[topic]:
            yield f"{topic} is too slow for input_timeout, {timeout:g} s, and keeps stopping the robot."
