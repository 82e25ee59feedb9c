"""How two ellipsoids lie to one another.

Eberly, *Intersection of Ellipsoids*, §3.1: with the first mapped to the unit sphere, the nearest
and farthest points of the second decide. The paper calls the two separated whenever the nearest
is outside the sphere, but the sphere may then lie inside the second, so the distance is signed.
"""

import enum
from typing import NamedTuple

import numpy as np

from geoconv.errors import UsageError
from geoconv.geometry.ellipsoid import Ellipsoid, closest_normal
from geoconv.methods import secular
from geoconv.methods.types import EPS, Array


class Relation(enum.Enum):
    SEPARATE = "separate"
    #: From outside. Contact from within is CONTAINS or INSIDE.
    TOUCHING = "touching"
    INTERSECTING = "intersecting"
    #: The first holds the second.
    CONTAINS = "contains"
    INSIDE = "inside"
    EQUAL = "equal"


def tolerance(e0: Ellipsoid, e1: Ellipsoid) -> float:
    """Surfaces nearer than this touch. It also checks that the two make a pair."""
    for shape in (e0, e1):
        if not isinstance(shape, Ellipsoid):
            raise TypeError(
                f"Both shapes must be an Ellipsoid, such as body.ellipsoid, not {shape!r}."
            )
    if e0.dimension != e1.dimension:
        raise UsageError(
            f"The shapes have different dimensions: {e0.dimension} and {e1.dimension}."
        )
    size = max(e0.semi_axes.max(), e1.semi_axes.max())
    return float(1e-12 * size + 8 * EPS * max(np.abs(e0.center).max(), np.abs(e1.center).max()))


class Extreme(NamedTuple):
    """The nearest or farthest point of the second shape, in the first one's own measure."""

    #: How far it lies outside the first shape, as a length along their common normal.
    excess: float
    #: That unit normal, pointing out of the first shape.
    normal: Array
    point: Array


class View:
    """The second ellipsoid, in the frame that makes the first the unit sphere and aligns it."""

    def __init__(self, e0: Ellipsoid, e1: Ellipsoid) -> None:
        to_sphere = e0.rotation.T / e0.semi_axes[:, None]
        basis, self._axes, _ = np.linalg.svd(to_sphere @ (e1.rotation * e1.semi_axes))
        self._axes = np.maximum(self._axes, EPS**2 * self._axes[0])
        self._to_frame = basis.T @ to_sphere
        self._from_frame = e0.rotation * e0.semi_axes @ basis
        self._center = self._to_frame @ (e1.center - e0.center)
        self._origin = e0.center

    @np.errstate(all="ignore")
    def nearest(self) -> Extreme:
        """Its `point` lies in both solids if they overlap."""
        normal = closest_normal(-self._center[:, None], self._axes)
        reach = secular.distance_along(normal, -self._center[:, None], self._axes)
        point = -normal[:, 0] * max(reach[0], 0)
        if 0 < reach[0] < 1:  # from the second's surface, halfway to leaving the first
            inward = self._center - point
            point = point + inward * min(1, (1 - reach[0]) / (2 * np.linalg.norm(inward)))
        return self._extreme(-normal[:, 0], reach[0], point)

    @np.errstate(all="ignore")
    def farthest(self) -> Extreme:
        normal, reach = secular.farthest(-self._center[:, None], self._axes)
        return self._extreme(normal[:, 0], reach[0], normal[:, 0] * reach[0])

    def _extreme(self, normal: Array, reach: float, point: Array) -> Extreme:
        gradient = self._to_frame.T @ normal
        length = secular.norm(gradient[:, None])[0]
        return Extreme(
            (reach - 1) / length, gradient / length, self._origin + self._from_frame @ point
        )


def relation(e0: Ellipsoid, e1: Ellipsoid) -> Relation:
    """How the solids lie. Surfaces touch if they are within 1e-12 of the longest semi-axis, plus
    the rounding of the centres.

    >>> relation(Ellipsoid([3, 2, 1]), Ellipsoid([1, 1, 1], [4, 0, 0]))
    <Relation.TOUCHING: 'touching'>
    """
    slack, view = tolerance(e0, e1), View(e0, e1)
    gap = view.nearest().excess
    if gap > slack:
        return Relation.SEPARATE
    holds, held = view.farthest().excess <= slack, View(e1, e0).farthest().excess <= slack
    if holds or held:
        return Relation.EQUAL if holds and held else Relation.CONTAINS if holds else Relation.INSIDE
    return Relation.TOUCHING if gap >= -slack else Relation.INTERSECTING
