"""What in a sweep stays put as the robot passes: the centres of trunks, and flat faces of anything wider."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from kr_nav.arrays import Array
from kr_nav.geometry import Pose
from kr_nav.sensing.sweep import Sweep

FARTHEST, WIDEST = 40.0, 0.9  # m to a feature, and across a trunk
MOST = 64  # of one sweep, the nearest first
EDGE, DROPOUTS = 0.25, 2  # m, and beams with no return, that do not yet part one thing from the next
GRAZING = 0.2  # share of its range by which the next beam along a wall goes further
FACE, FEWEST = 0.4, 3  # m and returns of one face
ROUGHEST = 0.03  # m about its line, besides the lidar's noise
BLUR = 0.01  # m of doubt in any feature
OVAL = 0.1  # share of its radius by which a trunk's centre is out, for not being round


@dataclass(frozen=True)
class Features:
    places: Array
    normals: Array  # of a face, towards the lidar; 0 for a trunk
    variances: Array  # m², of a place
    wobbles: Array  # rad², of a normal

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, which: Array) -> Features:
        return Features(self.places[which], self.normals[which], self.variances[which], self.wobbles[which])

    def __add__(self, other: Features) -> Features:
        return Features(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    def moved(self, pose: Pose) -> Features:
        return Features(pose.to_world(self.places), self.normals * pose.heading, self.variances, self.wobbles)


NONE = Features(np.zeros(0, complex), np.zeros(0, complex), np.zeros(0), np.zeros(0))


def features_of(sweep: Sweep, noise: float, face_reach: float) -> Features:
    """In the robot frame. `noise` is that of a range, and no face is taken from beyond `face_reach`."""
    is_cloud = len(sweep.sighted) > 0
    points, is_hit = (sweep.sighted, ~np.isnan(sweep.sighted)) if is_cloud else (sweep.points, sweep.hit)
    beams = is_hit.nonzero()[0]
    if not len(beams):
        return NONE
    rays = points[beams] - sweep.origin
    ranges = np.abs(rays) + 1e-9
    is_first = np.ones(len(beams), dtype=bool)
    is_first[1:] = (np.abs(rays[1:] - rays[:-1]) > EDGE) | (beams[1:] - beams[:-1] > 1 + DROPOUTS)
    first = is_first.nonzero()[0]
    last = np.append(first[1:], len(beams)) - 1
    is_wide = np.abs(rays[last] - rays[first]) > WIDEST

    # A trunk's middle is known only if the beams on both sides pass behind it.
    depths = np.zeros(len(is_hit) + 2)
    depths[1:-1] = np.where(sweep.masked, 0.0, np.inf)
    depths[beams + 1] = ranges
    beyond = 1 + GRAZING * (last - first < 2)  # a beam or two may have fallen on a wall that runs away
    is_clear = depths[beams[first]] > beyond * ranges[first]
    is_clear &= depths[beams[last] + 2] > beyond * ranges[last]
    # A cloud's beam is the mean of several rays, and so its outermost lie nearer to a trunk's edges.
    margin = sweep.spacing / (2 if is_cloud else 1)
    found = _trunks(rays, ranges, first, last, margin, sweep.spacing, noise)[is_clear & ~is_wide]

    on_face = is_wide.repeat(last + 1 - first) & (ranges < face_reach)
    if on_face.any():
        found += _faces(rays[on_face], is_first.cumsum()[on_face], sweep.spacing, noise)
    distances = np.abs(found.places)
    return found[distances.argsort()[: min(np.count_nonzero(distances < FARTHEST), MOST)]].moved(
        Pose(sweep.origin)
    )


def _trunks(
    rays: Array, ranges: Array, first: Array, last: Array, margin: float, spacing: float, noise: float
) -> Features:
    counts = last + 1 - first
    half = (np.abs(np.angle(rays[last] / (rays[first] + 1e-9))) + margin) / 2
    sine = np.sin(np.minimum(half, 1.0))
    # The mean range lies π/4 radii before a far trunk's centre, and a whole radius before a very near one's.
    depth = 1 - (1 - math.pi / 4) * (1 - sine) ** 1.5
    distances = np.add.reduceat(ranges, first) / counts / (1 - depth * sine)
    ways = np.exp(1j * np.angle(rays[first] / ranges[first] + rays[last] / ranges[last]))
    variances = BLUR**2 + noise**2 / counts + distances**2 * (spacing**2 / 12 + (OVAL * sine) ** 2)
    return Features(distances * ways, 0 * ways, variances, 0 * sine)


def _faces(rays: Array, owners: Array, spacing: float, noise: float) -> Features:
    """Each thing is cut into lengths, and a line is fitted to each."""
    pieces = owners + (np.abs(rays).cumsum() * (spacing / FACE)).astype(int)
    first = np.diff(pieces, prepend=-1).nonzero()[0]
    counts = np.diff(first, append=len(rays))
    middles = np.add.reduceat(rays, first) / counts
    offsets = rays - middles.repeat(counts)
    spread, moment = np.add.reduceat(np.abs(offsets) ** 2, first), np.add.reduceat(offsets**2, first)
    along, across = (spread + np.abs(moment)) / 2, (spread - np.abs(moment)) / 2 / np.maximum(counts - 2, 1)
    normals = 1j * np.exp(0.5j * np.angle(moment))
    normals[(normals / (middles + 1e-9)).real > 0] *= -1
    variances = BLUR**2 + across + noise**2 / counts
    faces = Features(middles, normals, variances, np.maximum(across, noise**2) / (along + 1e-9))
    is_long = along > counts * (FACE / 2) ** 2 / 12
    return faces[(counts >= FEWEST) & is_long & (across < ROUGHEST**2 + noise**2)]
