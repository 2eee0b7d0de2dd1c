"""A robot at the origin, facing +x, for testing one part of the controller."""

import numpy as np

from kr_nav.control.law import Observation, Obstacles
from kr_nav.geometry import Pose
from kr_nav.objectives.estimate import Estimate
from kr_nav.parameters import Parameters
from kr_nav.perception.ellipses import Ellipses
from kr_nav.safety.geofence import Geofence


def observation(centers=(), radius=0.2, f0=5.0, gradient=-0.2 + 0j, minimum=None, start=0j, **parameters):
    estimate = Estimate(f0, gradient, 0.0, -20 * gradient / abs(gradient) if minimum is None else minimum)
    obstacles = Obstacles.of(Ellipses.of(centers, radius))
    chosen = Parameters(**parameters)
    return Observation(
        chosen,
        0.0,
        Pose(),
        estimate,
        obstacles,
        np.zeros(0, complex),
        Geofence(start, chosen.fence_radius),
        0.0,
        0.0,
    )
