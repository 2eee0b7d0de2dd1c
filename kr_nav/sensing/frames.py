"""Where each sensor sits on the base, and where a named frame stands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from kr_nav.geometry import Pose
from kr_nav.sensing.readings import Unusable

IDENTITY = (0.0,) * 6

#: Gives `[x, y, z, roll, pitch, yaw]` of the second frame in the first, or None where TF does not know.
#: It may raise `Unusable` while TF could still be on its way.
Lookup = Callable[[str, str], Sequence[float] | None]


class Frames:
    def __init__(self, lookup: Lookup) -> None:
        self.lookup = lookup
        self.odometry, self.base = "", "base_link"  # as the odometry names them
        self.unmounted: dict[str, str] = {}  # parameter → frame, for sensors assumed to sit at the origin

    def mount(self, name: str, given: Sequence[float], frame: str, is_vital: bool = True) -> Sequence[float]:
        """Where a sensor sits: as `given` by the parameter of this name, else by TF, else at the origin."""
        if given or frame in ("", self.base):
            self.unmounted.pop(name, None)
            return given or IDENTITY
        if not is_vital:  # the origin will do, so it is neither waited for nor warned of
            with suppress(Unusable):
                return self.lookup(self.base, frame) or IDENTITY
            return IDENTITY
        mount = self.lookup(self.base, frame)
        if mount is None:
            self.unmounted[name] = frame
        else:
            self.unmounted.pop(name, None)
        return mount or IDENTITY

    def in_odometry(self, frame: str, base: Pose) -> Pose:
        """Where a named frame stands in the odometry frame, given where the base does."""
        if not self.odometry:
            raise Unusable("header.frame_id cannot be placed without odometry; publish odom")
        known = {self.base.lstrip("/"): base, self.odometry.lstrip("/"): Pose()}
        if frame.lstrip("/") in known:
            return known[frame.lstrip("/")]
        found = self.lookup(self.odometry, frame)
        if found is None:
            raise Unusable(f"header.frame_id '{frame}' is unknown; use '{self.odometry}' or '{self.base}'")
        return Pose(complex(found[0], found[1]), found[5])
