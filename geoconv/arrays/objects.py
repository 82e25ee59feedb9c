"""Arrays of text or times, of any kind, as arrays of numbers of the same kind."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays.libraries import kind_of
from geoconv.methods.types import Array

#: From one numpy array to some of floats, with NaN for None. It must be picklable.
Decoder = Callable[[NDArray[Any]], Sequence[Array]]


def decoded(value: Any, decode: Decoder, count: int) -> list[Any]:
    """The `count` results of `decode`. What is lazy stays so."""
    kind = kind_of(value)
    parts = (functools.partial(_part, decode, count, k) for k in range(count))
    if kind == "xarray":
        import xarray as xr

        return [xr.apply_ufunc(part, value, dask="allowed", keep_attrs=False) for part in parts]
    if kind in ("dask.array", "dask.dataframe"):
        lazily = value.map_blocks if kind == "dask.array" else value.map_partitions
        meta = {"dtype": float} if kind == "dask.array" else {"meta": (None, float)}
        return [lazily(part, **meta) for part in parts]
    if kind == "polars.expr":
        import polars as pl

        return [value.map_batches(part, pl.Float64, is_elementwise=True) for part in parts]
    if kind == "polars":
        import polars as pl

        return [pl.Series(part, nan_to_null=True) for part in decode(value.to_numpy())]
    if kind == "pandas" and hasattr(value, "to_numpy") and np.ndim(value):
        import pandas as pd

        is_time = value.dtype.kind == "M"
        plain = (
            value.to_numpy("datetime64[ns]") if is_time else value.to_numpy(object, na_value=None)
        )
        found = decode(plain)
        return [pd.Series(part, value.index) if hasattr(value, "iloc") else part for part in found]
    if kind in ("numpy.ma", "astropy.utils.masked"):
        mask, data = np.broadcast_to(value.mask, value.shape), np.asarray(value)
        blank = np.datetime64("NaT") if data.dtype.kind == "M" else np.array(None)
        return [np.ma.MaskedArray(part, mask) for part in decode(np.where(mask, blank, data))]
    found = decode(np.asarray(value))
    return (
        list(found) if np.ndim(value) or isinstance(value, np.ndarray) else list(map(float, found))
    )


def _part(decode: Decoder, count: int, k: int, value: Any) -> Any:
    return decoded(value, decode, count)[k]


def each(read: Callable[[str], Sequence[float]], count: int, values: NDArray[Any]) -> list[Array]:
    """A `Decoder`, once `read` and `count` are bound, that reads one text at a time."""
    found = []
    for value in values.ravel().tolist():
        text = value.decode("latin-1") if isinstance(value, bytes) else value
        is_missing = text is None or text != text or text == ""
        if not (is_missing or isinstance(text, str)):
            raise TypeError(f"Expected text, not {value!r}.")
        found.append([np.nan] * count if is_missing else read(text))
    table = np.array(found, float).reshape(*values.shape, count)
    return [table[..., k] for k in range(count)]
