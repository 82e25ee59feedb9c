"""The distance and relation of two ellipsoids, or of two stacks pair by pair.

In 2D and 3D the C extension goes first. `Pair` answers what that is unsure of, and all the rest.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.errors import UsageError
from geoconv.geometry.contact import Pair, Relation, require_comparable
from geoconv.geometry.ellipsoid import Ellipsoid
from geoconv.geometry.ellipsoids import Ellipsoids
from geoconv.geometry.points import Length
from geoconv.methods.types import Array

_Shapes = Ellipsoid | Ellipsoids
_Answer = TypeVar("_Answer")
_RELATIONS = np.array(list(Relation), dtype=object)  # indexed by the C extension's codes
_UNSURE = len(_RELATIONS)


class Gap(NamedTuple, Generic[Length]):
    """The distance between two solids, and the point of each that is closest to the other.

    Attributes
    ----------
    gap : float, or ndarray of shape (k,) for k pairs
        The distance in the shapes' unit of length; 0 if they touch or overlap.
    point0 : ndarray of shape (n,) or (k, n)
        The closest point of the first solid.
    point1 : ndarray of shape (n,) or (k, n)
        The closest point of the second solid.

    Examples
    --------
    >>> distance(Ellipsoid([3, 2]), Ellipsoid([1, 1], [10, 0])).point1.round(9).item(0)
    9.0
    """

    gap: Length
    point0: Array
    point1: Array


@overload
def distance(e0: Ellipsoid, e1: Ellipsoid) -> Gap[float]: ...
@overload
def distance(e0: Ellipsoids, e1: _Shapes) -> Gap[Array]: ...
@overload
def distance(e0: Ellipsoid, e1: Ellipsoids) -> Gap[Array]: ...
def distance(e0: _Shapes, e1: _Shapes) -> Gap:
    """Find the gap between two solid ellipsoids, and their closest points.

    Parameters
    ----------
    e0, e1 : Ellipsoid or Ellipsoids
        Of one dimension, and in one unit of length. Stacks are taken pair by pair, and a single
        shape is paired with every member of a stack.

    Returns
    -------
    Gap
        If the solids touch or overlap, the gap is 0 and both points are one that they share.

    Raises
    ------
    UsageError
        If the dimensions differ, or the lengths of two stacks do.

    Examples
    --------
    >>> round(distance(Ellipsoid([3, 2, 1]), Ellipsoid([1, 1, 1], [10, 0, 0])).gap, 12)
    6.0
    """
    count, n = _count(e0, e1), e0.dimension
    native = _extension_for(n)
    if count is None:
        gap, point0, point1 = np.empty(1), np.empty(n), np.empty(n)
        if native and not native.distance(n, *_arrays(e0), *_arrays(e1), gap, point0, point1):
            return Gap(gap.item(), point0, point1)
        return _solve(_gap, e0, e1, None)
    gaps, points0, points1 = np.full(count, -1.0), np.empty((count, n)), np.empty((count, n))
    if native:
        native.distance(n, *_arrays(e0), *_arrays(e1), gaps, points0, points1)
    for k in np.flatnonzero(gaps < 0).tolist():
        gaps[k], points0[k], points1[k] = _solve(_gap, e0, e1, k)
    return Gap(gaps, points0, points1)


@overload
def relation(e0: Ellipsoid, e1: Ellipsoid) -> Relation: ...
@overload
def relation(e0: Ellipsoids, e1: _Shapes) -> NDArray[np.object_]: ...
@overload
def relation(e0: Ellipsoid, e1: Ellipsoids) -> NDArray[np.object_]: ...
def relation(e0: _Shapes, e1: _Shapes) -> Relation | NDArray[np.object_]:
    """Tell whether two solid ellipsoids are separate, touch, overlap, or lie one in the other.

    Surfaces touch if they are within 1e-12 of the longest semi-axis, plus the rounding of the
    centres.

    Parameters
    ----------
    e0, e1 : Ellipsoid or Ellipsoids
        Of one dimension, and in one unit of length. Stacks are taken pair by pair, and a single
        shape is paired with every member of a stack.

    Returns
    -------
    Relation or ndarray
        For stacks, an array with one `Relation` for each pair.

    Raises
    ------
    UsageError
        If the dimensions differ, or the lengths of two stacks do.

    Examples
    --------
    >>> relation(Ellipsoid([3, 2, 1]), Ellipsoid([1, 1, 1], [4, 0, 0]))
    <Relation.TOUCHING: 'touching'>
    """
    count, n = _count(e0, e1), e0.dimension
    native, codes = _extension_for(n), np.empty(1 if count is None else count, np.uint8)
    if native:
        native.relation(n, *_arrays(e0), *_arrays(e1), codes)
    else:
        codes.fill(_UNSURE)
    if count is None:
        code = codes.item()
        return _solve(Pair.relation, e0, e1, None) if code == _UNSURE else _RELATIONS[code]
    found = _RELATIONS.take(codes, mode="clip")
    for k in np.flatnonzero(codes == _UNSURE).tolist():
        found[k] = _solve(Pair.relation, e0, e1, k)
    return found


def _count(e0: _Shapes, e1: _Shapes) -> int | None:
    """The number of pairs, or None for two single shapes. It checks that the two make pairs."""
    for shape in (e0, e1):
        if not isinstance(shape, _Shapes):
            raise TypeError(
                "Both shapes must be an Ellipsoid, such as body.ellipsoid, or a stack of"
                f" Ellipsoids, not {shape!r:.200}."
            )
    require_comparable(e0.dimension, e1.dimension)
    if isinstance(e0, Ellipsoid):
        return None if isinstance(e1, Ellipsoid) else len(e1)
    if isinstance(e1, Ellipsoid) or len(e1) in (1, len(e0)):
        return len(e0)
    if len(e0) != 1:
        raise UsageError(
            f"Stacks of {len(e0):,} and {len(e1):,} shapes do not make pairs. Give stacks of one"
            " length, or a single shape on one side."
        )
    return len(e1)


def _extension_for(dimension: int) -> Any:
    """The C extension, or None if this dimension or kernel does without it."""
    return _extension() if dimension <= 3 and kernels.active() != "numpy" else None


@functools.cache
def _extension() -> Any:
    try:
        return importlib.import_module("geoconv.kernels._pairs")
    except ImportError:  # each extension is optional
        return None


def _arrays(shapes: _Shapes) -> tuple[Array, ...]:
    """The shapes' arrays for the C extension: contiguous, with one entry for what all share."""
    if isinstance(shapes, Ellipsoid):
        parts = shapes.semi_axes, shapes.center, shapes.rotation
        return tuple(map(_packed, parts))
    parts = shapes.semi_axes, shapes.centers, shapes.rotations
    return tuple(_packed(part if part.strides[0] else part[:1]) for part in parts)


def _packed(array: Array) -> Array:
    flags = array.flags
    return array if flags.c_contiguous and flags.aligned else array.copy()


def _solve(answer: Callable[[Pair], _Answer], e0: _Shapes, e1: _Shapes, k: int | None) -> _Answer:
    """Solve pair k of two stacks in Python; or two single shapes, if k is None."""
    first, second = (e if isinstance(e, Ellipsoid) else e[(k or 0) % len(e)] for e in (e0, e1))
    try:
        return answer(Pair(first, second))
    except UsageError as error:
        if k is None:
            raise
        raise UsageError(f"Pair {k}: {error}") from None


def _gap(pair: Pair) -> Gap:
    if pair.is_separate():
        return Gap(pair.gap(), *pair.closest_points())
    point = pair.shared_point()
    return Gap(0.0, point, point.copy())
