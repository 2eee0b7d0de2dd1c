"""What the way-finder knows besides A_c(t): its track, the steep and unseen ground by that, and far walls."""

from __future__ import annotations

import math

import numpy as np

from kr_nav.arrays import Array
from kr_nav.control.law import BOUNDARY_ID, UNSEEN_ID, Observation
from kr_nav.geometry import unit
from kr_nav.mapping.far_walls import FarWalls
from kr_nav.mapping.sampling import firsts
from kr_nav.mapping.steepness import Steepness
from kr_nav.perception.ellipses import Ellipses
from kr_nav.routing.cost_to_go import Surroundings
from kr_nav.routing.trail import Forecast, Trail, are_within
from kr_nav.routing.walls import Walls
from kr_nav.safety.geofence import AT_FENCE
from kr_nav.safety.limits import gentle_tilt

CRUMB = 0.25  # m between the places of the track
SPACING, SCALLOP = 0.3, 0.03  # m between the discs of a far shape, and what they are widened by to make up
THINNED = 0.07  # m within which the largest disc stands for all; far off, half the spacing
RECALLED = 3.0  # m beyond which unseen ground is as it last was
VIEWING, NOVEL = 2.5, 1.5  # m from unseen ground that clear the blind zone; m off its track for a new view
TRUSTED = 25.0  # m within which the boundary needs no closer look; beyond, coarse cells may shut a lane
KEPT = 120.0  # m from the robot, of such marks


class Recollection:
    def __init__(self, steepness: Steepness, far_walls: FarWalls) -> None:
        self.steepness, self.met_steep = steepness, -1  # and the crumb at which it last met steep ground
        self.trail = Trail(CRUMB, 4)  # f0's level and gradient, whether it is cut, and the tilt
        self.shapes = Ellipses.of()  # all of A_c(t), and the boundary, in the track frame
        self.far_walls = far_walls  # beyond A_c(t)
        self._unseen = Ellipses.of()

    def follow(self, observation: Observation, tilt: float) -> None:
        """Call at every step that it drives."""
        place, estimate, near = observation.pose.position, observation.estimate, observation.obstacles
        self.steepness.tread(place, tilt)
        if self.trail.add(place, estimate.level, estimate.gradient, 0, tilt):
            old, new = self._unseen, near.ellipses[near.ellipses.id == UNSEEN_ID]
            old = old[(np.abs(old.center - place) > RECALLED) & (np.abs(old.center - place) < KEPT)]
            self._unseen = Ellipses.join(old, new[np.abs(new.center - place) <= RECALLED + CRUMB])

    def meet_steep(self, place: complex, way: complex) -> None:
        self.steepness.suspect(place, way)
        self.met_steep = len(self.trail)

    def forecast(self) -> Forecast:
        places, levels, gradients, *_ = self.trail.rows
        return Forecast(places, levels.real, gradients)

    def bars(self, observation: Observation, offset: complex) -> bool:
        """Does the straight way cross a wall?"""
        place, shapes = observation.pose.position, Ellipses.join(self.shapes, self._unseen)
        local = (shapes.center - place) * unit(offset).conjugate()
        apart = np.abs(local - local.real.clip(0.0, abs(offset)))
        centers, radii = _discs(observation, shapes[apart < shapes.a + 2 * observation.inflation], 0.0)
        return bool(Walls.between(centers, radii).cut(place, np.array([place + offset]))[0])

    def views(self, goal: complex, since: int) -> Array:
        """If there is unseen ground about a goal, the sides from which it has not looked since that crumb."""
        if not (np.abs(self._unseen.center - goal) < VIEWING).any():
            return np.zeros(0, complex)
        sides = goal + VIEWING * np.exp(2j * np.pi * np.arange(16) / 16)
        return sides[~are_within(NOVEL, sides, self.trail.rows[0, since:])]

    def surroundings(self, observation: Observation, since: int, refused: Array, last: Array) -> Surroundings:
        """It set out to get round at crumb `since`, and the law has `refused` to pass some places."""
        pose, fence, (trail, _, _, is_cut, _) = observation.pose, observation.fence, self.trail.rows
        centers, radii = _discs(observation, Ellipses.join(self.shapes, self._unseen), SCALLOP)
        points = np.append(refused, self.far_walls.places)
        edge = self.shapes.center[self.shapes.id == BOUNDARY_ID]
        return Surroundings(
            pose.position,
            pose.heading,
            observation.inflation,
            np.append(centers, points),
            np.append(radii, np.full(len(points), observation.inflation)),
            self.steepness.suspicions,
            self._trodden(pose.position, observation.parameters.max_tilt),
            trail,
            is_cut,
            np.append(trail[since:], edge[np.abs(edge - pose.position) < TRUSTED]),
            (
                pose.position + fence.center,
                max(fence.radius - AT_FENCE / 2, abs(fence.center) + CRUMB) if fence.radius else math.inf,
            ),
            last,
            observation.walk,
        )

    def _trodden(self, place: complex, max_tilt: float) -> Array:
        """Not where it last felt the ground to be steep, or its way would lead there again and again."""
        places = self.trail.rows[0]
        crumbs = np.flatnonzero(np.abs(places - place) < KEPT)
        crumbs = crumbs[(crumbs > 0) & (self.steepness.felt(places[crumbs]) < gentle_tilt(max_tilt))]
        return np.linspace(places[crumbs - 1], places[crumbs], 5).ravel()


def _discs(observation: Observation, shapes: Ellipses, scallop: float) -> tuple[Array, Array]:
    """Centres and inflated radii: those that the law heeds, just as it has them, and of the shapes beyond."""
    place, near = observation.pose.position, observation.obstacles
    is_far = np.abs(shapes.center - place) > shapes.a + near.reach
    is_far |= (shapes.id == UNSEEN_ID) & (np.abs(shapes.center - place) > RECALLED)
    centers, radii, _ = shapes[is_far].discs(SPACING)
    offsets = np.append(observation.offsets, centers - place)
    radii = np.append(near.radii, radii + scallop) + observation.inflation
    order, cells = (-radii).argsort(), np.where(np.abs(offsets) < RECALLED, THINNED, SPACING / 2)
    kept = order[firsts((offsets / cells + 1e3 * (cells == THINNED))[order])]
    return place + offsets[kept], radii[kept]
