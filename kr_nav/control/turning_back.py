"""Past the tilt limit, the robot makes for the last place on its track that was within it."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.geometry import dot, unit
from kr_nav.objectives.estimate import Waypoint
from kr_nav.routing.trail import Trail
from kr_nav.safety.limits import gentle_tilt
from kr_nav.sensing.sweep import Sweep

BACK, FARTHEST = 0.8, 5.0  # m that it goes back at least, and at most
# Past max_tilt by more than this it may be about to tip, and stands: with a way back or down in sight,
# and without.
LEEWAY, BLIND_LEEWAY = math.radians(5), math.radians(2)
EPISODE = 20  # crumbs of the track within which it is the same steep ground
DOWNHILL = 2.0  # m that it goes straight down, if it was set down on such ground
ABREAST = math.cos(math.radians(30))  # about that way, within which the ground is looked at
PURPOSE = "turning back from ground that is steeper than max_tilt"


def way_back(
    trail: Trail, place: complex, slope: complex, max_tilt: float, sweep: Sweep | None
) -> tuple[Waypoint, float]:
    """Where to go, and the rad past max_tilt at which it must stop. `slope` is in the track frame."""
    places, tilts = trail.rows[0], trail.rows[-1].real
    distances = np.abs(places - place)
    is_near = (distances > BACK / 2) & (distances < FARTHEST)
    # A place that was only just within the limit may read as past it next time.
    gentle = np.flatnonzero(is_near & (tilts < gentle_tilt(max_tilt)))
    if len(gentle := gentle if len(gentle) else np.flatnonzero(is_near & (tilts <= max_tilt))):
        # A place that it came to over steep ground would only send it back across that.
        is_steep = (tilts > max_tilt) & (distances < FARTHEST / 2)
        first = np.flatnonzero(is_steep[-EPISODE:]).min(initial=EPISODE) + max(len(tilts) - EPISODE, 0)
        gentle = gentle[gentle <= max(first, gentle[0])]
        back = gentle[distances[gentle] > BACK].max(initial=gentle[0])
        return Waypoint(complex(places[back]), PURPOSE, is_final=True), LEEWAY
    is_set_down = distances.max() < DOWNHILL / 2
    leeway = LEEWAY if sweep and _eases_below(sweep, max_tilt) else BLIND_LEEWAY
    return Waypoint(place - DOWNHILL * unit(slope), PURPOSE, is_final=True), leeway * is_set_down


def _eases_below(sweep: Sweep, max_tilt: float) -> bool:
    """Does a 3-D lidar show ground straight downhill, and none that lies steeply below the robot?"""
    places, heights = sweep.ground_points()
    down = dot(places, -unit(sweep.slope))
    is_below = (np.abs(places) < 2 * DOWNHILL) & (down > ABREAST * np.abs(places))
    return bool(is_below.any() and (-heights < math.tan(max_tilt) * down)[is_below].all())
