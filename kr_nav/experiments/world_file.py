"""The WORLD.yaml format. Each entry's fields are the arguments of the class that it builds."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kr_nav.errors import InputError
from kr_nav.files.yaml_file import read_versioned
from kr_nav.schema import build, setting
from kr_nav.theory.navigation import refuse_mismatch
from kr_nav.theory.objectives import Objective, Quadratic
from kr_nav.theory.obstacles import Obstacle
from kr_nav.theory.shapes import Egg, Ellipsoid, EllipsoidalWorkspace
from kr_nav.theory.targets import UncertainTarget, WeightedTargets

FORMAT = 1
# Wide enough for any unit, and narrow enough that a fourth power is still a number.
_ANY: dict[str, Any] = {"low": -1e9, "high": 1e9}
_SIZE: dict[str, Any] = {"low": 1e-6, "high": 1e9}


class _Entry:
    """Builds its object once on being read, so that a complaint can name its place in the file."""

    def make(self) -> object:
        raise NotImplementedError

    def __post_init__(self) -> None:
        self.make()


@dataclass(frozen=True)
class WorkspaceEntry(_Entry):
    center: tuple[float, ...] = setting(**_ANY)
    r: float = setting(**_SIZE)
    A: tuple[tuple[float, ...], ...] | None = setting(None, **_ANY)

    def make(self) -> EllipsoidalWorkspace:
        return EllipsoidalWorkspace(self.center, _or_identity(self.A, self.center), self.r)


@dataclass(frozen=True)
class ObstacleEntry(_Entry):
    r: float = setting(**_SIZE)
    center: tuple[float, ...] | None = setting(None, **_ANY)
    A: tuple[tuple[float, ...], ...] | None = setting(None, **_ANY)
    tip: tuple[float, ...] | None = setting(None, **_ANY)
    axis: tuple[float, ...] | None = setting(None, **_ANY)

    def make(self) -> Obstacle:
        if self.center is not None and self.tip is None and self.axis is None:
            return Ellipsoid(self.center, _or_identity(self.A, self.center), self.r)
        if self.tip is not None and self.axis is not None and self.center is None and self.A is None:
            return Egg(self.tip, self.r, self.axis)
        raise InputError("this is no shape; give center (and A) for an ellipsoid, or tip and axis for an egg")


@dataclass(frozen=True)
class TargetEntry(_Entry):
    mean: tuple[float, ...] = setting(**_ANY)
    covariance: tuple[tuple[float, ...], ...] = setting(**_ANY)
    variance_weight: float = setting(0.0, low=0.0, high=1e9)
    weight: float = setting(1.0, **_SIZE)

    def make(self) -> UncertainTarget:
        return UncertainTarget(self.mean, self.covariance, self.variance_weight)


@dataclass(frozen=True)
class ObjectiveEntry(_Entry):
    minimizer: tuple[float, ...] | None = setting(None, **_ANY)
    Q: tuple[tuple[float, ...], ...] | None = setting(None, **_ANY)
    offset: float = setting(0.0, low=0.0, high=1e9)
    targets: tuple[TargetEntry, ...] = setting(())

    def make(self) -> Objective:
        if self.minimizer is not None and not self.targets:
            return Quadratic(self.minimizer, _or_identity(self.Q, self.minimizer), self.offset)
        if self.targets and self.minimizer is None and self.Q is None and not self.offset:
            return WeightedTargets([t.make() for t in self.targets], [t.weight for t in self.targets])
        raise InputError("give either minimizer (with Q and offset) or targets")


@dataclass(frozen=True)
class WorldFile(_Entry):
    objective: ObjectiveEntry
    workspace: WorkspaceEntry
    obstacles: tuple[ObstacleEntry, ...] = setting(())
    k: float = setting(10.0, low=0.1, high=1e6)
    format: int = setting(FORMAT, low=1)

    def make(self) -> tuple[Objective, list[Obstacle], EllipsoidalWorkspace]:
        parts = self.objective.make(), [entry.make() for entry in self.obstacles], self.workspace.make()
        refuse_mismatch(*parts)
        return parts


def read_world(path: Path) -> WorldFile:
    return build(WorldFile, read_versioned(path, FORMAT), str(path))


def _or_identity(matrix: tuple[tuple[float, ...], ...] | None, point: tuple[float, ...]) -> Any:
    return np.eye(len(point)) if matrix is None else matrix
