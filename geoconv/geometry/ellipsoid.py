"""An ellipsoid in any dimension, moved and rotated."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoconv import kernels
from geoconv.errors import UsageError
from geoconv.geometry.covariance import principal_axes
from geoconv.geometry.points import Found, as_points, constant, each, square, turn
from geoconv.geometry.rotations import orthogonal
from geoconv.methods import heights, ray, secular, surface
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
        self._turned = False
        if rotation is not None:
            self.rotation = orthogonal(constant(rotation, "rotation", (n, n))[None], "rotation")[0]
            self._turned = bool((self.rotation != np.eye(n)).any())

    @functools.cached_property
    def rotation(self) -> Array:
        """If none was given, the identity, which is only built on demand: it has n² entries."""
        identity = np.eye(self.dimension)
        identity.flags.writeable = False
        return identity

    @classmethod
    def from_covariance(
        cls, cov: ArrayLike, center: ArrayLike | None = None, scale: float = 1.0
    ) -> "Ellipsoid":
        """The error ellipsoid, longest axis first. Its semi-axes are `scale` × sigma."""
        matrix = square(cov, "The covariance")
        if not 0 < scale < np.inf:
            raise UsageError(f"scale must be positive and finite, not {scale}.")
        sigmas, directions = principal_axes(matrix[None], "The covariance")
        return cls(scale * sigmas[0], center, directions[0])

    @property
    def dimension(self) -> int:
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
        """Local points as `surface.side` takes them, and their blur."""
        e, moved = self.semi_axes[:, None], EPS * np.abs(self.center)[:, None]
        if self._turned:
            blur = turn(self._mixing, np.abs(local)) + turn(np.abs(self.rotation.T), moved)
        else:
            blur = surface.rounding(self.dimension) * np.abs(local) + moved
        return local / e, blur / e

    def closest_point(self, p: ArrayLike) -> Found:
        """The nearest point of the surface, and its distance, which is negative inside.

        A point that is on the surface, up to rounding, is its own nearest. The distance is exact
        to its own size; but if the shape is moved or turned, which rounds, it is then 0.

        Eberly, *Distance from a Point to an Ellipse, an Ellipsoid, or a Hyperellipsoid*.
        """
        # Wider than any blur: beyond it, the sign of the distance is sure.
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
        columns = np.ascontiguousarray(points.reshape(-1, self.dimension).T)
        with np.errstate(all="ignore"):  # NaN is not inside
            local = self._local(columns - self.center[:, None])
            inside = surface.side(*self._on_sphere(local)) <= 0
        return bool(inside[0]) if points.ndim == 1 else inside.reshape(points.shape[:-1])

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
    """From parts that have been checked. The constructor could round the rotation afresh."""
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
