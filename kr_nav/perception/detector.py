"""The lidar node's work: one sweep in, ellipses out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.inputs import Inputs
from kr_nav.perception.bodies import fit_bodies
from kr_nav.perception.clusters import cluster, open_edges
from kr_nav.perception.ellipses import Ellipses, Shapes
from kr_nav.perception.ground_segmentation import GroundSegmentation
from kr_nav.perception.patches import FLAT, cover
from kr_nav.sensing.sweep import BEHIND_CELL, Sweep

WIDEST_JOIN = 0.3  # m between neighbouring returns of one body
JOIN_NOISE, JOIN_BEAMS = 5, 6  # the same in range noises plus beam spacings, for a face seen 80° aslant
RECALLED_NOISE = 0.02  # m of roughness in an outline that is drawn from memory
SLIGHTEST = 0.03  # m of semi-axis for a cloud's patches; slighter ones pile up, and are never seen through


class Detector:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._ground = GroundSegmentation()

    def detect(self, sweep: Sweep) -> Shapes:
        """Reject the ground, cluster the rest, and give each cluster a circle, an ellipse or patches."""
        parameters = self.inputs.parameters
        distances = np.abs(sweep.points - sweep.origin)
        chosen = sweep.hit & (distances <= parameters.detection_range)
        if parameters.lidar_input == "scan":
            is_ground = self._ground.find(sweep, distances)
            found = self._shapes(sweep, chosen & ~sweep.recalled & ~is_ground, distances)
        else:  # the ground is already gone, and only what is seen now has an outline to fit
            behind = sweep.behind[np.abs(sweep.behind - sweep.origin) <= parameters.detection_range]
            found = Ellipses.join(
                self._shapes(sweep, chosen & ~sweep.recalled, distances),
                _patches(sweep, sweep.points[chosen & sweep.recalled], RECALLED_NOISE),
                _patches(sweep, behind, BEHIND_CELL / FLAT),
            )
            least = SLIGHTEST * (found.weight == 0)
            found = replace(found, a=np.maximum(found.a, least), b=np.maximum(found.b, least))
        found = found.moved(sweep.odometry @ sweep.pose.inverse())
        return Shapes(sweep.stamp, found.numbered(np.arange(len(found))))

    def _shapes(self, sweep: Sweep, chosen: Array, distances: Array) -> Ellipses:
        """In the track frame."""
        if not chosen.any():
            return Ellipses.of()
        noise = self.inputs.parameters.range_noise
        clusters = cluster(
            sweep,
            chosen,
            np.minimum(JOIN_NOISE * noise + JOIN_BEAMS * sweep.spacing * distances, WIDEST_JOIN),
        )
        bodies, bare = fit_bodies(clusters, open_edges(sweep, clusters), sweep.spacing, noise)
        lidar = sweep.pose @ Pose(sweep.origin)
        found = bodies.moved(lidar)
        if bare.any():
            patches = cover(lidar.to_world(clusters.points[bare]), clusters.owner[bare], noise)
            found = Ellipses.join(found, patches)
        return found


def _patches(sweep: Sweep, points: Array, noise: float) -> Ellipses:
    return cover(sweep.pose.to_world(points), np.zeros(len(points)), noise) if len(points) else Ellipses.of()
