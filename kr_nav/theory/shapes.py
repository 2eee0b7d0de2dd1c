"""The paper's obstacles, a user's own, and the workspace that holds them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from kr_nav.arrays import Array
from kr_nav.errors import InputError
from kr_nav.theory import validation
from kr_nav.theory.functions import OfPoint, QuadraticForm, UserFunction, dot, norm, outer, unit
from kr_nav.theory.obstacles import Obstacle


class Ellipsoid(QuadraticForm, Obstacle):
    """β = (x − center)ᵀ A (x − center) − λ_min(A) r², so that r is the longest semi-axis."""

    def __init__(self, center: ArrayLike, A: ArrayLike, r: float) -> None:
        center = validation.vector(center, "the center")
        matrix = validation.positive_definite(A, len(center), "A")
        self.r = validation.positive(r, "the radius")
        eigenvalues, axes = np.linalg.eigh(matrix)
        self.semi_axes = self.r * np.sqrt(eigenvalues[0] / eigenvalues)
        self._from_sphere = (axes * self.semi_axes) @ axes.T
        super().__init__(center, matrix, -eigenvalues[0] * self.r**2)

    def boundary(self, directions: Array) -> Array:
        return self.center + directions @ self._from_sphere

    def support(self, directions: Array) -> Array:
        return self.boundary(unit(directions @ self._from_sphere))


class Sphere(Ellipsoid):
    """β = ‖x − center‖² − r²."""

    def __init__(self, center: ArrayLike, r: float) -> None:
        super().__init__(center, np.eye(len(validation.vector(center, "the center"))), r)


class Egg(Obstacle):
    """β = ‖x − tip‖⁴ − 2r (axis · (x − tip))³: an egg 2r long, from `tip` along `axis`.

    The shape is convex but β is not, and ∇β vanishes at the tip, so no theorem of the paper covers it.
    """

    def __init__(self, tip: ArrayLike, r: float, axis: ArrayLike = (1.0, 0.0)) -> None:
        self.tip, self.r = validation.vector(tip, "the tip"), validation.positive(r, "the radius")
        self.dimension = len(self.tip)
        self.axis = unit(validation.points(validation.vector(axis, "the axis"), self.dimension, "the axis"))
        if not self.axis.any():
            raise InputError("the axis is zero; give the direction from the egg's tip to its bottom")
        self.center = self.tip + self.r * self.axis

    def value(self, x: Array) -> Array:
        away = x - self.tip
        return dot(away, away) ** 2 - 2 * self.r * (away @ self.axis) ** 3

    def gradient(self, x: Array) -> Array:
        away = x - self.tip
        along = (away @ self.axis)[..., None]
        return 4 * dot(away, away)[..., None] * away - 6 * self.r * along**2 * self.axis

    def hessian(self, x: Array) -> Array:
        away = x - self.tip
        squared, along = dot(away, away)[..., None, None], (away @ self.axis)[..., None, None]
        radial = 4 * squared * np.eye(self.dimension) + 8 * outer(away, away)
        return radial - 12 * self.r * along * outer(self.axis, self.axis)

    def boundary(self, directions: Array) -> Array:
        return self.support(directions)

    def support(self, directions: Array) -> Array:
        # Seen from the tip the outline is ρ = 2r cos³θ, and its normal is at ψ = θ + atan(3 tan θ).
        along = (directions @ self.axis)[..., None]
        across = directions - along * self.axis
        psi = np.arctan2(norm(across)[..., None], along)
        theta = (psi - np.arcsin(np.sin(psi) / 2)) / 2
        ray = np.cos(theta) * self.axis + np.sin(theta) * unit(across)
        return self.tip + 2 * self.r * np.cos(theta) ** 3 * ray


class ConvexObstacle(UserFunction, Obstacle):
    """Your own convex β, as functions of one point. `center` is any point well inside the obstacle."""

    def __init__(
        self, value: OfPoint, gradient: OfPoint, hessian: OfPoint | None = None, *, center: ArrayLike
    ) -> None:
        self.center = validation.vector(center, "the center")
        super().__init__(value, gradient, hessian, len(self.center))
        if self.value(self.center) >= 0:
            raise InputError(f"β is not negative at {validation.show(self.center)}; give a center inside it")

    def boundary(self, directions: Array) -> Array:
        return np.apply_along_axis(self._exit, -1, directions)

    def support(self, directions: Array) -> Array:
        return np.apply_along_axis(self._farthest, -1, directions)

    def _exit(self, direction: Array) -> Array:
        """Where the ray from the center leaves the obstacle."""
        from scipy.optimize import brentq

        def beta(distance: float) -> float:
            return float(self._value(self.center + distance * direction))

        outside = next((reach for reach in 2.0 ** np.arange(40) if beta(reach) > 0), None)
        if outside is None:
            raise InputError(
                f"the obstacle has no end along {validation.show(direction)}; give a bounded one"
            )
        return self.center + brentq(beta, 0.0, outside) * direction

    def _farthest(self, direction: Array) -> Array:
        from scipy.optimize import minimize

        def shortfall(ray: Array) -> tuple[float, Array]:
            point = self._exit(unit(ray))
            reach, normal = point - self.center, self.gradient(point)
            tangent = direction - normal * (direction @ reach) / (normal @ reach)
            return -direction @ reach, -tangent * norm(reach) / norm(ray)

        return self._exit(unit(minimize(shortfall, direction, jac=True, tol=1e-7).x))


class EllipsoidalWorkspace(QuadraticForm):
    """β0 = λ_min(A) r0² − (x − center)ᵀ A (x − center), which is positive inside `shell`."""

    def __init__(self, center: ArrayLike, A: ArrayLike, r0: float) -> None:
        self.shell = Ellipsoid(center, A, r0)
        super().__init__(self.shell.center, -self.shell.matrix, -self.shell.offset)


class SphericalWorkspace(EllipsoidalWorkspace):
    """β0 = r0² − ‖x − center‖²."""

    def __init__(self, center: ArrayLike, r0: float) -> None:
        super().__init__(center, np.eye(len(validation.vector(center, "the center"))), r0)
