"""How two ellipsoids lie to one another.

Eberly, *Intersection of Ellipsoids*, §3.1: with the first mapped to the unit sphere, the nearest
and farthest points of the second decide. The paper calls the two separated whenever the nearest
is outside the sphere, but the sphere may then lie inside the second, so the distance is signed.

That map magnifies rounding by the ratio of the axes. So it only proposes a direction, and the
lengths that decide are measured along that direction in the shapes' own space.
"""

import enum
import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geoconv.errors import UsageError
from geoconv.geometry.ellipsoid import Ellipsoid, closest_normal, support
from geoconv.geometry.points import MAX_PAIR_DIMENSION
from geoconv.geometry.slab import Slab, widest
from geoconv.methods import secular
from geoconv.methods.types import EPS, Array

_MAX_PROJECTIONS = 8
# Of the pair's size. A shorter axis is lengthened to this, which is lost in rounding anyway.
_POINT = 1e-17
_FAR = 1e20  # from here, in the pair's size, only the line of the centres counts


class Relation(enum.Enum):
    """How two solid ellipsoids lie to one another: the result of `relation`.

    Attributes
    ----------
    SEPARATE
        They share no point.
    TOUCHING
        They touch from outside. Contact from within is CONTAINS or INSIDE.
    INTERSECTING
        They overlap, and neither holds the other.
    CONTAINS
        The first holds the second.
    INSIDE
        The second holds the first.
    EQUAL
        They are the same solid.

    Examples
    --------
    >>> from geoconv.geometry import relation
    >>> relation(Ellipsoid([3, 2]), Ellipsoid([1, 1])) is Relation.CONTAINS
    True
    """

    SEPARATE = "separate"
    TOUCHING = "touching"
    INTERSECTING = "intersecting"
    CONTAINS = "contains"
    INSIDE = "inside"
    EQUAL = "equal"


def require_comparable(n0: int, n1: int) -> None:
    """Checks the dimensions of two shapes."""
    if n0 != n1:
        raise UsageError(f"The shapes have different dimensions: {n0} and {n1}.")
    if n0 > MAX_PAIR_DIMENSION:
        raise UsageError(
            f"Two shapes are compared in at most {MAX_PAIR_DIMENSION:,} dimensions, not"
            f" {n0:,}. Project them onto fewer."
        )


def tolerance(e0: Ellipsoid, e1: Ellipsoid) -> float:
    """Surfaces nearer than this touch. It also checks that the two make a pair."""
    for shape in (e0, e1):
        if not isinstance(shape, Ellipsoid):
            raise TypeError(
                f"Both shapes must be an Ellipsoid, such as body.ellipsoid, not {shape!r}."
            )
    require_comparable(e0.dimension, e1.dimension)
    size = max(e0.semi_axes.max(), e1.semi_axes.max())
    return float(1e-12 * size + 8 * EPS * max(np.abs(e0.center).max(), np.abs(e1.center).max()))


class _Solid(NamedTuple):
    axes: Array
    rotation: Array


class _View:
    """The second ellipsoid, in the frame that makes the first the unit sphere and aligns it."""

    def __init__(self, first: _Solid, second: _Solid, offset: Array) -> None:
        to_sphere = first.rotation.T / first.axes[:, None]
        basis, axes, _ = np.linalg.svd(to_sphere @ (second.rotation * second.axes))
        self._axes = np.maximum(axes, EPS**2 * axes[0])
        self._to_frame = basis.T @ to_sphere
        self._from_frame = first.rotation * first.axes @ basis
        self._center = self._to_frame @ offset

    @functools.cached_property
    @np.errstate(all="ignore")
    def nearest(self) -> tuple[Array, Array]:
        """The first's outward normal, and a point, from its centre, in both if they overlap."""
        normal = closest_normal(-self._center[:, None], self._axes)
        reach = secular.distance_along(normal, -self._center[:, None], self._axes)
        point = -normal[:, 0] * max(reach[0], 0)
        if 0 < reach[0] < 1:  # from the second's surface, halfway to leaving the first
            inward = self._center - point
            point = point + inward * min(1, (1 - reach[0]) / (2 * np.linalg.norm(inward)))
        return self._to_frame.T @ -normal[:, 0], self._from_frame @ point

    @np.errstate(all="ignore")
    def farthest(self) -> Array:
        """The first's outward normal towards the farthest point of the second."""
        normal, _ = secular.farthest(-self._center[:, None], self._axes)
        return self._to_frame.T @ normal[:, 0]  # type: ignore[no-any-return,unused-ignore]


class Pair:
    """Two ellipsoids, in units of their size, and in an order that is not the caller's: so
    swapping them cannot change what is decided."""

    def __init__(self, e0: Ellipsoid, e1: Ellipsoid) -> None:
        self.slack = tolerance(e0, e1)
        self._swapped = _rank(e1) < _rank(e0)
        self._shapes = first, second = (e1, e0) if self._swapped else (e0, e1)
        with np.errstate(all="ignore"):
            offset = second.center - first.center
            apart = secular.norm(offset[:, None])[0]
        if not np.isfinite(apart):
            raise UsageError(
                "The centres are over 1.8e308 apart, which is beyond double precision. Use a"
                " larger unit."
            )
        size = max(e0.semi_axes.max(), e1.semi_axes.max())
        self._far = apart > _FAR * size
        self._unit = unit = secular.power_of_two(apart if self._far else size)
        self._offset = offset / unit
        self._solids = [
            _Solid(np.maximum(e.semi_axes / unit, _POINT), e.rotation) for e in self._shapes
        ]
        self._matrices = np.array([solid.rotation * solid.axes for solid in self._solids])

    @functools.cached_property
    def _views(self) -> tuple[_View, _View]:
        first, second = self._solids
        return _View(first, second, self._offset), _View(second, first, -self._offset)

    @functools.cached_property
    def _rough(self) -> Slab:
        """A slab that is empty if any is, rounding apart."""
        if self._far:
            return Slab(self._matrices, self._offset, self._offset)
        normals = self._views[0].nearest[0], -self._views[1].nearest[0]
        slabs = (Slab(self._matrices, self._offset, normal) for normal in normals)
        return max(slabs, key=lambda slab: slab.width)

    @functools.cached_property
    def _slab(self) -> Slab:
        """The widest slab, unless the shapes plainly overlap."""
        if self._far or self._rough.width < -1e-6:
            return self._rough
        return widest(self._matrices, self._offset, self._rough.normal)

    def gap(self) -> float:
        """Negative if they overlap."""
        return max(self._slab.width, self._rough.width) * self._unit

    def is_separate(self) -> bool:
        return self._rough.width * self._unit > self.slack or self.gap() > self.slack

    def _holds(self, outer: int) -> bool:
        order, slack = -1 if outer else 1, self.slack / self._unit
        (first, second), offset = self._solids[::order], order * self._offset

        def fits(view: _View) -> bool:
            return Slab(self._matrices[::order], offset, view.farthest()).overhang <= slack

        # Across a thin shape, an overhang within the tolerance can hide a greater one along it.
        padded = first._replace(axes=first.axes + slack)
        return fits(self._views[outer]) and fits(_View(padded, second, offset))

    def relation(self) -> Relation:
        if self.is_separate():
            return Relation.SEPARATE
        if self._far:
            return Relation.TOUCHING
        holds, held = self._holds(int(self._swapped)), self._holds(int(not self._swapped))
        if holds:
            return Relation.EQUAL if held else Relation.CONTAINS
        if held:
            return Relation.INSIDE
        return Relation.TOUCHING if self.gap() >= -self.slack else Relation.INTERSECTING

    def closest_points(self) -> tuple[Array, Array]:
        """The point of each shape that faces the other, in the caller's order."""
        (first, second), normal = self._shapes, self._slab.normal
        p, q = support(first, normal), support(second, -normal)
        # On a nearly flat face, the normal does not tell where the point is. The other shape does.
        bound = max(self.gap(), 0) + self.slack
        for _ in range(_MAX_PROJECTIONS):
            if math.dist(p, q) <= bound:
                break
            options = (p, second.closest_point(p).point), (first.closest_point(q).point, q)
            p, q = min(options, key=lambda ends: math.dist(*ends))
        return (q, p) if self._swapped else (p, q)

    def shared_point(self) -> Array:
        """A point of both solids, within the tolerance, given that they are not separate."""

        def candidates() -> Iterator[Array]:
            for k in () if self._far else (1, 0) if self._swapped else (0, 1):
                yield self._shapes[k].center + self._views[k].nearest[1] * self._unit
            yield from self.closest_points()

        tried = []
        for point in candidates():
            outside = max(shape.closest_point(point).distance for shape in self._shapes)
            if outside <= self.slack:
                return point
            tried.append((outside, point))
        return min(tried, key=lambda entry: entry[0])[1]


def _rank(shape: Ellipsoid) -> tuple[list[float], list[float], bytes]:
    return shape.semi_axes.tolist(), shape.center.tolist(), shape.rotation.tobytes()
