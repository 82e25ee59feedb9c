"""The distance between two ellipsoids."""

from typing import NamedTuple

from geoconv.geometry.contact import Pair
from geoconv.geometry.ellipsoid import Ellipsoid
from geoconv.methods.types import Array


class Gap(NamedTuple):
    """The distance between two solids, and the point of each that is closest to the other."""

    gap: float
    point0: Array
    point1: Array


def distance(e0: Ellipsoid, e1: Ellipsoid) -> Gap:
    """The gap between the solids, and their closest points. If they touch or overlap, the gap
    is 0 and both points are one that they share.

    >>> round(distance(Ellipsoid([3, 2, 1]), Ellipsoid([1, 1, 1], [10, 0, 0])).gap, 12)
    6.0
    """
    pair = Pair(e0, e1)
    if pair.is_separate():
        return Gap(pair.gap(), *pair.closest_points())
    point = pair.shared_point()
    return Gap(0.0, point, point.copy())
