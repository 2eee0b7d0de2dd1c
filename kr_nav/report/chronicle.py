"""A simulated climb's truth, kept step by step beside the robot's journal, and the story told from both."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kr_nav.control.controller import PERIOD
from kr_nav.geometry import Pose
from kr_nav.objectives import summit_search
from kr_nav.report.journal import Journal, Row
from kr_nav.report.page import REPORT, Backdrop, write_report
from kr_nav.report.picture import Picture, Timeline
from kr_nav.report.truth import Truth
from kr_nav.sim.climb import Frame
from kr_nav.sim.scoring.score import Result
from kr_nav.sim.simulator import Simulator

PICTURE = "climb.png"
_SEARCHING = summit_search.LOOKING, summit_search.TOO_DEEP, summit_search.BACK


class Chronicle:
    def __init__(self, simulator: Simulator, journal: Journal) -> None:
        self.simulator, self.journal = simulator, journal
        self._poses: list[Pose] = []  # the true one at each of the controller's steps
        self._errors: list[float] = []  # m from there to where the robot took itself to be
        self._searching: list[bool] = []
        self._told = 0  # of the score's incidents

    def watch(self, frame: Frame) -> None:
        """Call at every frame, once the journal has taken it."""
        simulator, incidents = self.simulator, self.simulator.score.incidents
        if frame.obstacles:
            simulator.overlay.take(frame.obstacles)
        for incident in incidents[self._told :]:
            self.journal.events.note(incident.kind, incident.text)
        self._told = len(incidents)
        if simulator.is_due(1 / PERIOD):
            self._note(any(purpose in frame.reason for purpose in _SEARCHING))

    def _note(self, is_searching: bool) -> None:
        pose, believed = self.simulator.pose, self.journal.inputs.ego.estimator.pose
        self._poses.append(pose)
        self._errors.append(abs(self.simulator.world.start.to_world(believed.position) - pose.position))
        self._searching.append(is_searching)

    def write(self, folder: Path, result: Result, name: str, notes: Sequence[str]) -> None:
        """The picture and the page."""
        self._note(is_searching=False)
        simulator, world, moments = self.simulator, self.simulator.world, self.journal.shown()
        path, target = np.array([pose.position for pose in self._poses]), simulator.score.target
        truth = Truth(world, np.append(path, target))
        poses = [self._poses[min(moment.step, len(path) - 1)] for moment in moments]
        descents = [
            Pose(pose.position, pose.yaw + row.downhill - row.yaw)
            for pose, row in zip(poses, (Row._make(moment.figures) for moment in moments))
            if world.goal is None and math.isfinite(row.downhill)
        ]
        turned_home = result.duration_s if result.home else None
        timeline = Timeline(PERIOD, np.array(self._searching), simulator.score.incidents, turned_home)
        picture = Picture(world, truth, target).draw(
            result.summary(world.aim), path, simulator.overlay.shapes, descents, timeline
        )
        picture.save(folder / PICTURE, compress_level=3)
        signals = {
            "true_height": world.land.height(path) - world.land.height(world.start.position),
            "to_go": np.abs(path - target),
            "pose_error": np.array(self._errors),
        }
        write_report(
            folder / REPORT,
            self.journal,
            f"{name}, seed {result.seed}",
            result.verdict,
            _facts(result, world.aim),
            notes,
            backdrop=Backdrop(truth.for_page(target, world.aim), poses, signals, result.success),
        )


def _facts(result: Result, aim: str) -> dict[str, str]:
    facts = {f"From the {aim}": f"{result.distance_to_summit_m:.2f} m"}
    if aim == "summit":
        facts["Below it"] = f"{result.below_summit_m:.2f} m"
    facts |= {"Duration": f"{result.duration_s:.1f} s", "Path": f"{result.path_length_m:.1f} m"}
    if home := result.home:
        facts["Way home"] = f"{home.path_length_m:.1f} m in {home.duration_s:.1f} s"
        facts["From the start"] = f"{home.distance_to_start_m:.2f} m"
    if result.unseen_m:
        facts["On unseen ground"] = f"{result.unseen_m:.1f} m"
    facts["Contacts"] = str(result.contacts)
    if result.min_clearance_m is not None:
        facts["Least clearance"] = f"{result.min_clearance_m:.2f} m"
    return facts
