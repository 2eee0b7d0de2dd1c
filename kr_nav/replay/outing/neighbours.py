"""Nearest neighbours among points of the plane."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from kr_nav.arrays import Array
from kr_nav.perception.ellipses import Ellipses


def pairs(places: Array) -> Array:
    return np.stack([places.real, places.imag], axis=-1)


def tree_of(places: Array) -> cKDTree:
    return cKDTree(pairs(places))


def distances(places: Array, others: Array) -> Array:
    """From each place to the nearest of the others, or inf."""
    return tree_of(others).query(pairs(places))[0]


def nearest_rims(places: Array, circles: Ellipses) -> tuple[Array, Array]:
    """From each place to the nearest rim among the three nearest circles, and whose that is."""
    apart, nearest = tree_of(circles.center).query(pairs(places), k=[*range(1, min(len(circles), 3) + 1)])
    gaps = apart - circles.a[nearest]
    best = np.arange(len(places)), gaps.argmin(axis=1)
    return gaps[best], nearest[best]


def groups(places: Array, reaches: Array) -> Array:
    """A number for each place, which it shares with any that lie within the reach of both."""
    first, second = tree_of(places).query_pairs(reaches.max(initial=0), output_type="ndarray").T
    near = np.abs(places[first] - places[second]) < np.minimum(reaches[first], reaches[second])
    links = sparse.coo_matrix((near[near], (first[near], second[near])), (len(places),) * 2)
    return connected_components(links, directed=False)[1]
