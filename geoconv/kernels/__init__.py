"""The choice of kernel: numpy, or the C accelerator for one instruction set."""

import functools
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geoconv.errors import UsageError
from geoconv.methods import bowring, direct, eberly, maisonobe
from geoconv.methods.trig import beyond_pole
from geoconv.methods.types import Array, Axes

__all__ = ["active", "available"]

# The source of truth for each operation.
_ON_NUMPY = {
    "eberly": eberly.to_geodetic,
    "normal": eberly.normal,
    "maisonobe": maisonobe.to_geodetic,
    "bowring": bowring.to_geodetic,
    "to_ecef": direct.to_ecef,
    "to_polar": direct.to_polar,
    "from_polar": direct.from_polar,
}
_NUMPY_ONLY = ("bowring",)
_WHOLE = {"ecef", "geodetic", "spherical", "enu", "ned", "aer", "eberly", "maisonobe"}
_TAKE_LATITUDE = ("to_ecef", "from_polar")
_NUMPY_BLOCK = 8192  # keeps the temporaries in cache


class Routine(NamedTuple):
    """An operation, bound to a kernel, a body and a unit of angle."""

    #: (u, v, w) -> the result for three plain numbers; None leaves the call to `fill`.
    point: Callable[..., Any]
    #: (u, v, w, out0, out1, out2), all flat and contiguous -> whether a latitude is past a pole.
    fill: Callable[..., bool]


def decline(*values: object) -> None:
    """A `Routine.point` that always returns None, so that the caller uses `Routine.fill`."""


def available() -> list[str]:
    """List the kernels that this installation and processor can run.

    A kernel does the arithmetic: either numpy, or C compiled for one instruction set.

    Returns
    -------
    list of str
        Their names, the slowest first.

    Examples
    --------
    >>> available()[0]
    'numpy'
    """
    try:
        from geoconv.kernels._native import supported
    except ImportError:
        return ["numpy"]
    return ["numpy", *supported()]


@functools.cache
def active() -> str:
    """Name the kernel in use.

    It is the one that the environment variable GEOCONV_KERNEL names at first use, or else the
    fastest.

    Returns
    -------
    str
        One of the names that `available` lists.

    Raises
    ------
    UsageError
        If GEOCONV_KERNEL names a kernel that cannot run here.

    Examples
    --------
    >>> active() in available()
    True
    """
    kernels = available()
    name = os.environ.get("GEOCONV_KERNEL", "").strip().lower() or kernels[-1]
    if name not in kernels:
        raise UsageError(
            f"GEOCONV_KERNEL={name} cannot run here. Unset it, or use one of {', '.join(kernels)}."
        )
    return name


@functools.lru_cache(maxsize=256)
def _compiled(kernel: str, *how: Any) -> Routine:
    """Cached, since asking the processor what it has is slow in a virtual machine."""
    from geoconv.kernels._native import bind as bind_native

    return Routine(*bind_native(kernel, *how))


def bind(operation: str, axes: Axes, degrees: bool, result: type[tuple[Any, ...]]) -> Routine:
    if active() == "numpy" or operation in _NUMPY_ONLY:
        fill = functools.partial(_fill_on_numpy, operation, axes, degrees)
        return Routine(decline, fill)
    return _compiled(active(), operation, axes, degrees, result)


def bind_whole(
    operation: str, axes: Axes, degrees: bool, result: type[tuple[Any, ...]], *route: str
) -> Routine | None:
    """A "sight", or the "route" of a source, a target and a method, if the C kernel has it. An
    origin's three arrays follow the point's, or as one triple in `point`."""
    if active() == "numpy" or not _WHOLE.issuperset(route):
        return None
    return _compiled(active(), operation, axes, degrees, result, *route)


def _fill_on_numpy(operation: str, axes: Axes, degrees: bool, *arrays: Array) -> bool:
    beyond = False
    for start in range(0, arrays[0].size, _NUMPY_BLOCK):
        u, v, w, *outputs = (array[start : start + _NUMPY_BLOCK] for array in arrays)
        with np.errstate(all="ignore"):  # NaN flows through
            results = _ON_NUMPY[operation](u, v, w, axes, degrees)
        bad = ~(np.isfinite(u) & np.isfinite(v) & np.isfinite(w) & np.isfinite(results[2]))
        for output, result in zip(outputs, results, strict=True):
            output[:] = result
            output[bad] = np.nan
        if operation in _TAKE_LATITUDE:
            beyond |= bool(beyond_pole(u, degrees).any())
    return beyond
