"""Takes arrays of any kind apart for a conversion, and gives the results the same kind.

A library is recognised by the classes of its objects, and is imported only once one has been seen.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import blocks, labels
from geoconv.arrays.intake import as_floats, as_numbers, fill_values
from geoconv.arrays.libraries import kind_of
from geoconv.errors import UsageError

#: (arrays, threads) -> the results. It must be picklable, so that dask can ship it.
Solver = Callable[[Sequence[NDArray[Any]], int | None], Sequence[Any]]
Names = Sequence[str]


def apply(
    solve: Solver,
    values: Sequence[Any],
    names: Names,
    threads: int | None,
    quantities: Sequence[str] = (),
    degrees: bool | None = None,
) -> Sequence[Any]:
    """The results, named `names`, in the outermost kind among `values`.

    `quantities` says what each value is, so that a label with another unit is refused.
    """
    taken = [
        _take(value, quantity, degrees)
        for value, quantity in zip(values, quantities or [""] * len(values), strict=True)
    ]
    kinds = {kind_of(value) for value in taken}
    if "pandas" in kinds or "dask.dataframe" in kinds:
        _require_same_labels(taken, kinds)
    for kind, handler in _HANDLERS.items():
        if kind in kinds:
            return handler(solve, taken, names, threads)
    results = solve([np.asarray(value) for value in taken], threads)
    if results[0].ndim == 0 and not any(isinstance(value, np.ndarray) for value in values):
        return [result.item() for result in results]
    return results


def as_matrices(entries: Sequence[Any]) -> Any:
    """Nine results of `apply`, row by row, as one of shape (…, 3, 3). A table's column has no such
    shape, so pandas and polars give numpy's."""
    kind = kind_of(first := entries[0])
    if kind == "xarray":
        import xarray as xr

        rows = [xr.concat(entries[k : k + 3], "column") for k in (0, 3, 6)]
        return xr.concat(rows, "row").transpose(..., "row", "column").rename(None)
    if kind == "polars.expr":
        import polars as pl

        return pl.concat_list(entries).list.to_array(9).reshape((-1, 3, 3))
    if kind == "dask.dataframe":
        entries = [entry.to_dask_array(lengths=True) for entry in entries]
    if kind in ("dask.array", "dask.dataframe", "astropy.utils.masked"):
        return np.stack([np.stack(entries[k : k + 3], -1) for k in (0, 3, 6)], -2)
    flat = [np.asarray(entry).reshape(-1) for entry in entries]
    found = np.empty((flat[0].size, 9))
    for at in range(0, len(found), 4096):  # so many rows stay in the cache while they are filled
        np.stack([entry[at : at + 4096] for entry in flat], -1, out=found[at : at + 4096])
    matrices = found.reshape(*np.shape(first), 3, 3)
    if kind == "numpy.ma":
        mask = np.ma.getmaskarray(first)[..., None, None]
        return np.ma.MaskedArray(matrices, np.broadcast_to(mask, matrices.shape).copy())
    return matrices


def _take(value: Any, quantity: str, degrees: bool | None) -> Any:
    """A checked value: a float, a numpy array, or of a kind that has a handler."""
    if type(value) is float:
        return value
    kind = kind_of(value)
    if kind in _HANDLERS and (kind != "pandas" or hasattr(value, "axes")):
        labels.check(value, quantity, degrees)
        return value
    return as_numbers(value, quantity, degrees)


def _require_same_labels(values: Sequence[Any], kinds: set[str]) -> None:
    if "xarray" in kinds:
        raise UsageError(
            "xarray and pandas arguments cannot be mixed, because their labels do not say which"
            " values belong together. Convert one with .to_xarray(), or pass .to_numpy() to pair"
            " them by position."
        )
    labelled = [value for value in values if kind_of(value) == "pandas"]
    for other in labelled[1:]:
        if other.ndim != labelled[0].ndim or not all(
            mine.equals(theirs) for mine, theirs in zip(labelled[0].axes, other.axes, strict=True)
        ):
            raise UsageError(
                "The pandas arguments have different indexes, so their rows may not belong"
                " together. Align them first, or pass .to_numpy() to pair them by position."
            )


def _masked(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    arrays = [as_numbers(value) for value in values]
    results = solve([as_floats(array) for array in arrays], threads)
    masks = (np.ma.getmask(array) for array in arrays)
    mask = np.broadcast_to(functools.reduce(operator.or_, masks), results[0].shape)
    return [np.ma.MaskedArray(result, mask.copy()) for result in results]


def _astropy_masked(
    solve: Solver, values: Sequence[Any], names: Names, threads: int | None
) -> list[Any]:
    from astropy.utils.masked import Masked  # type: ignore[import-untyped,import-not-found,unused-ignore]

    return [Masked(result.data, result.mask) for result in _masked(solve, values, names, threads)]


def _without(kind: str, values: Sequence[Any]) -> list[Any]:
    return [as_numbers(value) if kind_of(value) == kind else value for value in values]


def _pandas(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    import pandas as pd

    found = apply(solve, _without("pandas", values), names, threads)
    results = [np.asarray(result) for result in found]  # NaN lies under any mask
    like = next(value for value in values if kind_of(value) == "pandas")
    _require_shape(results[0], like.shape)
    if like.ndim == 2:
        return [pd.DataFrame(result, like.index, like.columns) for result in results]
    pairs = zip(results, names, strict=True)
    return [pd.Series(result, like.index, name=name, copy=False) for result, name in pairs]


def _polars(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    import polars as pl

    series = [value for value in values if kind_of(value) == "polars"]
    if not all(
        isinstance(value, pl.Series) and (value.dtype.is_numeric() or value.dtype == pl.Boolean)
        for value in series
    ):
        raise TypeError('From polars, pass Series of numbers, such as frame["x"].')
    plain = [v.cast(pl.Float64).to_numpy() if kind_of(v) == "polars" else v for v in values]
    results = apply(solve, plain, names, threads)
    _require_shape(results[0], (max(map(len, series)),))
    null = functools.reduce(operator.or_, (value.is_null().to_numpy() for value in series))
    null = null | getattr(results[0], "mask", False)
    nulls = np.flatnonzero(np.broadcast_to(null, results[0].shape))
    pairs = zip(results, names, strict=True)
    return [pl.Series(name, np.asarray(result)).scatter(nulls, None) for result, name in pairs]


def _expressions(
    solve: Solver, values: Sequence[Any], names: Names, threads: int | None
) -> list[Any]:
    import polars as pl

    lazy = [value for value in values if kind_of(value) == "polars.expr"]
    fixed = [None if kind_of(value) == "polars.expr" else value for value in values]
    if any(np.ndim(value) for value in fixed if value is not None):
        raise UsageError(
            "Beside polars expressions, pass only other expressions or single numbers."
        )
    task = functools.partial(_with_fixed, functools.partial(_task, solve, names, threads), fixed)
    # Converting no points at all reports a wrong argument now, and shows the results' types.
    types = [result.dtype for result in task(*[pl.Series(dtype=pl.Float64)] * len(lazy))]
    together = pl.struct(value.alias(str(k)) for k, value in enumerate(lazy))

    def part(k: int, rows: pl.Series) -> pl.Series:
        return blocks.on_own_thread(task, *rows.struct.unnest())[k]  # type: ignore[no-any-return]

    return [
        together.map_batches(functools.partial(part, k), kind, is_elementwise=True).alias(name)
        for k, (name, kind) in enumerate(zip(names, types, strict=True))
    ]


def _require_shape(result: Any, shape: tuple[int, ...]) -> None:
    if result.shape != shape:
        raise UsageError(
            f"The arguments broadcast to {result.shape}, which a column of shape {shape} cannot"
            " hold. Pass .to_numpy() instead."
        )


def _xarray(solve: Solver, values: Sequence[Any], names: Names, threads: int | None) -> list[Any]:
    import xarray as xr

    def decoded(value: Any) -> Any:
        if isinstance(value, xr.Dataset):
            return value.map(decoded)
        if kind_of(value) != "xarray":
            return value if kind_of(value) != "polars" else as_numbers(value)
        for fill in fill_values(value):
            value = value.where(value != fill)
        return value

    def on_data(*data: Any) -> Any:
        found = tuple(apply(solve, data, names, threads))
        return found if len(names) > 1 else found[0]

    results = xr.apply_ufunc(
        on_data,
        *map(decoded, values),
        output_core_dims=[[]] * len(names),
        join="exact",
        dask="allowed",
        keep_attrs=True,  # for the coordinates' sake
    )
    results = results if len(names) > 1 else [results]
    for result, name in zip(results, names, strict=True):
        result.attrs = {}  # they describe the inputs: their units, for one
        if isinstance(result, xr.DataArray):
            result.name = name
    return list(results)


def _task(solve: Solver, names: Names, threads: int | None, *parts: Any) -> Sequence[Any]:
    return apply(solve, parts, names, threads or 1)  # dask already runs a task on each core


def _dask_array(
    solve: Solver, values: Sequence[Any], names: Names, threads: int | None
) -> list[Any]:
    import dask.array as da

    def lazy(value: Any) -> Any:
        if kind_of(value) == "dask.array":
            return value
        return da.asanyarray(as_numbers(value))

    arrays = [lazy(value) for value in values]
    # Converting no points at all reports a wrong type now, and shows the kind of the blocks.
    metas = _task(solve, names, 1, *(da.utils.meta_from_array(array, 1) for array in arrays))
    metas = [da.utils.meta_from_array(meta, max(a.ndim for a in arrays)) for meta in metas]
    index = tuple(range(max(array.ndim for array in arrays)))
    indexed = [part for array in arrays for part in (array, index[len(index) - array.ndim :])]
    triples = da.blockwise(
        functools.partial(_task, solve, names, threads),
        index,
        *indexed,
        meta=metas[0],
        token="geoconv",
    )
    return [triples.map_blocks(operator.getitem, k, meta=meta) for k, meta in enumerate(metas)]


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
    "polars.expr": _expressions,
    "xarray": _xarray,
    "dask.dataframe": _dask_dataframe,
    "dask.array": _dask_array,
    "pandas": _pandas,
    "polars": _polars,
    "astropy.utils.masked": _astropy_masked,
    "numpy.ma": _masked,
}
