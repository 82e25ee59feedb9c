"""Checks the arrays that shapes take, and runs a solver over points of shape (…, n)."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoconv.arrays import intake
from geoconv.errors import UsageError
from geoconv.methods.types import Array

# A float for one point or pair, and an array for many. The default keeps a bare `Found` valid.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Length = TypeVar("Length", default=Any)
else:
    from typing import TypeVar

    Length = TypeVar("Length")

_BLOCK = 4096  # keeps the temporaries in cache
MAX_DIMENSION = 10_000  # a matrix is then 800 MB
MAX_PAIR_DIMENSION = 2000  # a pair needs a score of matrices, and n³ steps


class Found(NamedTuple, Generic[Length]):
    """Points on a surface, and their distances from the points that were given.

    Attributes
    ----------
    point : ndarray of shape (…, n)
        The points on the surface.
    distance : float or ndarray of shape (…)
        In the shape's unit of length. It is a float for a single point.

    Examples
    --------
    >>> from geoconv.geometry import Ellipsoid
    >>> Ellipsoid([3, 2]).closest_point([5, 0])
    Found(point=array([3., 0.]), distance=2.0)
    """

    point: Array
    distance: Length


def require_dimension(count: int, name: str) -> None:
    if count > MAX_DIMENSION:
        raise UsageError(
            f"{name} has {count:,} entries, but a shape has at most {MAX_DIMENSION:,} dimensions."
            " Check that it describes one shape, and is not a list of points."
        )


def as_numbers(value: ArrayLike, name: str) -> Array:
    try:
        return intake.as_floats(value)
    except UsageError:  # it names a unit
        raise
    except (TypeError, ValueError, OverflowError):
        raise UsageError(f"{name} must hold plain numbers, in rows of one length.") from None


def constant(value: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Array:
    """A finite, read-only copy of a shape's parameter."""
    # Before anything is copied.
    lengths = getattr(value, "shape", [len(value)] if isinstance(value, list | tuple) else [])
    require_dimension(max(lengths, default=0), name)
    array = as_numbers(value, name).copy()
    require_dimension(max(array.shape, default=0), name)
    if shape is not None and array.shape != shape:
        raise UsageError(
            f"{name} has shape {array.shape}, but must have shape {shape} to match the dimension."
        )
    if not np.isfinite(array).all():
        raise UsageError(f"{name} must be finite, not {array.tolist()}.")
    array.flags.writeable = False
    return array


def square(value: ArrayLike, name: str) -> Array:
    array = constant(value, name)
    if array.ndim != 2 or not array.shape[0] == array.shape[1] >= 2:
        raise UsageError(
            f"{name} must be a square matrix, 2×2 or more, not of shape {array.shape}."
        )
    return array


def as_points(value: ArrayLike, dimension: int, name: str = "point") -> Array:
    array = intake.as_floats(value)
    if array.shape[-1:] != (dimension,):
        raise UsageError(
            f"The shape has dimension {dimension}, so a {name} needs {dimension} coordinates along"
            f" the last axis; this has shape {array.shape}."
        )
    return array


def turn(matrix: Array, columns: Array) -> Array:
    """matrix @ columns, summed in one order, so that a point's result is its own."""
    return np.einsum("ij,jk->ik", matrix, columns)  # type: ignore[no-any-return]


def each(solve: Callable[..., tuple[Array, Array]], *points: Array) -> Found:
    """`solve` takes and returns points as columns. A point that is not finite gives NaN."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in points))
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in points)
        raise UsageError(f"Points of shapes {shapes} do not broadcast together.") from None
    rows = [np.broadcast_to(array, shape).reshape(-1, shape[-1]) for array in points]
    found, distances = np.empty(rows[0].shape), np.empty(len(rows[0]))
    for start in range(0, len(distances), _BLOCK):
        block = slice(start, start + _BLOCK)
        columns = [np.ascontiguousarray(array[block].T) for array in rows]
        with np.errstate(all="ignore"):  # NaN flows through
            point, distance = solve(*columns)
        if not all(np.isfinite(array).all() for array in (*columns, point, distance)):
            bad = ~np.isfinite(np.vstack([*columns, point, distance])).all(axis=0)
            point[:, bad] = distance[bad] = np.nan
        for k, coordinate in enumerate(point):  # faster than one transposed copy
            found[block, k] = coordinate
        distances[block] = distance
    single = len(shape) == 1
    return Found(
        found.reshape(shape), distances.item() if single else distances.reshape(shape[:-1])
    )
