"""One array of shape (…, 3), of any kind, as its three columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geoconv.arrays import intake, labels
from geoconv.arrays.libraries import kind_of
from geoconv.errors import UsageError


def columns(value: Any, names: Sequence[str]) -> tuple[Any, Any, Any]:
    """A result, or a table with these `names`, is taken by name; anything else in its order."""
    kind, fields = kind_of(value), getattr(value, "_fields", None)
    if isinstance(value, tuple) and fields:
        if tuple(fields[:3]) != tuple(names) and type(value).__module__ == "geoconv.results":
            raise UsageError(f"Expected {', '.join(names)}, but got a {type(value).__name__}.")
        return _three([getattr(value, name) for name in _order(fields[:3], names)])
    if kind in ("pandas", "polars", "dask.dataframe") and hasattr(value, "columns"):
        _require_three((-1, len(value.columns)), names)
        order = _order(list(value.columns), names)
        if kind == "pandas" and order == list(value.columns):  # its names may repeat
            return _three([value.iloc[:, k] for k in range(3)])
        return _three([value[name] for name in order])
    if kind == "polars.expr":
        raise UsageError(f"Give one expression for each of {', '.join(names)}.")
    if kind in ("xarray", "dask.array", "astropy.utils.masked"):
        _require_three(getattr(value, "shape", ()), names)
        labels.check(value)
        if kind != "xarray":
            return _three([value[..., k] for k in range(3)])
        last = value.dims[-1]
        own = value[last].values.tolist()
        return _three([value.isel({last: own.index(k)}, drop=True) for k in _order(own, names)])
    array = intake.as_numbers(value)
    _require_three(array.shape, names)
    if array.ndim == 1 and type(array) is np.ndarray:
        own = list(getattr(value, "index", ())) if kind == "pandas" else [0, 1, 2]
        return _three([array[own.index(k)].item() for k in _order(own, names)])
    return _three([array[..., k] for k in range(3)])


def _three(parts: Sequence[Any]) -> tuple[Any, Any, Any]:
    return parts[0], parts[1], parts[2]


def _order(own: Sequence[Any], names: Sequence[str]) -> list[Any]:
    """lon, lat, h must not be read as they stand; nor must longitude, latitude, height."""
    starts = [[k for k in own if str(k).lower().startswith(name[:3])] for name in names]
    placed = [found[0] if len(found) == 1 else None for found in starts]
    if placed.count(None) > 1 or len(set(placed)) < 3:
        return list(own)
    return [next(k for k in own if k not in placed) if key is None else key for key in placed]


def _require_three(shape: tuple[int, ...], names: Sequence[str]) -> None:
    if shape[-1:] != (3,):
        rows = " If its rows are the coordinates, unpack it with *." if shape[:1] == (3,) else ""
        raise UsageError(
            f"Give {', '.join(names)} as three arguments, or as one array of shape (…, 3), not"
            f" {str(shape).replace('-1', 'n')}.{rows}"
        )
