"""An ellipsoid in any dimension, moved and rotated."""

import functools
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from geoconv import kernels
from geoconv.errors import UsageError
from geoconv.geometry.covariance import principal_axes
from geoconv.geometry.points import Found, as_points, constant, each, square, turn
from geoconv.geometry.rotations import orthogonal
from geoconv.methods import heights, ray, secular, surface
from geoconv.methods.types import EPS, Array, Mask


class Ellipsoid:
    """An ellipse, or an ellipsoid in n dimensions, with any centre and orientation.

    Its surface is the points center + rotation @ (semi_axes · u) with |u| = 1. The arguments are
    kept as attributes, in read-only arrays.

    Parameters
    ----------
    semi_axes : array_like of shape (n,)
        The lengths of two or more semi-axes, in any one unit.
    center : array_like of shape (n,), optional
        The centre, in the same unit. By default the origin.
    rotation : array_like of shape (n, n), optional
        An orthogonal matrix, whose columns are the directions of the axes. By default the identity.

    Raises
    ------
    UsageError
        If a semi-axis is not positive, a value is not finite, the dimensions differ, or `rotation`
        is not orthogonal.

    Examples
    --------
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
        self._turned = False
        if rotation is not None:
            self.rotation = orthogonal(constant(rotation, "rotation", (n, n))[None], "rotation")[0]
            self._turned = bool((self.rotation != np.eye(n)).any())

    @functools.cached_property
    def rotation(self) -> Array:
        """The matrix whose columns are the directions of the axes.

        If none was given, it is the identity, which is only built on demand: it has n² entries.
        """
        identity = np.eye(self.dimension)
        identity.flags.writeable = False
        return identity

    @classmethod
    def from_covariance(
        cls, cov: ArrayLike, center: ArrayLike | None = None, scale: float = 1.0
    ) -> "Ellipsoid":
        """Make the error ellipsoid of a covariance matrix.

        Parameters
        ----------
        cov : array_like of shape (n, n)
            A symmetric, positive definite matrix, in the square of the unit of length.
        center : array_like of shape (n,), optional
            The centre. By default the origin.
        scale : float
            How many standard deviations long each semi-axis is.

        Returns
        -------
        Ellipsoid
            The ellipsoid, with its longest axis first.

        Raises
        ------
        UsageError
            If the matrix is no covariance, or `scale` is not positive and finite.

        Examples
        --------
        >>> Ellipsoid.from_covariance([[4, 0], [0, 9]], scale=2).semi_axes.tolist()
        [6.0, 4.0]
        """
        matrix = square(cov, "The covariance")
        if not 0 < scale < np.inf:
            raise UsageError(f"scale must be positive and finite, not {scale}.")
        sigmas, directions = principal_axes(matrix[None], "The covariance")
        return cls(scale * sigmas[0], center, directions[0])

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point, n."""
        return self.semi_axes.size

    def __repr__(self) -> str:
        rotation = f", rotation={self.rotation.tolist()}" if self._turned else ""
        return f"Ellipsoid({self.semi_axes.tolist()}, center={self.center.tolist()}{rotation})"

    def _local(self, vectors: Array) -> Array:
        return turn(self.rotation.T, vectors) if self._turned else vectors

    def _world(self, sphere: Array) -> Array:
        local = self.semi_axes[:, None] * sphere
        return self.center[:, None] + (turn(self.rotation, local) if self._turned else local)

    def _with_normal(self, normal: Array) -> Array:
        """The surface point whose unit normal, along the axes, is given."""
        e = self.semi_axes[:, None]
        sphere = e / e.max() * normal
        return self._world(sphere / np.sqrt((sphere * sphere).sum(axis=0)))

    @functools.cached_property
    def _mixing(self) -> Array:
        """How much of each local coordinate a turn there and back can leave in each other."""
        size, n = np.abs(self.rotation), self.dimension
        skew = np.abs(turn(self.rotation.T, self.rotation) - np.eye(n))
        return surface.rounding(n) * turn(size.T, size) + skew

    def _on_sphere(self, local: Array) -> tuple[Array, Array]:
        """Local points divided by the semi-axes, for `surface.side`, and their rounding error."""
        e, moved = self.semi_axes[:, None], EPS * np.abs(self.center)[:, None]
        if self._turned:
            blur = turn(self._mixing, np.abs(local)) + turn(np.abs(self.rotation.T), moved)
        else:
            blur = surface.rounding(self.dimension) * np.abs(local) + moved
        return local / e, blur / e

    @overload
    def closest_point(self, p: Sequence[float]) -> Found[float]: ...
    @overload
    def closest_point(self, p: Sequence[Sequence[float]]) -> Found[Array]: ...
    @overload
    def closest_point(self, p: ArrayLike) -> Found: ...
    def closest_point(self, p: ArrayLike) -> Found:
        """Find the point of the surface that is nearest to each given point.

        A point that is on the surface, up to rounding, is its own nearest. Its tiny distance is
        still accurate; but it is 0 if the shape is moved or rotated, since that rounds.

        The method is Eberly's, from *Distance from a Point to an Ellipse, an Ellipsoid, or a
        Hyperellipsoid*.

        Parameters
        ----------
        p : array_like of shape (…, n)
            One point or many, in the shape's unit of length.

        Returns
        -------
        Found
            The nearest points, and their distances, which are negative inside. A point that is not
            finite gives NaN.

        Raises
        ------
        UsageError
            If the points do not have n coordinates.

        Examples
        --------
        >>> Ellipsoid([3, 2]).closest_point([[5, 0], [0, 1]]).distance.round(12).tolist()
        [2.0, -1.0]
        """
        # Wider than any rounding error: beyond it, the sign of the distance is sure.
        doubt = 64 * EPS * self.dimension**2 * max(self.semi_axes.max(), np.abs(self.center).max())

        def solve(points: Array) -> tuple[Array, Array]:
            local = self._local(points - self.center[:, None])
            normal = closest_normal(local, self.semi_axes)
            found = self._with_normal(normal)
            distance = _distance(normal, local, self.semi_axes)
            at = np.flatnonzero(np.abs(distance) <= doubt)
            if at.size:
                side = surface.side(*self._on_sphere(local[:, at]))
                if self._turned or self.center.any():
                    distance[at] = side * np.maximum(np.abs(distance[at]), np.finfo(float).tiny)
                found[:, at] = np.where(side == 0, points[:, at], found[:, at])
            return found, distance

        return each(solve, as_points(p, self.dimension))

    @overload
    def farthest_point(self, p: Sequence[float]) -> Found[float]: ...
    @overload
    def farthest_point(self, p: Sequence[Sequence[float]]) -> Found[Array]: ...
    @overload
    def farthest_point(self, p: ArrayLike) -> Found: ...
    def farthest_point(self, p: ArrayLike) -> Found:
        """Find the point of the surface that is farthest from each given point.

        Parameters
        ----------
        p : array_like of shape (…, n)
            One point or many, in the shape's unit of length.

        Returns
        -------
        Found
            The farthest points, and their distances. A point that is not finite gives NaN.

        Raises
        ------
        UsageError
            If the points do not have n coordinates.

        Examples
        --------
        >>> round(Ellipsoid([3, 2]).farthest_point([5, 0]).distance, 12)
        8.0
        """

        def solve(points: Array) -> tuple[Array, Array]:
            local = self._local(points - self.center[:, None])
            normal, distance = secular.farthest(local, self.semi_axes)
            return self._with_normal(normal), distance

        return each(solve, as_points(p, self.dimension))

    @overload
    def contains(self, p: Sequence[float]) -> bool: ...
    @overload
    def contains(self, p: Sequence[Sequence[float]]) -> Mask: ...
    @overload
    def contains(self, p: ArrayLike) -> Any: ...  # an array's type does not tell its shape
    def contains(self, p: ArrayLike) -> bool | Mask:
        """Tell whether each point is inside the ellipsoid, or on its surface up to rounding.

        Parameters
        ----------
        p : array_like of shape (…, n)
            One point or many, in the shape's unit of length.

        Returns
        -------
        bool or ndarray of shape (…)
            A bool for a single point. A point with NaN is not inside.

        Raises
        ------
        UsageError
            If the points do not have n coordinates.

        Examples
        --------
        >>> Ellipsoid([3, 2]).contains([[3, 0], [0, 3]]).tolist()
        [True, False]
        """
        points = as_points(p, self.dimension)
        columns = np.ascontiguousarray(points.reshape(-1, self.dimension).T)
        with np.errstate(all="ignore"):  # NaN is not inside
            local = self._local(columns - self.center[:, None])
            inside = surface.side(*self._on_sphere(local)) <= 0
        return bool(inside[0]) if points.ndim == 1 else inside.reshape(points.shape[:-1])

    @overload
    def ray_hit(self, start: Sequence[float], direction: Sequence[float]) -> Found[float]: ...
    @overload
    def ray_hit(self, start: ArrayLike, direction: ArrayLike) -> Found: ...
    def ray_hit(self, start: ArrayLike, direction: ArrayLike) -> Found:
        """Find where each ray first meets the surface.

        From the surface, a ray hits at once if it points inwards, and otherwise misses.

        Parameters
        ----------
        start : array_like of shape (…, n)
            Where the rays start, in the shape's unit of length.
        direction : array_like of shape (…, n)
            Their directions, of any length but 0. It is broadcast against `start`.

        Returns
        -------
        Found
            The first point of the surface ahead of each start, and its distance; NaN for a miss.

        Raises
        ------
        UsageError
            If a direction is zero, or the arrays do not have n coordinates or do not broadcast.

        Examples
        --------
        >>> round(Ellipsoid([3, 2]).ray_hit([10, 0], [-1, 0]).distance, 12)
        7.0
        """
        headings = as_points(direction, self.dimension, "direction")
        if not headings.any(axis=-1).all():
            raise UsageError("A direction is zero, so it points nowhere.")

        def solve(starts: Array, heading: Array) -> tuple[Array, Array]:
            e = self.semi_axes[:, None]
            heading = heading / np.abs(heading).max(axis=0)
            heading /= secular.norm(heading)
            scaled, blur = self._on_sphere(self._local(starts - self.center[:, None]))
            if (np.isfinite(starts).all(axis=0) & ~(np.abs(scaled) < 1e307).all(axis=0)).any():
                raise UsageError(
                    "A ray starts over 1e307 semi-axes from the shape, which is beyond double"
                    " precision. Start it nearer."
                )
            distance, point = ray.first_hit(scaled, self._local(heading) / e, blur)
            return np.where(distance == 0, starts, self._world(point)), distance

        return each(solve, as_points(start, self.dimension), headings)


def unchecked(semi_axes: Array, center: Array, rotation: Array) -> Ellipsoid:
    """Build an ellipsoid from checked parts. The constructor could round the rotation afresh."""
    shape = object.__new__(Ellipsoid)
    parts = semi_axes.copy(), center.copy(), rotation.copy()
    for part in parts:
        part.flags.writeable = False
    shape.semi_axes, shape.center, shape.rotation = parts
    shape._turned = bool((rotation != np.eye(len(center))).any())
    return shape


def support(shape: Ellipsoid, normal: Array) -> Array:
    """The surface point that has this outward unit normal."""
    return shape._with_normal(shape._local(normal[:, None]))[:, 0]


def closest_normal(points: Array, semi_axes: Array) -> Array:
    """The unit normal at the closest point, for columns of points along the shape's own axes."""
    if len(points) == 3:  # the kernel's case
        normal = np.empty(points.shape)
        routine = kernels.bind("normal", tuple(semi_axes), False, tuple)
        routine.fill(*np.ascontiguousarray(points), *normal)
        return normal
    normal = secular.closest(points, semi_axes)
    return normal / secular.norm(normal)


def _distance(normal: Array, points: Array, semi_axes: Array) -> Array:
    if len(points) != 3 or kernels.active() == "numpy":
        return heights.exact(normal, points, semi_axes)
    found = np.empty(points.shape)  # the kernel solves afresh sooner than numpy takes the last step
    kernels.bind("eberly", tuple(semi_axes), False, tuple).fill(
        *np.ascontiguousarray(points), *found
    )
    return found[2]  # type: ignore[no-any-return]
