"""Piece a boulder together from the faces that each view shows. From any one place its back is a guess."""

from __future__ import annotations

import numpy as np

from kr_nav.arrays import Array
from kr_nav.perception.clusters import Clusters
from kr_nav.perception.ellipse_fit import THINNEST, WEIGHT, fit_ellipses
from kr_nav.perception.ellipses import Ellipses

CELL = 0.06  # m; the newest return in each cell is kept
NEAR = 0.07  # m from a view's outline within which a return belongs to it
MISFIT = 0.025  # m RMS, beyond which the returns are not of one still ellipse
FEWEST = 10  # returns: twice an ellipse's unknowns
GROWTH = 2.5  # times one view's size that the whole may be
TRUST = 6  # the power by which weight grows with the share seen; all round is 64 half views


class Rims:
    """The returns seen on each large body nearby, by its id, in the track frame."""

    def __init__(self) -> None:
        self._points: dict[int, Array] = {}

    def keep(self, ids: Array) -> None:
        self._points = {name: self._points[name] for name in ids.tolist() if name in self._points}

    def complete(self, name: int, view: Ellipses, returns: Array) -> Ellipses:
        """The ellipse through this view's returns and the earlier ones; the view itself if there is none."""
        returns = returns[np.abs(returns - view.center) < view.a + NEAR]
        returns = returns[view.distance(returns)[0] < NEAR]
        points = np.concatenate([returns, self._points.get(name, returns[:0])])
        points = points[np.unique(np.round(points / CELL), return_index=True)[1]]
        self._points[name] = points
        if len(points) < FEWEST:
            return view
        fitted, is_ellipse = fit_ellipses(
            Clusters(points, points[:0], np.array([0]), np.array([len(points)]))
        )
        if np.mean(fitted.distance(points) ** 2) > MISFIT**2:
            self._points[name] = returns
        elif is_ellipse[0] and THINNEST * fitted.a[0] < fitted.b[0] and fitted.a[0] < GROWTH * view.a[0]:
            # The more of the way round that has been seen, the less is guessed.
            local = (points - fitted.center) * np.exp(-1j * fitted.angle)
            seen = (
                len(np.unique(np.angle(local.real / fitted.a + 1j * local.imag / fitted.b) // (np.pi / 8)))
                / 16
            )
            return Ellipses.of(fitted.center, fitted.a, fitted.b, fitted.angle, WEIGHT * (2 * seen) ** TRUST)
        return view
