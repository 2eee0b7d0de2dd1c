"""What a replay saw, put together as one map."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.geometry import Pose
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.replay.outing import obstacles
from kr_nav.replay.outing.equipment import Equipment
from kr_nav.replay.outing.ground import Ground, map_ground
from kr_nav.replay.outing.keyframes import Keyframe, Logbook
from kr_nav.replay.outing.stems import map_stems
from kr_nav.replay.run import Replay
from kr_nav.replay.topics import LIDARS
from kr_nav.report.georeference import Georeference
from kr_nav.sensing.readings import Reading
from kr_nav.sim.world.bodies import Walls


@dataclass(frozen=True)
class Outing:
    """Places are in metres from the start: east and north if north is known, else on the odometry's axes."""

    poses: list[Pose]
    times: Array  # s from the first
    stems: Ellipses
    boulders: Ellipses
    walls: Walls
    ditches: Walls
    ground: Ground
    has_heights: bool  # else nothing measured them, and the ground is level
    elevation: float | None  # of the start, by GPS
    goal: complex | None
    earth: Georeference  # of this frame
    equipment: dict[str, Any]  # sections of a scenario
    parameters: Parameters
    notes: list[str]

    @property
    def track(self) -> Array:
        return np.array([pose.position for pose in self.poses])


class Surveyor:
    """Watches a replay, and then maps it."""

    def __init__(self, replay: Replay) -> None:
        if not replay.topics.keys() & LIDARS:
            raise InputError(f"{replay.bag.path}: --scenario needs a LaserScan or a PointCloud2; record one")
        self.replay = replay
        self._logbook = Logbook(replay.journal, "odom" in replay.topics)
        self._equipment = Equipment(replay.journal.inputs)

    def take(self, reading: Reading, now: float) -> None:
        self._equipment.take(reading, now)
        if reading.topic in LIDARS:
            self._logbook.take(reading, now)

    def outing(self) -> Outing:
        logbook, inputs = self._logbook, self.replay.journal.inputs
        logbook.finish(self.replay.journal.row.stamp)
        if not (keyframes := logbook.keyframes):
            raise InputError(f"{self.replay.bag.path}: no sweep could be used, so there is nothing to map")
        poses, stems = map_stems(keyframes, logbook.has_odometry)
        earth = _georeference(keyframes, poses)
        frame = Pose(0j, earth.frame.yaw if earth.knows_north else 0.0) @ Pose(-poses[0].position)
        poses, stems = [frame @ pose for pose in poses], stems.moved(frame)
        track = np.array([pose.position for pose in poses])
        has_tilts = logbook.has_odometry and any(keyframe.slope for keyframe in keyframes)
        barred = np.append(obstacles.standing(keyframes, poses, stems), stems.center)
        ground = map_ground(keyframes, poses, barred, has_tilts)
        boulders, walls = obstacles.shapes_of(obstacles.standing(keyframes, poses, stems, ground), track)
        goal = None
        if inputs.goals.current and logbook.stretches == 1:
            goal = (poses[-1] @ keyframes[-1].pose.inverse()).to_world(inputs.goals.place)
        altitudes = [k.gps[1].altitude - height for k, height in zip(keyframes, ground.track) if k.gps]
        return Outing(
            poses,
            np.array([keyframe.time for keyframe in keyframes]) - keyframes[0].time,
            stems,
            boulders,
            walls,
            obstacles.ditches(keyframes, poses),
            ground,
            bool(ground.track.any()),
            float(np.median(altitudes)) if altitudes else None,
            goal,
            _georeference(keyframes, poses),
            self._equipment.keys(keyframes, poses, logbook.has_odometry),
            self.replay.parameters,
            list(_caveats(logbook)),
        )


def _caveats(logbook: Logbook) -> Iterator[str]:
    if not logbook.has_odometry:
        yield "With no odometry, the track rests on the stems alone, and is wrong where they are few."
    if logbook.stretches > 1:
        yield f"Resets cut the bag into {logbook.stretches} stretches; the scenario is of the longest."


def _georeference(keyframes: list[Keyframe], poses: list[Pose]) -> Georeference:
    earth = Georeference()
    for keyframe, pose in zip(keyframes, poses):
        if keyframe.gps:
            fix, antenna = keyframe.gps
            earth.take(fix, replace(antenna, place=pose.to_world(keyframe.pose.to_local(antenna.place))))
    return earth
