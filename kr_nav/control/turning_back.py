"""Steep ground underfoot. Near the tilt limit the robot finds on which side that lies, and past the limit it
makes for the last place on its track that was within it."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.geometry import dot, unit
from kr_nav.objectives.estimate import Waypoint
from kr_nav.routing.trail import Trail
from kr_nav.safety.limits import gentle_tilt
from kr_nav.sensing.sweep import Sweep

RISING = 0.003  # rad that the tilt gains in a crumb, on the way onto steep ground
LEVEL = 0.05  # m lost in a crumb that is no descent
ABOUT = 2.0  # m within which tilts show where the steep ground lies
LATELY = 80  # crumbs that may show it; an older track has drifted, and may seem to lie on the other side
STEEPENING = 0.02  # rad/m by which the tilt usually grows there
BACK, FARTHEST = 0.8, 5.0  # m that it goes back at least, and at most
# Past max_tilt by more than this it may be about to tip, and stands: with a way back or down in sight,
# and without.
LEEWAY, BLIND_LEEWAY = math.radians(5), math.radians(2)
EPISODE = 20  # crumbs of the track within which it is the same steep ground
DOWNHILL = 2.0  # m that it goes straight down, if it was set down on such ground
ABREAST = math.cos(math.radians(30))  # about that way, within which the ground is looked at
PURPOSE = "turning back from ground that is steeper than max_tilt"


def steep_side(trail: Trail, place: complex, slope: complex, max_tilt: float) -> complex:
    """The way in which the tilt grows, if the robot is driving onto ground that is too steep; else 0.

    That is by a plane through the tilts nearby. Across a straight track those say nothing, and steep ground
    mostly runs along the contour, so it tends to the fall line.
    """
    tilt = math.atan(abs(slope))
    if tilt < gentle_tilt(max_tilt) or len(trail) < 2:
        return 0j
    places, *_, tilts = trail.rows[:, -LATELY:]
    if tilt < min(tilts[-2].real + RISING, max_tilt):
        return 0j
    guess = unit(slope) * (1 if dot(place - places[-2], slope) > -LEVEL else -1)
    offsets, rises = places - place, tilts.real - tilt
    weights = np.exp(-((np.abs(offsets) / ABOUT) ** 2))
    rows = np.array([offsets.real, offsets.imag])
    known = weights * rows @ rises + np.array([guess.real, guess.imag]) * STEEPENING
    return unit(complex(*np.linalg.solve(weights * rows @ rows.T + np.eye(2), known)))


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
