"""The numbers and the mask in a value of any kind, however deeply it is nested."""

import collections
import itertools
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import labels
from geoconv.arrays.libraries import kind_of
from geoconv.methods.types import Array

_NESTS = (list, tuple, collections.deque, collections.UserList)
_BARE = (float, int, str, np.generic)
_DEEPEST = 64  # numpy's own limit


def as_numbers(value: Any, quantity: str = "", degrees: bool | None = None) -> NDArray[Any]:
    """A numpy array of real numbers, masked if any part of `value` is.

    Text and dates are refused, and so is whatever `labels.check` refuses.
    """
    if type(value) is np.ndarray and value.dtype.kind in "fiub":
        return value
    return _gather(value, quantity, degrees, 0)


def as_floats(value: Any, quantity: str = "length", degrees: bool = True) -> Array:
    """As `as_numbers`, in float64. What a mask hides, often a fill value, becomes NaN."""
    array = as_numbers(value, quantity, degrees).astype(np.float64, copy=False)
    return array if type(array) is np.ndarray else np.ma.filled(array, np.nan)


def as_float(value: Any, quantity: str) -> float:
    """One number, in metres or degrees; NaN if it is masked."""
    if isinstance(value, float | int):
        return float(value)
    array = as_floats(value, quantity)
    if array.size != 1:
        raise TypeError(f"The {quantity} must be one number, not an array of shape {array.shape}.")
    return float(array.item())


def fill_values(value: Any) -> list[Any]:
    """What stands for a missing number in an array that was read without decoding."""
    attributes = labels.attributes_of(value)
    stated = (attributes[key] for key in ("_fillvalue", "missing_value") if key in attributes)
    return [fill for part in stated for fill in np.ravel(part) if isinstance(fill, numbers.Real)]


def _gather(value: Any, quantity: str, degrees: bool | None, depth: int) -> NDArray[Any]:
    if depth > _DEEPEST:
        raise TypeError(f"Coordinates must be real numbers, nested at most {_DEEPEST} deep.")
    if isinstance(value, _NESTS):
        if _is_bare(value):
            array, mask = np.asarray(value), None
        else:
            parts = [_gather(part, quantity, degrees, depth + 1) for part in value]
            masked = any(type(part) is not np.ndarray for part in parts)
            array = np.asarray(parts if not masked else [np.ma.getdata(part) for part in parts])
            mask = np.asarray([np.ma.getmaskarray(part) for part in parts]) if masked else None
    else:
        labels.check(value, quantity, degrees)
        array, mask = _unwrap(value)
    if array.dtype == object:
        items = (array if mask is None else np.where(mask, np.nan, array)).ravel().tolist()
        if all(isinstance(item, numbers.Number) for item in items):
            array = np.array(items, object).astype(np.float64).reshape(array.shape)
        elif items[0] is not value:
            inner = _gather(items, quantity, degrees, depth + 1)
            if inner.ndim == 1 and mask is None:
                return inner.reshape(array.shape)
    if array.dtype.kind not in "fiub":
        found = repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
        raise TypeError(f"Coordinates must be real numbers, not {found}. parse_angle reads text.")
    if fills := fill_values(value):
        array = np.where(np.isin(array, fills), np.nan, array)
    return array if mask is None else np.ma.MaskedArray(array, mask)


def _is_bare(level: Any) -> bool:
    """Whether nested lists hold nothing that could have a unit or a mask. A level at a time,
    which costs less than numpy's own pass over them."""
    for _ in range(_DEEPEST):
        classes = set(map(type, level))
        if not classes or not all(issubclass(cls, list | tuple) for cls in classes):
            return all(cls is np.ndarray or issubclass(cls, _BARE) for cls in classes)
        if level[0] and level[0][0] is level[0]:  # it holds itself
            break
        level = list(itertools.chain.from_iterable(level))
    return False


def _unwrap(value: Any) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """The data, and the mask if the kind has one."""
    kind = kind_of(value)
    if kind == "xarray" and hasattr(value, "data"):
        return _unwrap(value.data)
    if kind in ("dask.array", "dask.dataframe"):
        computed = value.compute()
        labels.check(computed)  # the blocks may not be what was declared
        return _unwrap(computed)
    if kind == "astropy.utils.masked":
        return np.asarray(value.unmasked), value.mask
    if kind == "pandas":
        import pandas as pd

        if value is pd.NA:
            return np.asarray(np.nan), None
        dtypes = value.dtypes if isinstance(value, pd.DataFrame) else [getattr(value, "dtype", "O")]
        if all(getattr(dtype, "kind", "O") in "fiu" for dtype in dtypes):
            return value.to_numpy(np.float64, na_value=np.nan), None
    array = np.asanyarray(value)  # netCDF4 and astropy's NDData answer with a masked array
    if array is not value and kind_of(array) != "plain":
        labels.check(array)
        return _unwrap(array)
    return np.asarray(array), np.ma.getmaskarray(array) if kind == "numpy.ma" else None
