"""Where the surfaces of two ellipses, or two ellipsoids, meet."""

from typing import NamedTuple

import numpy as np

from geoconv.errors import UsageError
from geoconv.geometry import curves
from geoconv.geometry.contact import Relation, tolerance
from geoconv.geometry.ellipsoid import Ellipsoid
from geoconv.geometry.level import Level, runs
from geoconv.geometry.separation import distance, relation
from geoconv.methods.types import Array


class Intersection(NamedTuple):
    """Where two surfaces meet: the result of `intersection`.

    Attributes
    ----------
    relation : Relation
        How the two solids lie to one another.
    points : ndarray of shape (k, n)
        The isolated common points.
    curves : list of ndarray of shape (m, 3)
        The common curves, as closed polylines: the last vertex repeats the first.

    Examples
    --------
    >>> intersection(Ellipsoid([3, 2]), Ellipsoid([2, 3])).points.shape
    (4, 2)
    """

    relation: Relation
    points: Array
    curves: list[Array]


def intersection(e0: Ellipsoid, e1: Ellipsoid) -> Intersection:
    """Find where two ellipses, or the surfaces of two ellipsoids, meet.

    Parameters
    ----------
    e0, e1 : Ellipsoid
        Both of dimension 2, or both of dimension 3, in one unit of length.

    Returns
    -------
    Intersection
        Every common point of two ellipses; every curve and tangent point of two ellipsoids. Equal
        shapes share their whole surface: the relation says so, and nothing is listed.

    Raises
    ------
    UsageError
        If the dimensions differ, or are above 3.

    Examples
    --------
    >>> found = intersection(Ellipsoid([3, 2, 1]), Ellipsoid([2, 2, 2]))
    >>> len(found.points), len(found.curves)
    (0, 2)
    """
    slack, n = tolerance(e0, e1), e0.dimension
    if n > 3:
        raise UsageError(
            f"intersection works in dimension 2 and 3, not {n}. relation works in any."
        )
    how = relation(e0, e1)
    if how in (Relation.SEPARATE, Relation.EQUAL):
        return Intersection(how, np.empty((0, n)), [])
    if how is Relation.TOUCHING:
        return Intersection(how, distance(e0, e1).point0[None], [])
    # The tolerance leans the way that `relation` decided, so that the two agree at its edge.
    slack *= 0.5 if how is Relation.INTERSECTING else 2
    with np.errstate(all="ignore"):
        # Q rounds least on the shape that is the smaller in the other's measure.
        level = min(Level(e0, e1, slack), Level(e1, e0, slack), key=lambda choice: choice.d[0])
        points, loops = curves.trace(level) if n == 3 else (_on_circle(level), [])
        found = level.world(np.reshape(points, (-1, n)))
        loops = [level.world(loop) for loop in loops]
    return Intersection(how, found, [np.vstack([loop, loop[0]]) for loop in loops])


def _on_circle(level: Level) -> list[Array]:
    """Q is monotonic between its critical points, so each arc holds at most one zero."""

    def path(angle: Array) -> Array:
        return np.c_[np.cos(angle), np.sin(angle)]  # type: ignore[no-any-return]

    x, y = level.critical_points().T
    nodes = np.unique(np.arctan2(y, x))
    # Start where the curves are farthest apart, so that no contact straddles the seam.
    start = np.argmax(np.abs(level.value(path(nodes))))
    nodes = np.r_[nodes[start:], nodes[: start + 1] + 2 * np.pi]
    sides, gaps = level.side(path(nodes)), np.abs(level.gap(path(nodes)))
    touching = [nodes[run][np.argmin(gaps[run])] for run in runs(sides == 0)]
    return list(path(np.sort(np.r_[touching, level.roots(path, nodes, sides)])))
