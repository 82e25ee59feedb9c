"""Takes arrays of any kind apart for a conversion, and gives the results the same kind.

A library is recognised by the classes of its objects, and is imported only once one has been seen.
"""

import functools
import numbers
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.errors import UsageError
from geoconv.methods.types import Array, Triple

#: (arrays, threads) -> three arrays. It must be picklable, so that dask can ship it.
Solver = Callable[[Sequence[NDArray[Any]], int | None], Triple]
Names = Sequence[str]


@functools.cache
def _kind_of_class(cls: type) -> str:
    for base in cls.__mro__:
        module = base.__module__
        if module.startswith(("pint", "astropy.units", "unyt", "quantities")):
            return "quantity"
        if module.startswith(("dask.dataframe", "dask_expr")):
            return "dask.dataframe"
        for kind in ("dask.array", "xarray", "pandas", "polars", "numpy.ma"):
            if module == kind or module.startswith(kind + "."):
                return kind
    return "plain"


def _kind(value: object) -> str:
    return _kind_of_class(type(value))  # type: ignore[arg-type,unused-ignore]


def apply(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> Sequence[Any]:
    """The three results, named `names`, in the outermost kind among `values`."""
    kinds = {_kind(value) for value in values}
    for kind, handler in _HANDLERS.items():
        if kind in kinds:
            return handler(solve, values, names, threads)
    results = solve([as_numbers(value) for value in values], threads)
    if results[0].ndim == 0 and not any(isinstance(value, np.ndarray) for value in values):
        return [float(result) for result in results]
    return results


def as_numbers(value: Any) -> NDArray[Any]:
    """A numpy array of real numbers. Text, dates and values with units are refused."""
    inner = value
    while isinstance(inner, list | tuple) and inner:
        inner = inner[0]
    unit = getattr(value, "unit", None)  # of a column in an astropy table
    dtype = getattr(value, "dtype", None)  # of a pandas Series that holds quantities
    if unit is not None or "quantity" in (_kind(inner), _kind(dtype)):
        raise TypeError(
            "Values that carry units are refused, because the unit would be dropped. Pass plain"
            ' metres and degrees: q.m_as("m") in pint, q.to_value("m") in astropy.'
        )
    array = np.asarray(value)
    if array.dtype == object and all(isinstance(v, numbers.Number) for v in array.flat):
        return array.astype(np.float64)
    if array.dtype.kind not in "fiub":
        found = repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
        raise TypeError(f"Coordinates must be real numbers, not {found}. parse_angle reads text.")
    return array


def as_floats(value: Any) -> Array:
    """As `as_numbers`, in float64. What a mask hides, often a fill value, becomes NaN."""
    array = as_numbers(value).astype(np.float64, copy=False)
    return np.where(np.ma.getmask(value), np.nan, array) if _kind(value) == "numpy.ma" else array


def _masked(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    masks = [np.ma.getmask(value) for value in values]
    results = solve([as_floats(value) for value in values], threads)
    mask = np.broadcast_to(functools.reduce(operator.or_, masks), results[0].shape)
    return [np.ma.MaskedArray(result, mask.copy()) for result in results]


def _pandas(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    import pandas as pd

    labelled = [value for value in values if isinstance(value, pd.Series | pd.DataFrame)]
    for other in labelled[1:]:
        if other.ndim != labelled[0].ndim or not all(
            mine.equals(theirs) for mine, theirs in zip(labelled[0].axes, other.axes, strict=True)
        ):
            raise UsageError(
                "The pandas arguments have different indexes, so their rows may not belong"
                " together. Align them first, or pass .to_numpy() to pair them by position."
            )

    def unwrap(value: Any) -> Any:
        if _kind(value) != "pandas":
            return value
        if value is pd.NA:
            return np.nan
        frame = pd.DataFrame(value)
        if all(dtype.kind in "fiu" and _kind(dtype) != "quantity" for dtype in frame.dtypes):
            return value.to_numpy(np.float64, na_value=np.nan)
        return as_numbers(value)

    results = apply(solve, [unwrap(value) for value in values], names, threads)
    if not labelled:
        return list(results)
    like = labelled[0]
    _require_shape(results[0], like.shape)
    if like.ndim == 2:
        return [pd.DataFrame(result, like.index, like.columns) for result in results]
    pairs = zip(results, names, strict=True)
    return [pd.Series(result, like.index, name=name, copy=False) for result, name in pairs]


def _polars(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    import polars as pl

    series = [value for value in values if _kind(value) == "polars"]
    if not all(isinstance(value, pl.Series) and value.dtype.is_numeric() for value in series):
        raise TypeError('From polars, pass Series of numbers, such as frame["x"].')
    plain = [v.cast(pl.Float64).to_numpy() if _kind(v) == "polars" else v for v in values]
    results = apply(solve, plain, names, threads)
    _require_shape(results[0], (max(map(len, series)),))
    null = functools.reduce(operator.or_, (value.is_null().to_numpy() for value in series))
    nulls = np.flatnonzero(np.broadcast_to(null, results[0].shape))
    pairs = zip(results, names, strict=True)
    return [pl.Series(name, result).scatter(nulls, None) for result, name in pairs]


def _require_shape(result: Any, shape: tuple[int, ...]) -> None:
    if result.shape != shape:
        raise UsageError(
            f"The arguments broadcast to {result.shape}, which a column of shape {shape} cannot"
            " hold. Pass .to_numpy() instead."
        )


def _xarray(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    import xarray as xr

    results = xr.apply_ufunc(
        lambda *data: tuple(apply(solve, data, names, threads)),
        *values,
        output_core_dims=[[], [], []],
        join="exact",
        dask="allowed",
        keep_attrs=True,  # for the coordinates' sake
    )
    for result, name in zip(results, names, strict=True):
        result.attrs = {}  # they describe the inputs: their units, for one
        if isinstance(result, xr.DataArray):
            result.name = name
    return list(results)


def _task(solve: Solver, names: Names, threads: int | None, *blocks: Any) -> Sequence[Any]:
    return apply(solve, blocks, names, threads or 1)  # dask already runs a task on each core


def _dask_array(
    solve: Solver, values: Sequence[Any], names: Names, threads: int | None
) -> list[Any]:
    import dask.array as da

    def lazy(value: Any) -> Any:
        if _kind(value) == "dask.array":
            return value
        return da.asanyarray(value if _kind(value) == "numpy.ma" else as_numbers(value))

    arrays = [lazy(value) for value in values]
    # Converting no points at all reports a wrong type now, and shows the kind of the blocks.
    meta = _task(solve, names, 1, *(da.utils.meta_from_array(array, 1) for array in arrays))[0]
    index = tuple(range(max(array.ndim for array in arrays)))
    indexed = [part for array in arrays for part in (array, index[len(index) - array.ndim :])]
    triples = da.blockwise(
        functools.partial(_task, solve, names, threads), index, *indexed, meta=meta, token="geoconv"
    )
    return [triples.map_blocks(operator.getitem, k, meta=triples._meta) for k in range(3)]


def _partition(solve: Solver, names: Names, threads: int | None, *columns: Any) -> Any:
    import pandas as pd

    return pd.concat(_task(solve, names, threads, *columns), axis=1)


def _dask_dataframe(
    solve: Solver, values: Sequence[Any], names: Names, threads: int | None
) -> list[Any]:
    import dask.dataframe as dd

    lazy = [value for value in values if isinstance(value, dd.Series)]
    others = [value for value in values if not isinstance(value, dd.Series)]
    if any(np.ndim(value) for value in others) or len({value.divisions for value in lazy}) != 1:
        raise UsageError("Pass columns of one dask dataframe, and otherwise single numbers.")
    task = functools.partial(_partition, solve, names, threads)
    meta = task(*(getattr(value, "_meta", value) for value in values))
    fixed = [None if isinstance(value, dd.Series) else value for value in values]
    frame = dd.map_partitions(functools.partial(_with_fixed, task, fixed), *lazy, meta=meta)
    return [frame[name] for name in names]


def _with_fixed(task: Callable[..., Any], fixed: list[Any], *columns: Any) -> Any:
    remaining = iter(columns)
    return task(*(next(remaining) if value is None else value for value in fixed))


# Outermost first: each handler unwraps its kind and passes what is inside back to `apply`.
_HANDLERS = {
    "xarray": _xarray,
    "dask.dataframe": _dask_dataframe,
    "dask.array": _dask_array,
    "pandas": _pandas,
    "polars": _polars,
    "numpy.ma": _masked,
}
