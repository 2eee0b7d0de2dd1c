"""The paper's awareness set A_c(t), kept honest against what the lidar sees now."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.inputs import Inputs
from kr_nav.perception.ellipse_fit import LARGE
from kr_nav.perception.ellipses import Ellipses, Shapes
from kr_nav.perception.rims import Rims
from kr_nav.perception.visibility import seen_through

BEYOND = 1.0  # m past c within which memory is still checked; further out the beams may clear a low rock
GATE = 0.15  # m that a body may seem to move between views, besides half its size
TOLERANCE = 0.035  # m by which one outline may stand out of another and count as covered
MISSES = 3.0  # scans in a row that must see through a shape
# Memory is never surer than this of a place, in 1/m², since odometry drifts and people walk.
SUREST_PLACE = 1 / 0.015**2
ALIKE = 8  # views of one quality that count as independent
UNLIKE, UNLIKE_SHARE = 0.06, 0.3  # m, and share of its size, by which two views of a body may differ
BOULDER_SHIFT = 0.7  # share of its size by which two guesses at a boulder's back may move its centre
PIECED = 3  # sweeps between the fits of a boulder's rim, which are dear and change little
ROUND = 0.02  # share of its size; a body stretched by less is a circle


class Awareness:
    """An obstacle joins within c of the robot, keeps its id, is refined by each view, and stays unseen."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.reset()

    def reset(self) -> None:
        self.memory = Ellipses.of()  # in the track frame
        self._misses: dict[int, float] = {}
        self._rims = Rims()
        self._next_id = self._views = 0
        self._epoch = self.inputs.epoch

    def update(self, detections: Shapes) -> Shapes:
        """Match and refine, forget what is seen through, then admit what is new."""
        if self._epoch != self.inputs.epoch:
            self.reset()
        parameters = self.inputs.parameters
        pose, odometry = self.inputs.poses_at(detections.stamp)
        seen = detections.ellipses.moved(pose @ odometry.inverse())
        seen = seen[seen.within(parameters.awareness_range + BEYOND, pose.position)]
        slots = self.memory.within(parameters.awareness_range + BEYOND, pose.position)

        nearby = self.memory[slots]
        old, new = _match(nearby, seen)
        if len(old):
            self._improve(slots[old], seen[new], pose.position)
        self._rims.keep(nearby.id)
        unseen = slots[_others(old, len(slots))]
        gone = self._forgotten(unseen)
        fresh = seen[_others(new, len(seen))]
        fresh = fresh[fresh.within(parameters.awareness_range, pose.position)]
        if self.inputs.sweep is not None and self.inputs.sweep.is_blinded:
            fresh = fresh[:0]  # the robot waits, and chance would fence it in meanwhile
        if len(fresh):
            fresh = fresh[fresh.distance(pose.position)[:, 0] <= parameters.awareness_range]
            fresh = fresh[~_covered(fresh, self.memory[np.concatenate([slots[old], unseen[~gone]])])]

        # A fuller view swallows the scraps and copies that earlier ones left.
        heirs = np.zeros(0, dtype=int)
        if len(unseen):
            heirs = _holders(self.memory[unseen], Ellipses.join(fresh, self.memory[slots[old]]))
        self._admit(fresh, unseen, heirs, dropped=unseen[gone | (heirs >= 0)])
        if len(self.memory) > parameters.max_obstacles:
            nearest = np.argpartition(np.abs(self.memory.center - pose.position), parameters.max_obstacles)
            self.memory = self.memory[np.sort(nearest[: parameters.max_obstacles])]
        known = self.memory.moved(odometry @ pose.inverse())
        return Shapes(
            detections.stamp, Ellipses(known.center, *[column.copy() for column in known.columns()[1:]])
        )

    def _improve(self, slots: Array, views: Ellipses, robot: complex) -> None:
        known, sweep = self.memory[slots], self.inputs.sweep
        is_large = np.maximum(known.a, views.a) > LARGE
        self._views += 1
        if is_large.any() and self._views % PIECED:
            slots, known, views = slots[~is_large], known[~is_large], views[~is_large]
        elif is_large.any() and sweep is not None:
            returns = sweep.pose.to_world(sweep.points[sweep.hit])
            for one in np.flatnonzero(is_large)[:, None]:
                views.put(one, self._rims.complete(known.id[one[0]], views[one], returns))
        self.memory.put(slots, _refine(known, views, robot))

    def _forgotten(self, unseen: Array) -> Array:
        sweep, before, self._misses = self.inputs.sweep, self._misses, {}
        if sweep is None or not len(unseen):
            return np.zeros(len(unseen), dtype=bool)
        shapes = self.memory[unseen]
        misses = seen_through(shapes, sweep, TOLERANCE)
        for index in np.flatnonzero(misses):
            misses[index] += before.get(shapes.id[index], 0.0)
            self._misses[shapes.id[index]] = misses[index]
        return misses >= MISSES

    def _admit(self, fresh: Ellipses, unseen: Array, heirs: Array, dropped: Array) -> None:
        if not len(fresh) and not len(dropped):
            return
        ids = self._next_id + np.arange(len(fresh))
        self._next_id += len(fresh)
        inherited = (heirs >= 0) & (heirs < len(fresh))
        np.minimum.at(ids, heirs[inherited], self.memory.id[unseen[inherited]])
        kept = self.memory[_others(dropped, len(self.memory))] if len(dropped) else self.memory
        self.memory = Ellipses.join(kept, fresh.numbered(ids))


def _others(indices: Array, count: int) -> Array:
    """A mask of all but these."""
    return np.bincount(indices, minlength=count) == 0


def _match(known: Ellipses, seen: Ellipses) -> tuple[Array, Array]:
    """Indices of the pairs of whole bodies that are each other's best likeness."""
    old, new = known.weight.nonzero()[0], seen.weight.nonzero()[0]
    if not len(old) or not len(new):
        return old[:0], new[:0]
    a, b, new_a, new_b = known.a[old, None], known.b[old, None], seen.a[new], seen.b[new]
    apart = np.abs(known.center[old, None] - seen.center[new])
    unlike = np.maximum(np.abs(a - new_a), np.abs(b - new_b))
    alike = (apart < GATE + np.minimum(b, new_b) / 2) & (unlike < UNLIKE + UNLIKE_SHARE * a)
    larger = np.maximum(a, new_a)
    if (is_large := larger > LARGE).any():
        alike |= is_large & (apart < BOULDER_SHIFT * larger) & (np.minimum(a, new_a) > UNLIKE_SHARE * larger)
    cost = np.where(alike, apart + unlike, np.inf)
    rows, best = np.arange(len(old)), cost.argmin(axis=1)
    mutual = alike[rows, best] & (cost.argmin(axis=0)[best] == rows)
    return old[mutual], new[best[mutual]]


def _refine(old: Ellipses, new: Ellipses, robot: complex) -> Ellipses:
    """Weighted means of the size, the elongation and the place."""
    gain = new.weight / (new.weight + old.weight)
    old_size, new_size = (old.a + old.b) / 2, (new.a + new.b) / 2
    size = old_size + gain * (new_size - old_size)
    old_stretch, new_stretch = ((e.a - e.b) / 2 * np.exp(2j * e.angle) for e in (old, new))
    stretch = old_stretch + gain * (new_stretch - old_stretch)
    stretch[np.abs(stretch) < ROUND * size * (new.a == new.b)] = 0
    # The lidar measures the near face, so a better size moves the centre along the line of sight.
    sight = new.center - robot
    center = new.center + (size - new_size) * sight / (np.abs(sight) + 1e-9)
    pull = np.maximum(new.weight / (new.weight + np.minimum(old.weight, SUREST_PLACE)), gain)
    # Views from one place share their errors, so many poor ones must not outweigh the first good one.
    weight = np.minimum(old.weight + new.weight, np.maximum(old.weight, ALIKE * new.weight))
    center = old.center + pull * (center - old.center)
    excess = np.abs(stretch)
    return Ellipses(center, size + excess, size - excess, np.angle(stretch) / 2, weight, old.id)


def _touching(shapes: Ellipses, others: Ellipses, reach: Array) -> tuple[Array, Array, Array]:
    """Pairs in which the first's centre is within its `reach` of the second's bounding circle, and which
    points of the first's outline the second holds."""
    apart = np.abs(shapes.center[:, None] - others.center)
    first, second = np.nonzero(apart < reach[:, None] + others.a + TOLERANCE)
    if not len(first):
        return first, second, np.zeros((0, 8), dtype=bool)
    return first, second, others[second].distance(shapes.outline()[first]) < TOLERANCE


def _covered(shapes: Ellipses, others: Ellipses) -> Array:
    """Which shapes lie within the others, taken together."""
    first, _, held = _touching(shapes, others, shapes.a)
    covered = np.zeros((len(shapes), held.shape[1]), dtype=bool)
    pair, point = np.nonzero(held)
    covered[first[pair], point] = True
    return np.asarray(covered.all(axis=1))


def _holders(shapes: Ellipses, others: Ellipses) -> Array:
    """For each shape, the one of the others that holds it whole, or −1."""
    first, second, held = _touching(shapes, others, -shapes.b / 2)
    holders = np.full(len(shapes), -1)
    holders[first[held.all(axis=1)]] = second[held.all(axis=1)]
    return holders
