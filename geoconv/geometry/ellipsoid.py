"""An ellipsoid in any dimension, moved and rotated."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoconv import kernels
from geoconv.errors import UsageError
from geoconv.geometry.points import Found, as_points, constant, each, square, turn
from geoconv.methods import ray, secular
from geoconv.methods.types import EPS, Array


class Ellipsoid:
    """The points center + rotation @ (semi_axes · u) with |u| = 1.

    The columns of `rotation` are the directions of the axes. Points have shape (…, n).

    >>> point, distance = Ellipsoid([5, 3]).closest_point([1, 0])
    >>> point.round(6).tolist(), round(distance, 6)
    ([1.5625, 2.849753], -2.904738)
    """

    def __init__(
        self,
        semi_axes: ArrayLike,
        center: ArrayLike | None = None,
        rotation: ArrayLike | None = None,
    ) -> None:
        self.semi_axes = axes = constant(semi_axes, "semi_axes")
        if axes.ndim != 1 or axes.size < 2 or not axes.min() > 0:
            raise UsageError(
                f"semi_axes must be two or more positive numbers, not {axes.tolist()}."
            )
        secular.require_range(axes.tolist())
        n = axes.size
        self.center = constant(np.zeros(n) if center is None else center, "center", (n,))
        self.rotation = _orthogonal(np.eye(n) if rotation is None else rotation, n)
        self._turned = bool((self.rotation != np.eye(n)).any())

    @classmethod
    def from_covariance(
        cls, cov: ArrayLike, center: ArrayLike | None = None, scale: float = 1.0
    ) -> "Ellipsoid":
        """The error ellipsoid, longest axis first. Its semi-axes are `scale` × sigma."""
        matrix = square(cov, "The covariance")
        if np.abs(matrix - matrix.T).max() > 1e-6 * np.abs(matrix).max():
            raise UsageError("The covariance is not symmetric. Check its off-diagonal terms.")
        if not 0 < scale < np.inf:
            raise UsageError(f"scale must be positive and finite, not {scale}.")
        variances, directions = np.linalg.eigh((matrix + matrix.T) / 2)
        # Below this an eigenvalue is rounding, unless the matrix is diagonal and so exact.
        noise = len(matrix) * EPS * np.abs(np.triu(matrix, 1)).max()
        if variances[0] <= noise:
            raise UsageError(
                f"The covariance is not positive definite: it has eigenvalue {variances[0]:.3g}."
            )
        directions = directions[:, ::-1]
        directions[:, -1] *= np.sign(np.linalg.det(directions))
        return cls(scale * np.sqrt(variances[::-1]), center, directions)

    @property
    def dimension(self) -> int:
        return self.semi_axes.size

    def __repr__(self) -> str:
        rotation = f", rotation={self.rotation.tolist()}" * self._turned
        return f"Ellipsoid({self.semi_axes.tolist()}, center={self.center.tolist()}{rotation})"

    def _local(self, vectors: Array) -> Array:
        return turn(self.rotation.T, vectors) if self._turned else vectors

    def _with_normal(self, normal: Array) -> Array:
        """The surface point whose unit normal, along the axes, is given."""
        e = self.semi_axes[:, None]
        sphere = e / e.max() * normal
        local = e * (sphere / np.sqrt((sphere * sphere).sum(axis=0)))
        return self.center[:, None] + (turn(self.rotation, local) if self._turned else local)

    def closest_point(self, p: ArrayLike) -> Found:
        """The nearest point of the surface, and its distance, which is negative inside.

        Eberly, *Distance from a Point to an Ellipse, an Ellipsoid, or a Hyperellipsoid*.
        """

        def solve(points: Array) -> tuple[Array, Array]:
            local = self._local(points - self.center[:, None])
            normal = closest_normal(local, self.semi_axes)
            return self._with_normal(normal), secular.distance_along(normal, local, self.semi_axes)

        return each(solve, as_points(p, self.dimension))

    def farthest_point(self, p: ArrayLike) -> Found:
        """The farthest point of the surface, and its distance."""

        def solve(points: Array) -> tuple[Array, Array]:
            local = self._local(points - self.center[:, None])
            normal, distance = secular.farthest(local, self.semi_axes)
            return self._with_normal(normal), distance

        return each(solve, as_points(p, self.dimension))

    def contains(self, p: ArrayLike) -> Any:
        """Whether each point is inside, or on the surface up to rounding: a bool, or an array."""
        points = as_points(p, self.dimension)
        with np.errstate(all="ignore"):  # NaN is not inside
            scaled = (points - self.center) @ self.rotation / self.semi_axes
            size = (np.abs(points) + np.abs(self.center)) @ np.abs(self.rotation) / self.semi_axes
            level = (scaled * scaled).sum(axis=-1)
            inside = (level <= 1 + 4 * EPS * (np.abs(scaled) * size).sum(axis=-1)) & (level < 2)
        return bool(inside) if points.ndim == 1 else inside

    def ray_hit(self, start: ArrayLike, direction: ArrayLike) -> Found:
        """The first point of the surface ahead of `start`, and its distance; NaN for a miss.

        `direction` may have any length but 0. From the surface, a ray hits at once if it points
        inwards, and otherwise misses.
        """
        headings = as_points(direction, self.dimension, "direction")
        if not headings.any(axis=-1).all():
            raise UsageError("A direction is zero, so it points nowhere.")

        def solve(starts: Array, heading: Array) -> tuple[Array, Array]:
            e = self.semi_axes[:, None]
            heading = heading / np.abs(heading).max(axis=0)
            heading /= secular.norm(heading)
            local = self._local(starts - self.center[:, None])
            distance = ray.first_hit(local / e, self._local(heading) / e)
            return starts + distance * heading, distance

        return each(solve, as_points(start, self.dimension), headings)


def closest_normal(points: Array, semi_axes: Array) -> Array:
    """The unit normal at the closest point, for columns of points along the shape's own axes."""
    if len(points) == 3:  # the kernel's case
        normal = np.empty(points.shape)
        routine = kernels.bind("normal", tuple(semi_axes), False, tuple)
        routine.fill(*np.ascontiguousarray(points), *normal)
        return normal
    normal = secular.closest(points, semi_axes)
    return normal / secular.norm(normal)


def _orthogonal(rotation: ArrayLike, n: int) -> Array:
    matrix = constant(rotation, "rotation", (n, n))
    error = np.abs(matrix.T @ matrix - np.eye(n)).max()
    if not error <= 1e-5:
        raise UsageError(
            "rotation is not orthogonal: its columns must be unit vectors at right angles, and"
            f" are off by {error:.2g}. Give it to six digits or more."
        )
    if error <= 8 * EPS:
        return matrix
    left, _, right = np.linalg.svd(matrix)  # typed with few digits: take the nearest rotation
    return constant(left @ right, "rotation")
